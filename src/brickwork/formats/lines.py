"""Lines of fields that blanks separate."""

from dataclasses import dataclass, replace

import numpy as np

from brickwork import _kernels
from brickwork.formats.decoding import Chunk
from brickwork.formats.words import Words
from brickwork.model.arrays import Flags, Ints


@dataclass(frozen=True)
class Lines:
    """Line `i` starts at offset `margins[i]`, and has `counts[i]` fields from `words[firsts[i]]` on."""

    words: Words
    firsts: Ints
    counts: Ints
    margins: Ints

    def __len__(self) -> int:
        return len(self.firsts)

    def __getitem__(self, chosen: Ints | Flags | slice) -> "Lines":
        return Lines(self.words, self.firsts[chosen], self.counts[chosen], self.margins[chosen])

    def field(self, position: int | Ints) -> Words:
        """One field of each line."""
        return self.words[self.firsts + position]

    def span(self, count: Ints) -> Words:
        """Each line's first `count` fields as one word."""
        words = self.words
        return Words(words.chunk, words.begins[self.firsts], words.ends[self.firsts + count - 1])

    def whole(self) -> Words:
        return self.span(self.counts)

    def rest(self) -> Words:
        """All fields but the first as one word, for lines that have more than one."""
        return replace(self.whole(), begins=self.field(1).begins)

    def indented(self) -> Flags:
        return self.words.begins[self.firsts] > self.margins

    def fields(self) -> tuple[Ints, Ints]:
        """The line and the position in it of every field."""
        line = np.repeat(np.arange(len(self)), self.counts)
        return line, np.arange(len(line)) - (np.cumsum(self.counts) - self.counts)[line]

    def cut_at(self, openers: Flags) -> "Lines":
        """Without the words that open a comment and the rest of their lines."""
        stops = np.append(np.flatnonzero(openers), len(self.words))
        counts = np.minimum(self.counts, stops[np.searchsorted(stops, self.firsts)] - self.firsts)
        return replace(self, counts=counts)[counts > 0]

    def joined(self, continuing: Flags) -> "Lines":
        """With each `continuing` word made part of the word before it, which must be on its line."""
        words, kept = self.words, ~continuing
        joined = Words(words.chunk, words.begins[kept], words.ends[np.roll(kept, -1)])
        number = np.cumsum(kept) - 1
        firsts = number[self.firsts]
        return Lines(joined, firsts, number[self.firsts + self.counts - 1] - firsts + 1, self.margins)

    def refuse(self, wrong: Flags, cause: str) -> None:
        """Raises the error of the first wrong line, if there is one. `{}` stands for the line."""
        if wrong.any():
            self.whole().refuse(wrong, cause)


def split_lines(chunk: Chunk) -> Lines:
    """The lines that are not blank."""
    begins, ends, firsts, margins = _kernels.split_fields(chunk.text)
    return Lines(Words(chunk, begins, ends), firsts, np.diff(firsts, append=len(begins)), margins)

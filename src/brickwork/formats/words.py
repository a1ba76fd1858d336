"""Many words of a chunk at once, without a Python string for each."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from brickwork import _kernels
from brickwork.formats.decoding import Chunk, LineError
from brickwork.model.arrays import Flags, Floats, Ints

# A word longer than this is cut in messages.
LONGEST_QUOTE = 80


@dataclass(frozen=True)
class Words:
    """Word `i` is `chunk.text[begins[i] : ends[i]]`."""

    chunk: Chunk
    begins: Ints
    ends: Ints

    def __len__(self) -> int:
        return len(self.begins)

    def __getitem__(self, chosen: Ints | Flags | slice) -> "Words":
        return Words(self.chunk, self.begins[chosen], self.ends[chosen])

    def spelling(self, index: int) -> str:
        return self.chunk.text[self.begins[index] : self.ends[index]].decode()

    def lines(self) -> Ints:
        return self.chunk.first_line + np.searchsorted(self.chunk.line_feeds, self.begins)

    def at_margin(self) -> Flags:
        """Which words have nothing before them on their line, not even a blank."""
        before = np.frombuffer(self.chunk.text, np.uint8)[self.begins - 1]
        at_margin: Flags = (self.begins == 0) | (before == ord("\n"))
        return at_margin

    def initials(self) -> Ints:
        """The first byte of each word, if it is ASCII, and otherwise a negative number."""
        return np.frombuffer(self.chunk.text, np.int8)[self.begins]

    def keywords(self, keywords: Iterable[str]) -> Ints:
        """Which keyword each word is, in any letter case, or -1."""
        return _kernels.match_keywords(self.chunk.text, self.begins, self.ends, list(keywords))

    def numbers_or_nan(self) -> Floats:
        return _kernels.parse_numbers(self.chunk.text, self.begins, self.ends)

    def numbers(self, *, finite: bool = False) -> Floats:
        values = self.numbers_or_nan()
        self.refuse(np.isnan(values), "{} is not a number")
        if finite:
            self.refuse(np.isinf(values), "{} is not a finite number")
        return values

    def error(self, index: int, cause: str) -> LineError:
        """An error on a word's line. `{}` in `cause` stands for the word."""
        return self.chunk.error(int(self.begins[index]), cause.replace("{}", quoted(self.spelling(index)), 1))

    def refuse(self, wrong: Flags, cause: str) -> None:
        """Raises the error of the first wrong word, if there is one."""
        if wrong.any():
            raise self.error(int(wrong.argmax()), cause)


def quoted(word: str) -> str:
    return repr(word if len(word) <= LONGEST_QUOTE else word[:LONGEST_QUOTE] + "...")


def repeats(keys: Ints) -> Flags:
    """Which keys are equal to an earlier one."""
    repeated = np.zeros(len(keys), bool)
    ordered = np.sort(keys)
    if (same := ordered[1:] == ordered[:-1]).any():
        repeated[np.argsort(keys, kind="stable")[1:][same]] = True
    return repeated


def contradictions(keys: Ints, values: Floats) -> Flags:
    """Which values differ from the first one that has their key."""
    repeated = repeats(keys)
    if repeated.any():
        _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
        repeated &= values != values[firsts[which]]
    return repeated

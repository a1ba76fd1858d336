"""The tokens of an LP file. Signs, a number and a name on one line make a single token."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from brickwork import _kernels
from brickwork.formats.decoding import Chunk, FilePath, line_error
from brickwork.formats.words import Words
from brickwork.model.arrays import Flags, Floats, Ints

# As in text_lp.cpp. Only the reader tells FREE and ARROW, and NOTHING lies beyond both ends.
NAME, TERM, CONSTANT, SIGN, AT_MOST, AT_LEAST, EQUAL, LABEL, OTHER, FREE, ARROW, NOTHING = range(12)
HAS_SIGN, OPENS_LINE = 1, 2

UNEXPECTED = {
    **dict.fromkeys("[]^", "quadratic terms are not supported: unexpected {}"),
    "*": "unexpected {}: write 3 x for a multiple of x; quadratic terms are not supported",
    "->": "unexpected {}: an indicator constraint belongs under Subject To",
    ";": "unexpected {}: the LP format of lp_solve is not supported",
    ",": "unexpected {}: numbers take a decimal point and no separators",
}


@dataclass(frozen=True)
class Tokens:
    """Tokens without their text, so that a statement can run over many chunks."""

    path: FilePath
    kinds: Ints
    marks: Ints
    values: Floats
    lines: Ints
    # The number of the column that a name or a term refers to.
    columns: Ints

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, chosen: Ints | Flags | slice) -> "Tokens":
        return Tokens(self.path, *(array[chosen] for array in self._arrays()))

    @staticmethod
    def joined(pieces: Sequence["Tokens"]) -> "Tokens":
        arrays = zip(*(piece._arrays() for piece in pieces), strict=True)
        return Tokens(pieces[0].path, *map(np.concatenate, arrays))

    def _arrays(self) -> tuple[Any, ...]:
        return self.kinds, self.marks, self.values, self.lines, self.columns

    def marked(self, mark: int) -> Flags:
        has_mark: Flags = self.marks & mark != 0
        return has_mark

    def kinds_at(self, step: int) -> Ints:
        """For each token, the kind of the one that is `step` places further on."""
        padding = np.full(abs(step), NOTHING, self.kinds.dtype)
        padded = np.concatenate([padding, self.kinds, padding])
        return padded[abs(step) + step :][: len(self)]

    def refuse(self, wrong: Flags, cause: str) -> None:
        if wrong.any():
            raise line_error(self.path, int(self.lines[wrong.argmax()]), cause)

    def mended(self) -> "Tokens":
        """With the parts of a term that a line break has separated made one token. Changes the arrays."""
        tokens = self
        if (signs := self.kinds == SIGN).any():
            self.refuse(signs & (self.kinds_at(1) > CONSTANT), "a sign needs a number or a name after it")
            tokens = tokens._folded(signs)
        factors = (
            (tokens.kinds == CONSTANT) & (tokens.kinds_at(1) == NAME) & ~is_relation(tokens.kinds_at(-1))
        )
        return tokens._folded(factors) if factors.any() else tokens

    def _folded(self, factors: Flags) -> "Tokens":
        """With each of `factors` multiplied into the token after it."""
        at = np.flatnonzero(factors)
        self.values[at + 1] *= self.values[at]
        self.marks[at + 1] = self.marks[at]
        self.kinds[at + 1] = np.maximum(self.kinds[at + 1], TERM)
        return self[~factors]


def is_relation(kinds: Ints) -> Flags:
    return (kinds >= AT_MOST) & (kinds <= EQUAL)


def split_tokens(chunk: Chunk) -> tuple[Tokens, Words]:
    """The tokens, and the word of each: a term's is its name."""
    begins, ends, kinds, marks, values, lines = _kernels.split_lp_tokens(chunk.text)
    numbers = lines.astype(np.int64) + chunk.first_line
    columns = np.full(len(kinds), -1, np.int32)
    tokens = Tokens(chunk.path, kinds.view(np.int8), marks.view(np.int8), values, numbers, columns)
    return tokens, Words(chunk, begins, ends)


def refuse_foreign(tokens: Tokens, words: Words) -> None:
    """Refuses what has no place in any section."""
    if (other := tokens.kinds == OTHER).any():
        first = int(other.argmax())
        raise words.error(first, UNEXPECTED.get(words.spelling(first), "unexpected {}"))
    words.refuse(np.isnan(tokens.values), "{} is not a number")
    # Other readers take 2 (x + y) for the columns "(x" and "y)".
    grouped = (tokens.kinds <= TERM) & (words.initials() == ord("("))
    words.refuse(grouped, "the LP format has no parentheses; multiply out {}")

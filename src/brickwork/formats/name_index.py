"""Finds the number of a row or column from its name."""

from collections.abc import Sequence

import numpy as np

from brickwork import _kernels
from brickwork.formats.words import Words
from brickwork.model.arrays import Flags, Ints
from brickwork.model.errors import InputError
from brickwork.model.names import PackedNames


class NameIndex:
    """Numbers names in the order in which they first appear."""

    def __init__(self, names: Sequence[str] = ()) -> None:
        self._table = _kernels.NameTable()
        given = packed(names)
        numbers = self._table.add(given.text, given.starts[:-1], given.starts[1:])
        if len(self) < len(names):
            twice = names[int(np.argmax(numbers != np.arange(len(names))))]
            raise InputError(f"the program uses the name {twice!r} twice")

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, number: int) -> str:
        return self._table.spelling(number).decode()

    def add(self, words: Words) -> Ints:
        """Each word's number. New names get the next ones."""
        return self._table.add(words.chunk.text, words.begins, words.ends)

    def add_new(self, words: Words, cause: str) -> Ints:
        """Each word's number. A name that has appeared before is refused."""
        expected = np.arange(len(self), len(self) + len(words))
        numbers = self.add(words)
        words.refuse(numbers != expected, cause)
        return numbers

    def find(self, words: Words) -> Ints:
        """Each word's number, or -1."""
        return self._table.find(words.chunk.text, words.begins, words.ends)

    def find_known(self, words: Words, cause: str) -> Ints:
        """Each word's number. An unknown name is refused."""
        numbers = self.find(words)
        words.refuse(numbers < 0, cause)
        return numbers

    def names(self, kept: Flags | None = None) -> PackedNames:
        text, starts = self._table.packed()
        if kept is not None:
            lengths = np.diff(starts)
            text = np.frombuffer(text, np.uint8)[np.repeat(kept, lengths)].tobytes()
            starts = np.append(0, np.cumsum(lengths[kept]))
        return PackedNames(text, starts)


def packed(names: Sequence[str]) -> PackedNames:
    if isinstance(names, PackedNames):
        return names
    encoded = [str(name).encode() for name in names]
    return PackedNames(b"".join(encoded), np.cumsum([0, *map(len, encoded)], dtype=np.int64))

"""Names of rows and columns, without a Python string for each of millions."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import overload

from brickwork.model.arrays import Ints


class LazyNames(Sequence[str]):
    """Names that are spelled only when they are asked for."""

    @abstractmethod
    def spell(self, position: int) -> str: ...

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self.spell(position) for position in range(len(self))[index]]
        return self.spell(range(len(self))[index])


class PackedNames(LazyNames):
    """UTF-8 names laid end to end: name `i` is `text[starts[i] : starts[i + 1]]`."""

    def __init__(self, text: bytes, starts: Ints) -> None:
        self.text = text
        self.starts = starts

    def __len__(self) -> int:
        return len(self.starts) - 1

    def spell(self, position: int) -> str:
        return self.text[self.starts[position] : self.starts[position + 1]].decode()

    def __iter__(self) -> Iterator[str]:
        return (self.text[a:b].decode() for a, b in zip(self.starts, self.starts[1:], strict=False))


class ChosenNames(LazyNames):
    """The names at some positions."""

    def __init__(self, names: Sequence[str], chosen: Ints) -> None:
        self.names = names
        self.chosen = chosen

    def __len__(self) -> int:
        return len(self.chosen)

    def spell(self, position: int) -> str:
        return self.names[int(self.chosen[position])]


class JoinedNames(LazyNames):
    """Lists of names, one after the other."""

    def __init__(self, *parts: Sequence[str]) -> None:
        self.parts = parts

    def __len__(self) -> int:
        return sum(map(len, self.parts))

    def spell(self, position: int) -> str:
        for part in self.parts:
            if position < len(part):
                break
            position -= len(part)
        return part[position]


class NumberedNames(LazyNames):
    """The names `x0`, `x1`, ... of a program that was given none."""

    def __init__(self, prefix: str, count: int) -> None:
        self.prefix = prefix
        self.positions = range(count)

    def __len__(self) -> int:
        return len(self.positions)

    def spell(self, position: int) -> str:
        return f"{self.prefix}{position}"

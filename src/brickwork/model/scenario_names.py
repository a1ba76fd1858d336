"""Names for the scenarios' copies of a core's rows and columns, made when they are asked for."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from brickwork.model.arrays import Ints
from brickwork.model.names import LazyNames


class ScenarioNames(LazyNames):
    """The root's copy keeps the core's name, and node 7's copy of `y` is `y@7`."""

    def __init__(self, of_core: Sequence[str], original: Ints, node: Ints) -> None:
        self.of_core = of_core
        self.original = original
        self.node = node

    @cached_property
    def mark(self) -> str:
        """As many `@` as it takes for no name of the core to hold them, so that all names differ."""
        mark, text = "@", " ".join(self.of_core)
        while mark in text:
            mark += "@"
        return mark

    def __len__(self) -> int:
        return len(self.node)

    def spell(self, position: int) -> str:
        name, node = self.of_core[int(self.original[position])], self.node[position]
        return f"{name}{self.mark}{node}" if node else name

    def __iter__(self) -> Iterator[str]:
        names, mark = list(self.of_core), self.mark
        for original, node in zip(self.original.data, self.node.data, strict=True):
            yield f"{names[original]}{mark}{node}" if node else names[original]

"""Grids, and the combinatorial types of shapes on them (§4.2.2, §4.3.3)."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from brickwork.theory.geometry.shape import Shape


class Span(NamedTuple):
    """The numbers of the first and last grid lines that hit a shape, in each direction.

    Where no line hits it, the last is one less than the first: the two lines on either side of it.
    """

    left: int
    bottom: int
    right: int
    top: int

    @property
    def has_points(self) -> bool:
        return self.left <= self.right and self.bottom <= self.top

    def within(self, steps: int, other: "Span") -> bool:
        """Whether the spans have grid points at most `steps` lines apart: 0 is shared, 1 is adjacent."""
        return (
            self.left <= other.right + steps
            and other.left <= self.right + steps
            and self.bottom <= other.top + steps
            and other.bottom <= self.top + steps
        )


@dataclass(frozen=True)
class Grid:
    """Vertical lines at `xs` and horizontal lines at `ys`, both increasing."""

    xs: tuple[int, ...] = ()
    ys: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.xs) + len(self.ys)

    def with_lines(self, xs: Iterable[int] = (), ys: Iterable[int] = ()) -> "Grid":
        return Grid(tuple(sorted({*self.xs, *xs})), tuple(sorted({*self.ys, *ys})))

    def span(self, shape: Shape) -> Span:
        return Span(
            bisect_left(self.xs, shape.xmin),
            bisect_left(self.ys, shape.ymin),
            bisect_right(self.xs, shape.xmax) - 1,
            bisect_right(self.ys, shape.ymax) - 1,
        )

    def hits(self, shape: Shape) -> bool:
        span = self.span(shape)
        return span.left <= span.right or span.bottom <= span.top


class CombinatorialType(NamedTuple):
    """The shapes that match one type, and the weight of the heaviest of them."""

    span: Span
    weight: int
    shapes: tuple[Shape, ...]


def heaviest_first(types: Iterable[CombinatorialType]) -> list[CombinatorialType]:
    return sorted(types, key=attrgetter("weight"), reverse=True)


def stabbed(shapes: Iterable[Shape], axis: int) -> list[Shape]:
    """As many shapes as possible that are disjoint along an axis (0 is x), in order.

    The lines through their upper ends hit every shape, and no fewer lines do.
    """
    picked: list[Shape] = []
    for shape in sorted(shapes, key=lambda shape: shape[axis + 2]):
        if not picked or shape[axis] > picked[-1][axis + 2]:
            picked.append(shape)
    return picked

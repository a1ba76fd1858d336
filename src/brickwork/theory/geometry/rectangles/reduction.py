"""From the combinatorial type of a set of rectangles to a 2-VCSP (§4.2.2, §4.2.3)."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations

from brickwork.theory.geometry.grid import CombinatorialType, Grid, Span, heaviest_first
from brickwork.theory.geometry.shape import Shape
from brickwork.theory.geometry.type_sets import TypeSet
from brickwork.theory.geometry.vcsp.instance import Constraint, Revenue, Vcsp


def rectangle_types(rectangles: Iterable[Shape], grid: Grid) -> list[CombinatorialType]:
    """The types that the rectangles realise, heaviest first, as are the rectangles of each."""
    matching: dict[Span, list[Shape]] = defaultdict(list)
    for rectangle in sorted(rectangles, key=lambda shape: -shape.weight):
        matching[grid.span(rectangle)].append(rectangle)
    return heaviest_first(
        CombinatorialType(span, shapes[0].weight, tuple(shapes)) for span, shapes in matching.items()
    )


def contenders(types: TypeSet, bar: int, depth: int) -> TypeSet:
    """Of each type's `depth` heaviest rectangles, those that could be in a set heavier than `bar`."""
    slack = sum(kind.weight for kind in types) - bar

    def trimmed(kind: CombinatorialType) -> CombinatorialType:
        count = bisect_left(kind.shapes, slack - kind.weight, key=lambda shape: -shape.weight)
        return kind._replace(shapes=kind.shapes[: min(count, depth)])

    return tuple(map(trimmed, types))


def vcsp_of(types: TypeSet) -> Vcsp[Shape | None]:
    """The instance of Claim 4.5: for each type, one rectangle that matches it or `None`.

    Two rectangles that meet each hold a corner of the cell where they do, so their types are adjacent.
    """
    weights = [Constraint(x, x, weight_of) for x in range(len(types))]
    conflicts = [
        Constraint(x, y, disjointness)
        for x, y in combinations(range(len(types)), 2)
        if types[x].span.within(1, types[y].span)
    ]
    return Vcsp([(*kind.shapes, None) for kind in types], weights + conflicts)


def weight_of(rectangle: Shape | None, _: Shape | None) -> Revenue:
    return rectangle.weight if rectangle else 0


def disjointness(first: Shape | None, second: Shape | None) -> Revenue:
    return -math.inf if first and second and first.meets(second) else 0

"""Combinatorial types of segments, and the solve on a nice grid (Lem. 4.12)."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations

from brickwork.theory.geometry.best import Best
from brickwork.theory.geometry.grid import CombinatorialType, Grid, Span, heaviest_first
from brickwork.theory.geometry.shape import Shape
from brickwork.theory.geometry.type_sets import type_sets
from brickwork.theory.geometry.vcsp.instance import Constraint, Revenue, Vcsp
from brickwork.theory.geometry.vcsp.programme import best_assignment


def direction(segment: Shape) -> int:
    """The axis that a segment runs along: 0 if it is horizontal or a point, 1 if it is vertical."""
    return int(segment.ymin < segment.ymax)


def segment_types(segments: Iterable[Shape], grid: Grid) -> list[CombinatorialType]:
    """The types that the segments realise, heaviest first: direction, weight and the lines around."""
    matching: dict[tuple[int, int, Span], list[Shape]] = defaultdict(list)
    for segment in segments:
        matching[direction(segment), segment.weight, grid.span(segment)].append(segment)
    return heaviest_first(
        CombinatorialType(span, weight, tuple(shapes)) for (_, weight, span), shapes in matching.items()
    )


def solve_on_grid(segments: Iterable[Shape], k: int, grid: Grid, best: Best) -> None:
    """Offer the heaviest k disjoint segments among those that hold a grid point."""
    nice = [kind for kind in segment_types(segments, grid) if kind.span.has_points]
    for guess in type_sets(nice, k, best):
        best.steps["type sets"] += 1
        best.offer(realise(guess, best) or ())


def realise(types: Sequence[CombinatorialType], best: Best) -> Sequence[Shape] | None:
    """Disjoint segments, one of each type, by a 2-CSP on a union of paths, or `None` if there are none.

    The types hold grid points and share none, so only neighbours on one grid line can meet.
    """
    constraints = [
        Constraint(x, y, disjointness)
        for x, y in combinations(range(len(types)), 2)
        if types[x].span.within(1, types[y].span) and collinear(types[x].shapes[0], types[y].shapes[0])
    ]
    solution = best_assignment(Vcsp([kind.shapes for kind in types], constraints), best.check)
    return solution.labels if solution else None


def collinear(first: Shape, second: Shape) -> bool:
    axis = direction(first)
    return axis == direction(second) and first[1 - axis] == second[1 - axis]


def disjointness(first: Shape, second: Shape) -> Revenue:
    return -math.inf if first.meets(second) else 0

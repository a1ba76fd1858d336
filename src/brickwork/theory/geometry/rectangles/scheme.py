"""The parameterised approximation scheme for rectangles (Thm 4.1)."""

import math
from collections.abc import Sequence
from fractions import Fraction

from brickwork.theory.geometry.best import Best
from brickwork.theory.geometry.grid import CombinatorialType, Grid
from brickwork.theory.geometry.heaviest import weight_windows
from brickwork.theory.geometry.rectangles.good_grid import grid_or_solution
from brickwork.theory.geometry.rectangles.layers import solve_by_layers
from brickwork.theory.geometry.rectangles.reduction import contenders, rectangle_types, vcsp_of
from brickwork.theory.geometry.shape import Shape
from brickwork.theory.geometry.type_sets import type_sets

# Domains start so small that a bag of three costs under a millisecond, and widen by this factor, so that
# the last round costs most.
FIRST_DEPTH, WIDENING = 4, 4


def approximate_rectangles(rectangles: Sequence[Shape], k: int, epsilon: Fraction, best: Best) -> None:
    """Offer disjoint rectangles, perhaps more than k, that weigh at least 1 - `epsilon` of the best k."""
    loss = epsilon / 2  # once for the light rectangles, once for the deleted layers
    for window in weight_windows(rectangles, k, loss, best):
        found = grid_or_solution(window, k, loss)
        if not isinstance(found, Grid):
            best.steps["early solutions"] += 1
            best.offer(found)
            continue
        best.check()
        best.record_grid(found)
        types = rectangle_types(window, found)
        best.reach.expect(len(types), k)
        solve_type_sets(types, k, math.ceil(1 / loss), best)


def solve_type_sets(types: Sequence[CombinatorialType], k: int, period: int, best: Best) -> None:
    """Solve the 2-VCSP of each guess by Baker's technique, on ever more of each type's rectangles.

    The early rounds are cheap, and what they find leaves few contenders for the last, which takes them all.
    """
    # By the guess of the heaviest weight, the solution has a rectangle of that weight.
    leading = sum(kind.weight == types[0].weight for kind in types)
    solved, depth = 0, FIRST_DEPTH
    while solved < max(len(kind.shapes) for kind in types):
        for guess in type_sets(types, k, best, leading=leading):
            narrowed = contenders(guess, best.bar, depth)
            if any(len(kind.shapes) > solved for kind in narrowed):
                best.steps["type sets"] += 1
                best.steps["widened domains"] += solved > 0
                solve_by_layers(vcsp_of(narrowed), period, best)
        solved, depth = depth, WIDENING * depth

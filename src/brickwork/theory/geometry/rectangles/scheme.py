"""The parameterised approximation scheme for rectangles (Thm 4.1)."""

import math
from collections.abc import Sequence
from fractions import Fraction

from brickwork.theory.geometry.best import Best
from brickwork.theory.geometry.grid import Grid
from brickwork.theory.geometry.heaviest import weight_windows
from brickwork.theory.geometry.rectangles.good_grid import grid_or_solution
from brickwork.theory.geometry.rectangles.layers import solve_by_layers
from brickwork.theory.geometry.rectangles.reduction import rectangle_types, vcsp_of
from brickwork.theory.geometry.shape import Shape
from brickwork.theory.geometry.type_sets import require_reach, type_sets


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
        types = rectangle_types(window, found)
        require_reach(len(types), k, "rectangles")
        # By the guess, the solution has a rectangle of the window's heaviest weight.
        leading = sum(kind.weight == window[0].weight for kind in types)
        for guess in type_sets(types, k, best, leading=leading):
            best.steps["type sets"] += 1
            best.offer(solve_by_layers(vcsp_of(guess), math.ceil(1 / loss), best))

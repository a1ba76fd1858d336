"""The exact algorithm (Thm 4.9) and the approximation scheme (Thm 4.2) for segments."""

from collections.abc import Sequence
from fractions import Fraction

from brickwork.theory.geometry.best import Best
from brickwork.theory.geometry.heaviest import weight_windows
from brickwork.theory.geometry.segments.branching import grid_family
from brickwork.theory.geometry.segments.hitting_grid import hitting_grid
from brickwork.theory.geometry.segments.nice_grid import solve_on_grid
from brickwork.theory.geometry.segments.rounding import rounded_down
from brickwork.theory.geometry.shape import Shape


def approximate_segments(segments: Sequence[Shape], k: int, epsilon: Fraction, best: Best) -> None:
    """Offer at most k disjoint segments that weigh at least 1 - `epsilon` of the best k."""
    loss = epsilon / 2  # once for the light segments, once for rounding
    for window in weight_windows(segments, k, loss, best):
        solve_segments(rounded_down(window, loss), k, best)


def solve_segments(segments: Sequence[Shape], k: int, best: Best) -> None:
    """Offer the heaviest k disjoint segments, unless the best so far weighs as much."""
    ordered = sorted(segments, key=lambda segment: -segment.weight)
    for place, lightest in enumerate(ordered):
        best.check()
        if lightest.weight + sum(segment.weight for segment in ordered[: min(place, k - 1)]) <= best.bar:
            continue
        # Under the right guess every optimal solution left holds `lightest`, and so nothing that meets it.
        left = [*(segment for segment in ordered[:place] if not segment.meets(lightest)), lightest]
        if lightest.weight + sum(segment.weight for segment in left[:-1][: k - 1]) <= best.bar:
            continue
        best.steps["lightest segments"] += 1
        hitting = hitting_grid(left, k)
        if hitting is None:
            continue  # a wrong guess, by Claim 4.10
        for grid in grid_family(left, k, hitting, best):
            best.steps["grids"] += 1
            solve_on_grid(left, k, grid, best)

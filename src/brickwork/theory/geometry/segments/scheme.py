"""The exact algorithm (Thm 4.9) and the approximation scheme (Thm 4.2) for segments."""

from collections.abc import Sequence
from fractions import Fraction

from brickwork.theory.exact.trace import record
from brickwork.theory.geometry.best import Best
from brickwork.theory.geometry.heaviest import weight_windows
from brickwork.theory.geometry.segments.branching import grid_family
from brickwork.theory.geometry.segments.hitting_grid import hitting_grid
from brickwork.theory.geometry.segments.lines import best_by_lines, greedily_disjoint
from brickwork.theory.geometry.segments.nice_grid import solve_on_grid
from brickwork.theory.geometry.segments.rounding import rounded_down
from brickwork.theory.geometry.shape import Shape

# For this many steps, some tenths of a second, only the grids find solutions. After that each guess also
# offers a greedy one, without which even disjoint segments take 2^k grids.
PLAIN_STEPS = 20_000


class _Settled(Exception):
    """No solution under the present guess beats the best so far."""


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
        _solve_guess(left, k, best)


def _solve_guess(left: list[Shape], k: int, best: Best) -> None:
    """Search the grids for the solutions that hold the last of `left`, until none can beat the best."""
    *heavier, lightest = left
    relaxed = best_by_lines(heavier, k - 1, best.check)
    if (ceiling := lightest.weight + relaxed.weight) <= best.bar:
        return
    best.steps["lightest segments"] += 1
    hitting = hitting_grid(left, k)
    record("lightest segment", row=lightest.row, segments=len(left), hit=hitting is not None)
    if hitting is None:
        return  # a wrong guess, by Claim 4.10
    helped = False

    def settle() -> None:
        nonlocal helped
        if not helped and best.checks > PLAIN_STEPS:
            helped = True
            best.offer(greedily_disjoint([lightest, *relaxed.segments, *heavier], k))
        if best.bar >= ceiling:
            raise _Settled

    best.on_check = settle
    try:
        for grid in grid_family(left, k, hitting, best):
            best.steps["grids"] += 1
            best.record_grid(grid)
            solve_on_grid(left, k, grid, best)
    except _Settled:
        pass
    finally:
        best.on_check = None

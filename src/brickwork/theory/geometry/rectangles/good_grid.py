"""A small grid with a point in every rectangle, or else a solution at once (Lem. 4.3)."""

from collections.abc import Sequence
from fractions import Fraction

from brickwork.theory.geometry.grid import Grid, stabbed
from brickwork.theory.geometry.shape import Shape


def grid_or_solution(rectangles: Sequence[Shape], k: int, loss: Fraction) -> Grid | list[Shape]:
    """A good grid of at most 2k²/`loss` lines, or disjoint rectangles that outweigh any k.

    No rectangle may be lighter than `loss` / k times the heaviest.
    """
    across, upwards = stabbed(rectangles, 0), stabbed(rectangles, 1)
    long_runs = [run for run in (across, upwards) if len(run) > k * k / loss]
    if long_runs:
        return max(long_runs, key=lambda run: sum(shape.weight for shape in run))
    return Grid(tuple(shape.xmax for shape in across), tuple(shape.ymax for shape in upwards))

"""A grid of O(k²) lines that hits every segment (Lem. 4.11)."""

from bisect import bisect_left
from collections.abc import Sequence

from brickwork.theory.geometry.grid import Grid, stabbed
from brickwork.theory.geometry.shape import Shape


def hitting_grid(segments: Sequence[Shape], k: int) -> Grid | None:
    """At most k(k + 2) lines that hit every segment, or `None`, which proves that no k lines do."""
    grid = Grid()
    left = sorted(segments, key=lambda segment: segment.xmax)
    while left:
        count = longest_hit_prefix(left, k)
        grid = grid.with_lines(ys=[segment.ymax for segment in stabbed(left[:count], 1)])
        if count < len(left):
            # Any k lines that hit these count + 1 segments have a vertical one since the last stop.
            if len(grid.xs) == k:
                return None
            grid = grid.with_lines(xs=[left[count].xmax])
        # Segments that straddle the vertical line go too, so the rest lie strictly to its right.
        left = [segment for segment in left[count:] if not grid.hits(segment)]
    return grid


def longest_hit_prefix(segments: Sequence[Shape], k: int) -> int:
    """How many of the first segments k horizontal lines can hit."""
    return bisect_left(range(len(segments)), True, key=lambda last: len(stabbed(segments[: last + 1], 1)) > k)

"""The favourable representation of a triangle-free set of segments (§5.2)."""

from dataclasses import dataclass

import numpy as np

from brickwork.model.arrays import Flags, Ints


@dataclass(frozen=True, eq=False)
class Favourable:
    """Segments with the same intersection graph as the input's, line after line and in order along each.

    The segments of a line form a path and meet only at their ends. Orthogonal ones cross in their interiors.
    """

    row: Ints  # in the input
    vertical: Flags
    line: Ints  # the coordinate that is constant on the segment
    low: Ints
    high: Ints
    place: Ints  # how many segments come before it on its line
    length: Ints  # how many segments its line has

    @property
    def place_from_end(self) -> Ints:
        return self.length - 1 - self.place

    def points(self, along: Ints) -> tuple[Ints, Ints]:
        """The x and y of one point on each segment's line."""
        return np.where(self.vertical, self.line, along), np.where(self.vertical, along, self.line)


def favourable(boxes: Ints) -> Favourable:
    """Redraw segments, at least one and no three through a point, whose coordinates are ranks."""
    vertical, line, low, high = without_nesting(boxes)
    row = np.lexsort((low, line, vertical))
    vertical, line, low, high = vertical[row], line[row], low[row], high[row]
    joined = (vertical[1:] == vertical[:-1]) & (line[1:] == line[:-1]) & (low[1:] <= high[:-1])
    first, last = ~np.r_[False, joined], ~np.r_[joined, False]
    path = np.cumsum(first) - 1
    # Each path moves to a line of its own. Its free ends grow by more than any path moves.
    growth = len(row)
    spacing = 4 * growth
    line = spacing * line + path
    high = spacing * high + growth * last
    low = np.where(first, spacing * low - growth, np.roll(high, 1))
    # Ranks again, so that products of coordinates fit in 64 bits.
    line, low, high = np.unique(np.concatenate([line, low, high]), return_inverse=True)[1].reshape(3, -1)
    place = np.arange(len(row)) - np.flatnonzero(first)[path]
    return Favourable(row, vertical, line, low, high, place, np.bincount(path)[path])


def without_nesting(boxes: Ints) -> tuple[Flags, Ints, Ints, Ints]:
    """Each segment's direction, line and ends, after turning those that lie inside a parallel one.

    No third segment touches a nested one, so a point of it, drawn across the line, has the same neighbour.
    """
    vertical = boxes[:, 1] < boxes[:, 3]
    low, line, high, _ = np.where(vertical[:, None], boxes[:, [1, 0, 3, 2]], boxes).T
    order = np.lexsort((-high, low, vertical, line))
    end = ((2 * line + vertical) * (int(boxes.max()) + 1) + high)[order]  # the lines laid end to end
    nested = np.zeros(len(boxes), dtype=bool)
    nested[order[1:]] = end[1:] <= np.maximum.accumulate(end)[:-1]
    return (
        vertical ^ nested,
        np.where(nested, low, line),
        np.where(nested, line, low),
        np.where(nested, line, high),
    )

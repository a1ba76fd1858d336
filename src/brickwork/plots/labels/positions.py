"""Where a label can stand around its point. All lengths are in typographic points."""

from dataclasses import dataclass

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints

NOWHERE = -1
# Between a marker and its label: the least that stays visible, whatever pixels the two are rounded to.
GAP = 2.0
# Around each label, across and up. Two words on a line need a space; lines have room of their own.
PADDING = np.array([1.0, 0.25])
_PADDED = np.concatenate([-PADDING, PADDING])
# From marker to label, in font sizes. The first is the shortest line that still reads as a leader.
LEADER_LENGTHS = (1.0, 1.8, 2.8, 4.0, 5.5, 7.0, 9.0, 11.0, 13.0)
LEADER_DIRECTIONS = 16

# The cartographers' order: the corners before the sides, right before left, above before below.
_COMPASS = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)], float)
NEAR = len(_COMPASS)
_ANGLES = 2 * np.pi * np.arange(LEADER_DIRECTIONS) / LEADER_DIRECTIONS
_AROUND = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_AROUND = _AROUND[np.argsort(-_AROUND @ (0.8, 0.6), kind="stable")]

# For each position: the way from the point to the label, its length, and the side on which the label lies.
# A label at a corner clears the marker sideways, so it need rise only a little.
_NEAR_WAYS = _COMPASS * np.where(_COMPASS.all(axis=1, keepdims=True), (1, 0.25), 1)
_WAYS = np.vstack([_NEAR_WAYS, *[_AROUND] * len(LEADER_LENGTHS)])
_LENGTHS = np.concatenate([np.zeros(NEAR), np.repeat(LEADER_LENGTHS, LEADER_DIRECTIONS)])
_SIDES = np.vstack([_COMPASS, *[np.round(_AROUND)] * len(LEADER_LENGTHS)])
# Longer leaders seldom find a way between the labels, so they are tried only where they may cross them.
SHORT = NEAR + 4 * LEADER_DIRECTIONS
# As a share of the axes' longer side. The eye loses a longer line.
LONGEST_LEADER = 0.2


@dataclass(frozen=True)
class Positions:
    """Positions are numbered best first. Those from `NEAR` on need a leader line."""

    anchors: Floats
    radii: Floats  # of the markers
    sizes: Floats  # of the texts
    font_size: float

    def within_reach(self, size: Floats) -> int:
        """How many positions there are on axes of this size."""
        return max(int((_LENGTHS * self.font_size <= LONGEST_LEADER * size.max()).sum()), SHORT)

    def _joints(self, points: Ints, positions: Ints) -> Floats:
        distance = self.radii[points] + GAP + self.font_size * _LENGTHS[positions]
        return np.asarray(self.anchors[points] + _WAYS[positions] * distance[:, None])

    def boxes(self, points: Ints, positions: Ints) -> Floats:
        sizes = self.sizes[points]
        low = self._joints(points, positions) + sizes * (_SIDES[positions] - 1) / 2
        return np.hstack([low, low + sizes])

    def padded(self, points: Ints, positions: Ints) -> Floats:
        return np.asarray(self.boxes(points, positions) + _PADDED)

    def leaders(self, points: Ints, positions: Ints) -> Floats:
        """From the marker's edge to just short of the text. NaN, which meets nothing, if there is none."""
        ways = _WAYS[positions]
        start = self.anchors[points] + ways * self.radii[points, None]
        lines = np.hstack([start, self._joints(points, positions) - ways * GAP / 4])
        return np.where(positions[:, None] < NEAR, np.nan, lines)


def marker_boxes(anchors: Floats, radii: Floats) -> Floats:
    return np.hstack([anchors - radii[:, None], anchors + radii[:, None]])


def boxes_meet(first: Floats, second: Floats) -> Flags:
    """A table with a row for each of the first and a column for each of the second, as below."""
    left, bottom, right, top = first.T[:, :, None]
    across = (left <= second[:, 2]) & (right >= second[:, 0])
    return np.asarray(across & (bottom <= second[:, 3]) & (top >= second[:, 1]))


def lines_meet_boxes(lines: Floats, boxes: Floats) -> Flags:
    x, y, u, v = lines.T[:, :, None]
    left, bottom, right, top = boxes.T
    # The box's centre is nearer to the line than the box reaches across it.
    distance = np.abs((u - x) * (bottom + top - 2 * y) - (v - y) * (left + right - 2 * x))
    across: Flags = distance <= np.abs(u - x) * (top - bottom) + np.abs(v - y) * (right - left)
    return across & boxes_meet(spans(lines), boxes)


def outside(lines: Floats, boxes: Floats) -> list[Floats]:
    """The pieces of the lines that lie in none of these disjoint boxes, each as a pair of ends."""
    pieces = []
    for line, met in zip(lines, lines_meet_boxes(lines, boxes), strict=True):
        start, step = line[:2], line[2:] - line[:2]
        moving = step != 0
        sides = (boxes[met].reshape(-1, 2, 2) - start)[:, :, moving] / step[moving]
        enters, leaves = np.sort(sides.min(axis=1).max(axis=1)), np.sort(sides.max(axis=1).min(axis=1))
        spells = np.column_stack([np.append(0, leaves), np.append(enters, 1)])
        pieces += list(start + spells[spells[:, 0] < spells[:, 1], :, None] * step)
    return pieces


def lines_cross(first: Floats, second: Floats) -> Flags:
    return _parts(first, second) & _parts(second, first).T & boxes_meet(spans(first), spans(second))


def spans(lines: Floats) -> Floats:
    return np.hstack([np.minimum(lines[:, :2], lines[:, 2:]), np.maximum(lines[:, :2], lines[:, 2:])])


def _parts(lines: Floats, others: Floats) -> Flags:
    """Whether the others do not lie wholly on one side."""
    x, y, u, v = lines.T[:, :, None]
    start, end = ((u - x) * (others[:, at + 1] - y) - (v - y) * (others[:, at] - x) for at in (0, 2))
    parted: Flags = start * end <= 0
    return parted

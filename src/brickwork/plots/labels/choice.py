"""Gives labels their positions: the near ones by `pack`, then leader lines for those left over."""

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.packs import pack
from brickwork.plots.labels.positions import (
    NEAR,
    NOWHERE,
    SHORT,
    Positions,
    boxes_meet,
    lines_cross,
    lines_meet_boxes,
    marker_boxes,
    spans,
)

# The least important label is worth this much, and each step down the order of positions costs 1.
# So a label is never given up for better positions, short of moving more than a hundred others.
LABEL_WORTH = 1000
# Priorities further apart than this count as this far apart, which keeps the weights' sums exact.
WIDEST_RATIO = 1e6
# One label in 200. Closing the rest takes most of the time, and nobody sees it.
ENOUGH_GAP = 0.005


class Choice:
    """`free[point, position]` says where a label would be clear of everything but other labels.

    With `crossings`, leaders may pass behind labels and over each other when nothing else is left.
    """

    def __init__(self, positions: Positions, free: Flags, priority: Floats, crossings: bool) -> None:
        self.positions, self.free, self.priority, self.crossings = positions, free, priority, crossings
        self.chosen = np.full(len(free), NOWHERE)
        self.boxes, self.leaders, self.spans = np.full((3, len(free), 4), np.nan)
        self._markers = marker_boxes(positions.anchors, positions.radii)
        self._ranked: dict[int, Ints] = {}
        hopeful = np.flatnonzero(free.any(axis=1))
        self.order = hopeful[np.lexsort((free[hopeful].argmax(axis=1), -priority[hopeful]))]

    def solve(self, time_limit: float | None) -> None:
        self._pack_near(time_limit)
        self._move_up()
        self._fill(crossings=False)
        if self._move_up() or self.crossings:
            self._fill(self.crossings)

    def keep(self, chosen: Ints) -> None:
        """Take the positions of an earlier choice where they still fit, and find others for the rest."""
        for point in self.order[chosen[self.order] != NOWHERE]:
            wanted = chosen[point : point + 1]
            if self.free[point, wanted[0]] and not self._blockers(point, wanted, self.crossings)[1].any():
                self._put(point, wanted[0])
        if (self.chosen != chosen).any():
            self._fill(crossings=False)
            if self.crossings:
                self._fill(crossings=True)

    def _pack_near(self, time_limit: float | None) -> None:
        points, positions = np.nonzero(self.free[:, :NEAR])
        if not len(points):
            return
        weight = np.round(LABEL_WORTH * _worth(self.priority[points])) - positions
        boxes = self.positions.padded(points, positions)
        result = pack(boxes, weight, points, gap=ENOUGH_GAP, time_limit=time_limit)
        if result.status == "interrupted":
            raise KeyboardInterrupt
        for row in result.chosen:
            self._put(points[row], positions[row])

    def _move_up(self) -> bool:
        """Move each label to the best position that the others leave it."""
        moved = False
        for point in self.order[self.chosen[self.order] > 0]:
            positions = self._best_first(point)
            if len(better := positions[: np.argmax(positions == self.chosen[point])]):
                vacant = better[~self._blockers(point, better, False)[1].any(axis=1)]
                if len(vacant):
                    self._put(point, vacant[0])
                    moved = True
        return moved

    def _fill(self, crossings: bool) -> None:
        """Place the missing labels, if need be instead of less important ones, whose turn comes later."""
        for point in self.order:
            if self.chosen[point] != NOWHERE:
                continue
            positions = np.flatnonzero(self.free[point]) if crossings else self._best_first(point)
            if not len(positions):
                continue
            others, blocked = self._blockers(point, positions, crossings)
            loss = blocked @ np.where(self.priority[others] < self.priority[point], 1, len(self.free))
            best = int(np.argmin(loss))
            if loss[best] < len(self.free):
                for other in others[blocked[best]]:
                    self._put(other, NOWHERE)
                self._put(point, positions[best])

    def _best_first(self, point: int) -> Ints:
        """The free positions nearby. A leader over another marker could mean either, so it comes last."""
        if not self.free[point, :SHORT].any():
            return np.zeros(0, np.int64)
        if point not in self._ranked:
            positions, markers = np.flatnonzero(self.free[point, :SHORT]), self._markers
            leaders = self.positions.leaders(np.full(len(positions), point), positions)
            own = markers[point : point + 1]
            nearby = boxes_meet(_around(own, leaders), markers)[0] & ~boxes_meet(own, markers)[0]
            passes = lines_meet_boxes(leaders, markers[nearby]).any(axis=1)
            self._ranked[point] = positions[np.argsort(passes, kind="stable")]
        return self._ranked[point]

    def _blockers(self, point: int, positions: Ints, crossings: bool) -> tuple[Ints, Flags]:
        """The labels nearby, and for each position which of them are in its way."""
        points = np.full(len(positions), point)
        boxes = self.positions.padded(points, positions)
        leaders = boxes[:0] if crossings else self.positions.leaders(points, positions)
        others = np.flatnonzero(boxes_meet(_around(boxes, leaders), self.spans)[0])
        others = others[others != point]
        blocked = boxes_meet(boxes, self.boxes[others])
        if crossings:
            return others, blocked
        # Most positions have failed by now. What else is in their way matters only if it can be displaced.
        open_ = ~blocked[:, self.priority[others] >= self.priority[point]].any(axis=1)
        boxes, leaders = boxes[open_], leaders[open_]
        if (positions[open_] >= NEAR).any():
            blocked[open_] |= lines_meet_boxes(leaders, self.boxes[others])
        if open_.any() and (led := self.chosen[others] >= NEAR).any():
            lines = self.leaders[others[led]]
            blocked[np.ix_(open_, led)] |= lines_meet_boxes(lines, boxes).T | lines_cross(leaders, lines)
        return others, blocked

    def _put(self, point: int, position: int) -> None:
        self.chosen[point] = position
        if position == NOWHERE:
            self.spans[point] = np.nan
            return
        where = np.array([point]), np.array([position])
        box, leader = self.positions.padded(*where), self.positions.leaders(*where)
        self.boxes[point], self.leaders[point], self.spans[point] = box[0], leader[0], _around(box, leader)[0]


def _around(boxes: Floats, leaders: Floats) -> Floats:
    parts = np.vstack([boxes, spans(leaders)])
    return np.array([[*np.fmin.reduce(parts[:, :2]), *np.fmax.reduce(parts[:, 2:])]], np.float64)


def _worth(priority: Floats) -> Floats:
    """From 1 up: in proportion to positive priorities, and by rank if some are not."""
    if priority.min() <= 0:
        return (1 + np.unique(priority, return_inverse=True)[1]).astype(np.float64)
    worth: Floats = np.maximum(priority / max(priority.min(), priority.max() / WIDEST_RATIO), 1)
    return worth

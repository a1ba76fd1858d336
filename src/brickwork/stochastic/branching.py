"""Branch-and-cut over boxes of first-stage values, least bound first."""

import heapq
import math
from itertools import count

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.search.state import Stalled
from brickwork.stochastic.box import Box
from brickwork.stochastic.descent import descend
from brickwork.stochastic.listing import Listing, can_list
from brickwork.stochastic.master import Master, Suggestion
from brickwork.stochastic.recourse import Recourse, key_of
from brickwork.stochastic.tables import Tables

# Where integers are still to come, the relaxation is needed only this closely.
ROUGH_GAP = 1e-4
# The master's point is taken for an integer within this distance: a hundred times its tolerance.
FRACTIONAL = 1e-7


class Branching:
    def __init__(self, recourse: Recourse, tables: Tables, most_boxes: float) -> None:
        self.recourse = recourse
        self.search = recourse.search
        self.tables = tables
        self.most_boxes = most_boxes
        self.integer = recourse.first.integer
        self.master = Master(recourse)
        self.open: list[tuple[float, int, Box]] = []
        self.closed = math.inf  # the least bound of a box that needs no more work
        self.numbers = count()
        self.relaxed: dict[bytes, float] = {}

    def run(self, whole: Box) -> None:
        small = self.tables.fit(whole) or can_list(whole, self.recourse)
        self._push(whole if small else self._start(whole))
        boxes = 0
        while self.open and not self.search.done:
            if (boxes := boxes + 1) > self.most_boxes:
                raise Stalled("the first stage has too many boxes")
            self._explore(heapq.heappop(self.open)[2])
            self.search.raise_bound(self._elsewhere)

    @property
    def _elsewhere(self) -> float:
        return min(self.closed, self.open[0][0]) if self.open else self.closed

    def _push(self, box: Box) -> None:
        heapq.heappush(self.open, (box.bound, -next(self.numbers), box))

    def _close(self, bound: float) -> None:
        self.closed = min(self.closed, bound)

    def _start(self, whole: Box) -> Box:
        """Solve the relaxation, and round it for a first solution: the optimum is near (Lemma 3.1)."""
        exact = not self.integer.any() and not self.recourse.integer
        bound, point = descend(whole, self.master, 0.0 if exact else ROUGH_GAP, math.inf)
        for rounded in (np.rint, np.ceil, np.floor) if point is not None else ():
            assert point is not None
            trial: Floats | None = np.where(self.integer, rounded(point), point)
            if self.integer.any() and not self.integer.all():
                fixed = Box(*(np.where(self.integer, trial, side) for side in (whole.lower, whole.upper)))
                trial = descend(fixed, self.master, ROUGH_GAP, -math.inf)[1]
            if trial is not None:
                self.recourse.settle(trial, thorough=exact)
            if self.search.best < math.inf:
                break
        return whole.bounded(bound)

    def _explore(self, box: Box) -> None:
        if box.bound >= self.search.target:
            return self._close(box.bound)
        if self.master.solves == 0 and self._finish(box):
            return None
        tried: set[bytes] = set()
        while True:
            if (found := self.master.solve(box)) is None:
                return None
            box = box.bounded(found.bound)
            if box.bound >= self.search.target:
                return self._close(box.bound)
            if not tried and not self.tables.allowed and self._finish(box):
                return None
            point = np.where(self._fractional(found.point), found.point, self._rounded(found.point))
            if (key := key_of(point)) in tried or not self._worth_cutting(box, point):
                if found.confined and not self.recourse.integer and not self._fractional(point).any():
                    self.master.widen()
                    continue
                break
            tried.add(key)
            if not self._cut_at(point):
                break
        box = self._tightened(box, found)
        return None if self._finish(box) else self._split(box, np.clip(point, box.lower, box.upper))

    def _finish(self, box: Box) -> bool:
        """Solve a box outright, if it is small enough."""
        if self.tables.fit(box):
            self._close(max(box.bound, self.tables.solve(box)))
        elif not self.tables.allowed and can_list(box, self.recourse):
            self._close(max(box.bound, Listing(box, self.recourse, self._elsewhere).run()))
        else:
            return False
        return True

    def _worth_cutting(self, box: Box, point: Floats) -> bool:
        if not self.recourse.integer:
            return not self._fractional(point).any()
        # Cuts cannot rule out a box that holds a point whose relaxation beats the incumbent.
        if self.relaxed.get(key_of(point), math.inf) < self.search.target:
            return False
        return bool((box.upper - box.lower > 1).any() or not self._fractional(point).any())

    def _cut_at(self, point: Floats) -> bool:
        """Tell whether further cuts may close the box."""
        value = self.relaxed[key_of(point)] = self.recourse.relax(point)
        if not self.recourse.integer:
            if value < self.search.target:
                self.recourse.settle(point)
            return True
        return value >= self.search.target

    def _tightened(self, box: Box, found: Suggestion) -> Box:
        """An integer cannot move further from its side than the gap pays for."""
        room = self.search.best - found.bound
        if not math.isfinite(room):
            return box
        steep = self.integer & (np.abs(found.reduced) * 1e9 > room)
        reach = np.floor(room / np.abs(np.where(steep, found.reduced, 1.0)) + FRACTIONAL)
        with np.errstate(invalid="ignore"):
            upper = np.where(steep & (found.reduced > 0), np.minimum(box.upper, box.lower + reach), box.upper)
            lower = np.where(steep & (found.reduced < 0), np.maximum(box.lower, box.upper - reach), box.lower)
        self._close(self.search.best)
        return Box(lower, upper, box.bound)

    def _split(self, box: Box, point: Floats) -> None:
        fractional, width = self._fractional(point), (box.upper - box.lower) * 1.0
        if self.recourse.integer and not (fractional.any() and width.max() <= 1):
            # The relaxation will not close the gap, so boxes are halved until they can be solved outright.
            column = int(np.argmax(width))
            at = _middle(box.lower[column], box.upper[column], point[column])
        elif fractional.any():
            column = int(np.argmax(np.abs(point - np.rint(point)) * fractional))
            at = point[column]
        else:
            return self._close(box.bound)
        for half in box.split(column, math.floor(at), math.floor(at) + 1):
            self._push(half)
        return None

    def _rounded(self, point: Floats) -> Floats:
        return np.where(self.integer, np.rint(point), point)

    def _fractional(self, point: Floats) -> Floats:
        return self.integer & (np.abs(point - np.rint(point)) > FRACTIONAL)


def _middle(lower: float, upper: float, inside: float) -> float:
    """Where to split a range. An endless one is cut beyond `inside`, ever further from 0."""
    if math.isfinite(upper - lower):
        return (lower + upper) / 2
    return inside + math.copysign(abs(inside) + 1, 1 if math.isinf(upper) else -1)

"""Branch-and-cut over boxes of first-stage values, least bound first."""

import math

import numpy as np

from brickwork.model.arrays import Flags, Floats
from brickwork.search.nodes import NodeQueue
from brickwork.search.pseudocosts import PseudoCosts
from brickwork.stochastic.benders.master import BendersMaster, Suggestion
from brickwork.stochastic.benders.recourse import Recourse, key_of
from brickwork.stochastic.benders.stabilisation import solve_relaxation
from brickwork.stochastic.box import Box
from brickwork.stochastic.enumeration.jumps import bound_across_jumps, polish
from brickwork.stochastic.enumeration.points import PointEnumeration, can_list
from brickwork.stochastic.enumeration.tables import Tables

# Where integers are still to come, the relaxation is needed only this closely.
ROUGH_GAP = 1e-4
# The master's point is taken for an integer within this distance: a hundred times its tolerance.
FRACTIONAL = 1e-7
# A continuous range this narrow, relative to its values, is lost in the rows' tolerance.
NARROWEST = 1e-11
# A dive goes on while its bound is within this share of the gap from the least.
DIVE = 0.5


class BranchAndCut:
    def __init__(self, recourse: Recourse, tables: Tables) -> None:
        self.recourse = recourse
        self.search = recourse.search
        self.tables = tables
        self.integer = recourse.first.integer
        self.stepped = recourse.integer and (recourse.first.lower < recourse.first.upper)[~self.integer].any()
        self.master = BendersMaster(recourse)
        self.pseudo_costs = PseudoCosts(len(self.integer))
        self.nodes: NodeQueue[Box] = NodeQueue()
        self.next_guess = 0.0  # solutions are tried ever more rarely, in passes over the scenarios
        self.relaxed: dict[bytes, float] = {}

    def run(self, whole: Box) -> None:
        if self.tables.allowed:
            small = self.tables.fit(whole) and not self.tables.may_overrun(whole)
        else:
            small = can_list(whole, self.recourse)
        self.nodes.push(whole if small else self._start(whole))
        self.search.phase("branch-and-cut over the first stage")
        while self.nodes and not self.search.done:
            self.recourse.spend(1)
            self._explore(self.nodes.pop())
            self.search.raise_bound(self.nodes.bound)

    def _start(self, whole: Box) -> Box:
        """Solve the relaxation, and round it for a first solution: the optimum is near (Lemma 3.1)."""
        self.search.phase("Benders cuts for the relaxation")
        exact = not self.integer.any() and not self.recourse.integer
        bound, point = solve_relaxation(whole, self.master, 0.0 if exact else ROUGH_GAP, math.inf)
        known = self.search.best
        for near in () if point is None else (np.rint(point), np.ceil(point), np.floor(point)):
            trial = near if self.integer.all() else point
            if self.integer.any() and not self.integer.all():
                lower, upper = (np.where(self.integer, near, side) for side in (whole.lower, whole.upper))
                trial = solve_relaxation(Box(lower, upper), self.master, ROUGH_GAP, -math.inf)[1]
            if trial is not None:
                self.recourse.evaluate(trial, thorough=exact)
            if self.search.best < known or not self.integer.any():
                break
        if self.stepped:
            polish(self.recourse)
        return whole.bounded(bound)

    def _explore(self, box: Box) -> None:
        if box.bound >= self.search.target:
            self.nodes.close(box.bound)
        elif not (self.master.solves == 0 and self._finish(box)) and (left := self._cut(box)):
            self._divide(*left)

    def _cut(self, box: Box) -> tuple[Box, Floats] | None:
        """Take cuts while they may close the box. Returns what is left of it, and the master's point."""
        tried: set[bytes] = set()
        while (found := self.master.solve(box)) is not None:
            if box.move:
                self.pseudo_costs.learn(box.move, min(found.bound, self.search.best))
            box = Box(box.lower, box.upper, max(box.bound, found.bound))
            if box.bound >= self.search.target:
                self.nodes.close(box.bound)
                break
            if not tried and not self.tables.allowed and self._finish(box):
                break
            fractional = self._fractional(found.point)
            point = np.where(self.integer & ~fractional, np.rint(found.point), found.point)
            if (key := key_of(point)) not in tried and self._worth_cutting(box, point):
                tried.add(key)
                if self._cut_at(point):
                    continue
            elif found.confined and not self.recourse.integer and not fractional.any():
                self.master.widen()
                continue
            box = self._tightened(box, found)
            return box, np.clip(point, box.lower, box.upper)
        return None

    def _divide(self, box: Box, point: Floats) -> None:
        if self._finish(box):
            return
        if self.stepped and np.isfinite(box.upper - box.lower).all():
            box = box.bounded(bound_across_jumps(box, self.recourse, point))
        if box.bound >= self.search.target or not (halves := self._halves(box, point)):
            self.nodes.close(box.bound)
            return
        least = min(self.nodes.bound, box.bound)
        promising = not self.recourse.integer and not box.bound - least > DIVE * (self.search.best - least)
        for half in halves:
            near = half.move is not None and half.move.distance <= 0.5
            self.nodes.push(half, dive=promising and near and not self.nodes.diving)

    def _finish(self, box: Box) -> bool:
        """Solve a box outright, if it is small enough."""
        if self.tables.fit(box):
            self.nodes.close(max(box.bound, self.tables.solve(box)))
        elif not self.tables.allowed and can_list(box, self.recourse):
            self.nodes.close(max(box.bound, PointEnumeration(box, self.recourse, self.nodes.bound).run()))
        else:
            return False
        return True

    def _worth_cutting(self, box: Box, point: Floats) -> bool:
        if not self.recourse.integer:
            return not self._fractional(point).any()
        # Cuts cannot rule out a box that holds a point whose relaxation beats the incumbent.
        if self.relaxed.get(key_of(point), math.inf) < self.search.target:
            return False
        return bool(self.stepped or (box.upper - box.lower > 1).any() or not self._fractional(point).any())

    def _cut_at(self, point: Floats) -> bool:
        """Tell whether further cuts may close the box."""
        value = self.relaxed[key_of(point)] = self.recourse.relax(point)
        beats = value < self.search.target
        if beats and not self.recourse.integer:
            self.recourse.evaluate(point)
        elif beats and not self._fractional(point).any() and self.recourse.passes >= self.next_guess:
            self.next_guess = 2 * self.recourse.passes
            self.recourse.evaluate(point, thorough=False)
        return not (beats and self.recourse.integer)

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
        self.nodes.close(self.search.best)
        return Box(lower, upper, box.bound)

    def _halves(self, box: Box, point: Floats) -> tuple[Box, ...]:
        width = box.upper - box.lower
        fractional = self._fractional(point) & ((width <= 1) | (not self.recourse.integer))
        if fractional.any():
            column = self.pseudo_costs.choose(point, fractional)
            return box.branch(column, point[column])
        # The relaxation will not close the gap, so boxes are halved until they can be solved outright.
        width = np.where(self.integer, width, width / (1 + np.abs(point)))
        if not self.recourse.integer or width.max() < NARROWEST:
            return ()
        column = int(np.argmax(width))
        at = _middle(box.lower[column], box.upper[column], point[column])
        return box.split(
            column, *((math.floor(at), math.floor(at) + 1) if self.integer[column] else (at, at))
        )

    def _fractional(self, point: Floats) -> Flags:
        return self.integer & (np.abs(point - np.rint(point)) > FRACTIONAL)


def _middle(lower: float, upper: float, inside: float) -> float:
    """Where to split a range. An endless one is cut beyond `inside`, ever further from 0."""
    if math.isfinite(upper - lower):
        return (lower + upper) / 2
    return inside + math.copysign(abs(inside) + 1, 1 if math.isinf(upper) else -1)

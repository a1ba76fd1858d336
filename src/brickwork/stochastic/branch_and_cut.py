"""Branch-and-cut over boxes of first-stage values, least bound first, when the scenarios have integers."""

import math

import numpy as np

from brickwork.model.arrays import Flags, Floats
from brickwork.search.nodes import NodeQueue
from brickwork.search.pseudocosts import PseudoCosts
from brickwork.stochastic.benders.master import FRACTIONAL, BendersMaster
from brickwork.stochastic.benders.recourse import Recourse, key_of
from brickwork.stochastic.benders.rounding import ROUGH_GAP, try_roundings
from brickwork.stochastic.benders.stabilisation import TrustRegion, solve_relaxation
from brickwork.stochastic.box import Box
from brickwork.stochastic.enumeration.jumps import bound_across_jumps, polish
from brickwork.stochastic.enumeration.points import PointEnumeration, can_list
from brickwork.stochastic.enumeration.tables import Tables

# A continuous range this narrow, relative to its values, is lost in the rows' tolerance.
NARROWEST = 1e-11
# Boxes are halved where the scenarios disagree most, but a column counts with this share of its range.
SPREAD_FLOOR = 0.1


class BranchAndCut:
    def __init__(self, recourse: Recourse, tables: Tables) -> None:
        self.recourse = recourse
        self.search = recourse.search
        self.tables = tables
        self.integer = recourse.first.integer
        self.stepped = (recourse.first.lower < recourse.first.upper)[~self.integer].any()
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
        """Solve the relaxation, and round it for a first solution."""
        self.search.phase("Benders cuts for the relaxation")
        bound = solve_relaxation(whole, self.master, ROUGH_GAP, math.inf, trust := TrustRegion())
        if trust.centre is not None:
            try_roundings(whole, self.master, trust.centre)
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
            point = found.snapped(self.integer)
            if (key := key_of(point)) not in tried and self._worth_cutting(box, point):
                tried.add(key)
                if self._cut_at(point):
                    continue
            box = found.tightened(box, self.integer, self.search.best)
            self.nodes.close(self.search.best)
            return box, np.clip(point, box.lower, box.upper)
        return None

    def _divide(self, box: Box, point: Floats) -> None:
        if self._finish(box):
            return
        spread = box.upper - box.lower
        if self.stepped and np.isfinite(spread).all():
            bound, apart = bound_across_jumps(box, self.recourse, point)
            box, spread = box.bounded(bound), np.clip(apart, SPREAD_FLOOR * spread, spread)
        if box.bound >= self.search.target or not (halves := self._halves(box, point, spread)):
            self.nodes.close(box.bound)
            return
        for half in halves:
            self.nodes.push(half)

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
        # Cuts cannot rule out a box that holds a point whose relaxation beats the incumbent.
        if self.relaxed.get(key_of(point), math.inf) < self.search.target:
            return False
        return bool(self.stepped or (box.upper - box.lower > 1).any() or not self._fractional(point).any())

    def _cut_at(self, point: Floats) -> bool:
        """Tell whether further cuts may close the box."""
        value = self.relaxed[key_of(point)] = self.recourse.relax(point)
        beats = value < self.search.target
        if beats and not self._fractional(point).any() and self.recourse.passes >= self.next_guess:
            self.next_guess = 2 * self.recourse.passes
            self.recourse.evaluate(point, thorough=False)
        return not beats

    def _halves(self, box: Box, point: Floats, spread: Floats) -> tuple[Box, ...]:
        width = box.upper - box.lower
        fractional = self._fractional(point) & (width <= 1)
        if fractional.any():
            column = self.pseudo_costs.choose(point, fractional)
            return box.branch(column, point[column])
        # The relaxation will not close the gap, so boxes are halved until they can be solved outright.
        width = np.where(self.integer, width, width / (1 + np.abs(point)))
        if width.max() < NARROWEST:
            return ()
        column = int(
            np.argmax(np.where(width < NARROWEST, 0, spread / np.where(self.integer, 1, 1 + np.abs(point))))
        )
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

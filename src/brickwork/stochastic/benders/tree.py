"""Branch-and-Benders-cut: one tree over the first stage's integers, when the scenarios are linear."""

import math
from dataclasses import dataclass

import numpy as np

from brickwork._kernels import MasterBasis
from brickwork.model.arrays import Flags, Floats
from brickwork.search.nodes import NodeQueue
from brickwork.search.pseudocosts import PseudoCosts
from brickwork.stochastic.benders.master import BendersMaster, Suggestion
from brickwork.stochastic.benders.rounding import keeping_sum
from brickwork.stochastic.box import Box

# A node is cut until its point's true cost exceeds its bound by less than this share of the node's gap.
SETTLED = 0.5
# ... or until a round has gained less than this share of that gap.
TAILING_OFF = 0.02
# A dive goes on while its bound is within this share of the gap from the least.
DIVE = 0.5
# The points of nodes are rounded in this share of the passes over the scenarios.
ROUNDING_SHARE = 0.1
# Strong branching looks at so many columns of a node.
CANDIDATES = 8


@dataclass(frozen=True, eq=False)
class _Node:
    box: Box
    basis: MasterBasis | None = None  # of its parent, unless that is the master's last

    @property
    def bound(self) -> float:
        return self.box.bound


class BendersTree:
    def __init__(self, master: BendersMaster) -> None:
        self.master, self.recourse, self.search = master, master.recourse, master.recourse.search
        self.integer = self.recourse.first.integer
        self.pseudo_costs = PseudoCosts(len(self.integer))
        self.nodes: NodeQueue[_Node] = NodeQueue()
        self.roundings = 0

    def run(self, whole: Box) -> None:
        self.nodes.push(_Node(whole))
        while self.nodes and not self.search.done:
            self.recourse.spend(1)
            if (node := self.nodes.pop()).bound >= self.search.target:
                self.nodes.close(node.bound)
            else:
                if node.basis:
                    self.master.kernel.restore(node.basis, keep=False)
                if left := self._cut(node.box):
                    self._branch(*left)
            self.search.raise_bound(self.nodes.bound)

    def _cut(self, box: Box) -> tuple[Box, Suggestion] | None:
        """Take cuts while they may close the box. Returns what is left of it, and the master's point."""
        recourse, search = self.recourse, self.search
        bound, last, settled = box.bound, None, False
        while (found := self.master.solve(box)) is not None:
            gain, bound = found.bound - bound, max(bound, found.bound)
            fractional = found.fractional(self.integer).any()
            if last is not None and gain < TAILING_OFF * min(search.best - bound, abs(bound) / 100):
                settled = True
            if bound >= search.target or (settled and fractional):
                break
            point = found.snapped(self.integer)
            if last is not None and np.array_equal(point, last):
                if fractional or not found.confined:
                    break
                self.master.widen()
                continue
            value = recourse.visit(last := point)
            if not fractional and value - bound <= search.tolerance(bound) / 4 < math.inf:
                break
            settled = value < math.inf and not value - bound > SETTLED * (search.best - bound)
        if box.move:
            self.pseudo_costs.learn(box.move, min(bound if found else math.inf, search.best))
        if found and bound < search.target:
            return Box(box.lower, box.upper, bound), found
        self.nodes.close(bound if found else math.inf)
        return None

    def _set_apart(self, box: Box, point: Floats) -> None:
        """The relaxation has its optimum at a whole point, where integers in the scenarios may cost more."""
        at_point, free = self.recourse.evaluate(point), box.lower < box.upper
        if box.bound >= self.search.target:
            self.nodes.close(box.bound)
        elif len(columns := np.flatnonzero(free & self.integer)):
            below = min(point[columns[0]], box.upper[columns[0]] - 1)
            for half in box.split(columns[0], below, below + 1):
                self.nodes.push(_Node(half))
        else:
            self.nodes.close(
                box.bound if (free & self.recourse.decisions).any() else max(box.bound, at_point)
            )

    def _branch(self, box: Box, found: Suggestion) -> None:
        point = found.snapped(self.integer)
        if self.recourse.is_whole(point):
            self._set_apart(box, point)
            return
        if (
            self.integer[self.recourse.linked].all()
            and self.roundings <= ROUNDING_SHARE * self.recourse.passes
        ):
            self.roundings += 1
            self.recourse.evaluate(keeping_sum(point, self.integer))
        box = found.tightened(box, self.integer, self.search.best)
        self.nodes.close(self.search.best)
        fractional = found.fractional(self.integer) & (box.lower < point) & (point < box.upper)
        if not fractional.any():
            self.nodes.push(_Node(box), dive=True)
            return
        basis = self.master.kernel.basis()
        column, tried = self._chosen(box, point, fractional, basis)
        least = min(self.nodes.bound, box.bound)
        promising = not box.bound - least > DIVE * (self.search.best - least)
        up = point[column] % 1 >= 1 / 2
        for half, near in zip(box.branch(column, point[column]), (not up, up), strict=True):
            dive = promising and near
            self.nodes.push(_Node(half, None if dive and not tried else basis), dive=dive)

    def _chosen(self, box: Box, point: Floats, fractional: Flags, basis: MasterBasis) -> tuple[int, bool]:
        """By pseudocosts, after strong branching on the master for the best columns that are new to them."""
        columns = np.flatnonzero(fractional)
        scores = self.pseudo_costs.expected(columns, point[columns] % 1).prod(axis=0)
        best = columns[np.argsort(-scores)[:CANDIDATES]]
        new = best[self.pseudo_costs.counts[:, best].min(axis=0) == 0] if len(best) > 1 else best[:0]
        for column in new.tolist():
            for half in box.branch(column, point[column]):
                self.master.kernel.restore(basis, keep=True)
                found = self.master.solve(half)
                assert half.move
                self.pseudo_costs.learn(half.move, min(found.bound if found else math.inf, self.search.best))
        return self.pseudo_costs.choose(point, fractional), len(new) > 0

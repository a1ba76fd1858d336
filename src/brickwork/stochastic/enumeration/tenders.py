"""Branches on the tenders of a continuous first stage (Ahmed, Tawarmalani and Sahinidis 2004).

In a box of tenders, every part could take its cheapest point at the upper corner. What it loses when one
tender alone is smaller is a step function. The master charges the convex envelope of their sum over the
parts, where a part with steps in several tenders counts with their mean.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from brickwork._kernels import StepCosts
from brickwork.model.arrays import Floats, Ints
from brickwork.model.program import Program
from brickwork.model.segments import starts_of
from brickwork.model.tolerances import ROUNDING, SIMPLEX_ROW
from brickwork.search.nodes import NodeQueue
from brickwork.search.state import Stalled
from brickwork.simplex.batch import Batch, solve_small
from brickwork.stochastic.benders.recourse import Recourse
from brickwork.stochastic.enumeration.choices import Choices

# A master that needs more nodes is too hard to be solved again and again.
MASTER_NODES = 10_000


@dataclass(frozen=True, eq=False)
class _Node:
    """Its tenders lie between `lower` and `ceiling`, and its points need no more than `upper`."""

    lower: Floats
    upper: Floats
    ceiling: Floats
    parts: Ints  # those whose cheapest point may depend on the tenders
    settled: float = 0.0  # the cost of the others
    bound: float = -math.inf


class TenderSearch:
    def __init__(self, choices: Choices, recourse: Recourse) -> None:
        self.choices, self.recourse, self.search = choices, recourse, recourse.search
        self.steps = StepCosts(choices.cost, choices.need.ravel(), choices.tender)
        self.count = choices.tenders.shape[0]
        self.rows = sparse.csc_array(sparse.vstack([recourse.first.matrix, choices.tenders, choices.tenders]))
        self.ranges = _TenderRanges(choices, recourse)
        self.noise = ROUNDING * float(np.abs(choices.cost[choices.cost < np.inf]).sum())
        self.nodes: NodeQueue[_Node] = NodeQueue()

    def run(self) -> None:
        self.search.phase("branching on the tenders")
        choices, lower = self.choices, np.full(self.count, -np.inf)
        np.maximum.at(lower, choices.tender, choices.need.min(axis=1))
        upper = np.full(self.count, choices.need[choices.need < np.inf].max(initial=0))
        if (lower == np.inf).any():
            self.search.raise_bound(math.inf)
            return
        self.nodes.push(_Node(lower, upper, np.full(self.count, np.inf), np.arange(len(choices.cost))))
        while self.nodes and not self.search.done:
            self.search.check()
            self.recourse.spend(1)
            if (node := self.nodes.pop()).bound >= self.search.target:
                self.nodes.close(node.bound)
            else:
                self._explore(node)
            self.search.raise_bound(self.nodes.bound)

    def _explore(self, node: _Node) -> None:
        lower, most = self.ranges.within(node.lower, node.ceiling)
        if (lower > most).any():
            return
        upper = np.minimum(node.upper, most)
        settled, cheapest, parts, lower, needed, corners = self.steps.bound(node.parts, lower, upper)
        if cheapest == math.inf:
            return
        node = _Node(lower, upper, node.ceiling, parts, node.settled + settled, node.bound)
        bound, x, charged = self._master(node, *corners, node.settled + cheapest - self.noise)
        node = replace(node, bound=max(bound, node.bound))
        if x is None:
            self.nodes.close(node.bound)
            return
        level = np.maximum(np.asarray(self.choices.tenders @ x) + SIMPLEX_ROW, lower)
        cost, blame = self.steps.losses(parts, level, upper)
        if self.recourse.first_cost(x) + node.settled + cost < self.search.best:
            self._offer(x)
        if node.bound >= self.search.target or blame.max() == -math.inf:
            self.nodes.close(node.bound)
            return
        tender = int((blame - charged).argmax())
        # Between the master's level and the middle, so that neither half is a sliver.
        split = (2 * level[tender] + lower[tender] + needed[tender]) / 4
        self._divide(node, tender, min(split, math.nextafter(needed[tender], -math.inf)))

    def _divide(self, node: _Node, tender: int, split: float) -> None:
        lower, upper, ceiling = node.lower.copy(), node.upper.copy(), node.ceiling.copy()
        lower[tender] = self.steps.next_level(node.parts, node.upper, tender, split)
        upper[tender], ceiling[tender] = split, min(lower[tender], ceiling[tender])
        self.nodes.push(replace(node, upper=upper, ceiling=ceiling))
        self.nodes.push(replace(node, lower=lower))

    def _master(
        self, node: _Node, tender: Ints, level: Floats, loss: Floats, constant: float
    ) -> tuple[float, Floats | None, Floats]:
        """A bound, the first stage if that is below the incumbent, and what each tender is charged.

        Each tender is at least a mixture of its corners' levels, which costs that mixture of their losses.
        """
        first, count, search, own = self.recourse.first, self.count, self.search, self.rows
        height, corners, ones = own.shape[0], np.ones(len(level)), np.ones(count)
        entries = np.append(own.data, np.column_stack([-level, corners]))
        rows = np.append(own.indices, np.column_stack([height - count + tender, height + tender]))
        starts = starts_of(np.append(np.diff(own.indptr), np.full(len(level), 2)))
        master = Program(
            np.append(first.cost, loss),
            sparse.csc_array((entries, rows, starts), (height + count, len(starts) - 1)),
            np.concatenate([first.row_lower, -np.inf * ones, 0 * ones, ones]),
            np.concatenate([first.row_upper, node.ceiling, np.inf * ones, ones]),
            *(np.append(first.lower, 0 * corners), np.append(first.upper, corners)),
            np.append(first.integer, corners < 0),
            offset=first.offset + constant,
        )
        bound, x = solve_small(master, search.workers, MASTER_NODES, search.best)
        if x is None and bound < search.target:
            raise Stalled("the first stage alone is too hard, or unbounded")
        if x is None:
            return bound, None, ones
        charged = np.bincount(tender, loss * x[len(first.cost) :], count).astype(float)
        return bound, x[: len(first.cost)], charged

    def _offer(self, x: Floats) -> None:
        choices = self.choices
        level = np.asarray(choices.tenders @ x) + 2 * SIMPLEX_ROW
        usable = np.asarray((choices.need <= level[choices.tender][:, None]).all(axis=2))
        if usable.any(axis=1).all():
            chosen = usable.argmax(axis=1)
            value = self.recourse.first_cost(x) + float(choices.cost[np.arange(len(chosen)), chosen].sum())
            self.recourse.offer(value, x, choices.solution(chosen))


class _TenderRanges:
    """The least and the most of each tender that the first stage's relaxation allows in a box."""

    def __init__(self, choices: Choices, recourse: Recourse) -> None:
        first, tenders = recourse.first, choices.tenders
        self.count, self.each = tenders.shape[0], np.arange(2 * tenders.shape[0] + 1)
        copies, free = 2 * self.count, np.full(self.count, np.inf)
        self.program = Program(
            sparse.vstack([tenders, -tenders]).toarray().ravel(),
            sparse.block_diag([sparse.vstack([first.matrix, tenders])] * copies),
            *(
                np.tile(np.append(first.row_lower, -free), copies),
                np.tile(np.append(first.row_upper, free), copies),
            ),
            *(np.tile(first.lower, copies), np.tile(first.upper, copies)),
        )
        height = len(first.row_lower) + self.count
        self.batch = Batch.of(
            self.program, self.each * len(first.cost), self.each * height, recourse.search.workers
        )

    def within(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """They cross if there is no such first stage."""
        if (lower > upper).any():
            return lower, upper
        for limits, side in ((self.program.row_lower, lower), (self.program.row_upper, upper)):
            limits.reshape(2 * self.count, -1)[:, -self.count :] = side
        least, most = np.split(self.batch.relax(self.each[:-1], self.each).bound, 2)
        return np.maximum(lower, least), SIMPLEX_ROW - most

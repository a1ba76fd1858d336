"""Branches on the tenders of a continuous first stage (Ahmed, Tawarmalani and Sahinidis 2004).

A node holds the solutions whose points need between `lower` and `upper` of each tender. Every part could take
its cheapest point at `upper`. What it loses when one tender alone is smaller is a step function, and the
master charges the convex envelope of the parts' sum. That is exact but for parts with steps in several tenders.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Floats, Ints
from brickwork.model.program import Program
from brickwork.model.segments import heads
from brickwork.model.tolerances import ROUNDING, SIMPLEX_ROW
from brickwork.search.nodes import NodeQueue
from brickwork.search.state import Stalled
from brickwork.simplex.batch import solve_small
from brickwork.stochastic.benders.recourse import Recourse
from brickwork.stochastic.enumeration.choices import Choices

# A master that needs more nodes is too hard to be solved again and again.
MASTER_NODES = 10_000


@dataclass(frozen=True, eq=False)
class _Node:
    lower: Floats
    upper: Floats
    parts: Ints  # those whose cheapest point may depend on the tenders
    settled: float  # the cost of the others
    bound: float = -math.inf


class TenderSearch:
    def __init__(self, choices: Choices, recourse: Recourse) -> None:
        self.choices, self.recourse, self.search = choices, recourse, recourse.search
        self.count = choices.tenders.shape[0]
        self.rows = sparse.vstack([recourse.first.matrix, choices.tenders]).tocsc()
        self.nodes: NodeQueue[_Node] = NodeQueue()

    def run(self) -> None:
        self.search.phase("branching on the tenders")
        choices, lower = self.choices, np.full(self.count, -np.inf)
        np.maximum.at(lower, choices.tender, choices.need.min(axis=1))
        most = np.full(self.count, -np.inf)
        np.maximum.at(
            most, choices.tender, np.where(choices.need < np.inf, choices.need, -np.inf).max(axis=1)
        )
        self.nodes.push(_Node(lower, np.minimum(most, self._attainable()), np.arange(len(choices.cost)), 0.0))
        while self.nodes and not self.search.done:
            self.search.check()
            self.recourse.spend(1)
            if (node := self.nodes.pop()).bound >= self.search.target:
                self.nodes.close(node.bound)
            else:
                self._explore(node)
            self.search.raise_bound(self.nodes.bound)

    def _attainable(self) -> Floats:
        first = self.recourse.first._with(offset=0.0)
        costs = (-self.choices.tenders[[tender]].toarray()[0] for tender in range(self.count))
        return SIMPLEX_ROW - np.array(
            [solve_small(first._with(cost=c), self.search.workers, 1)[0] for c in costs]
        )

    def _explore(self, node: _Node) -> None:
        choices, lower = self.choices, node.lower.copy()
        tender, need, cost = choices.tender[node.parts], choices.need[node.parts], choices.cost[node.parts]
        fits = (need <= node.upper[tender][:, None]).all(axis=2)
        if not fits.any(axis=1).all():
            return
        each, best = np.arange(len(cost)), fits.argmax(axis=1)
        least = np.minimum.accumulate(np.where(fits[..., None], need, np.inf), axis=1)
        np.maximum.at(lower, tender, least[:, -1])
        base, wanted = cost[each, best], need[each, best]
        varies = wanted > lower[tender]
        # Below each record of least need, the part pays for the next point.
        part, point, slot = np.nonzero(
            (least[:, 1:] < least[:, :-1])
            & (least[:, :-1] > lower[tender][:, None])
            & (least[:, :-1] < np.inf)
        )
        order = np.lexsort((point, slot, part))
        part, point, slot = part[order], point[order], slot[order]
        paid = cost[part, point + 1]
        before = np.where(heads(part, slot), base[part], np.roll(paid, 1))
        steps = tender[part, slot], least[part, point, slot], (paid - before) / varies.sum(axis=1)[part]
        at_upper = node.settled + float(base.sum())
        bound, x, charged = self._master(lower, *steps, at_upper - ROUNDING * float(np.abs(base).sum()))
        bound = max(bound, node.bound)
        if x is None:
            self.nodes.close(bound)
            return
        level = np.maximum(choices.tenders @ x + SIMPLEX_ROW, lower)
        usable = fits & (need <= level[tender][:, None]).all(axis=2)
        loss = np.where(usable.any(axis=1), cost[each, usable.argmax(axis=1)] - base, np.inf)
        if self.recourse.first_cost(x) + at_upper + loss.sum() < self.search.best:
            self._offer(x)
        short = wanted > level[tender]
        if bound >= self.search.target or not short.any():
            self.nodes.close(bound)
            return
        blame = short * (np.minimum(loss, 1e30) / np.maximum(short.sum(axis=1), 1))[:, None]
        error = np.bincount(tender.ravel(), blame.ravel(), self.count) - charged
        chosen = int(np.where(np.bincount(tender[short], minlength=self.count) > 0, error, -np.inf).argmax())
        unsettled = varies.any(axis=1)
        needs = need[fits[..., None] & ((tender == chosen) & unsettled[:, None])[:, None]]
        rest = _Node(
            lower, node.upper, node.parts[unsettled], node.settled + float(base[~unsettled].sum()), bound
        )
        self._divide(rest, chosen, level[chosen], needs)

    def _divide(self, node: _Node, tender: int, level: float, needs: Floats) -> None:
        """Between the master's level and the middle, so that neither half is a sliver."""
        split = min((2 * level + node.lower[tender] + needs.max()) / 4, np.nextafter(needs.max(), -np.inf))
        lower, upper = node.lower.copy(), node.upper.copy()
        upper[tender], lower[tender] = split, needs[needs > split].min()
        self.nodes.push(replace(node, upper=upper))
        self.nodes.push(replace(node, lower=lower))

    def _master(
        self, lower: Floats, tender: Ints, level: Floats, step: Floats, constant: float
    ) -> tuple[float, Floats | None, Floats]:
        """A bound, the first stage if that is below the incumbent, and what each tender is charged."""
        first, count, search = self.recourse.first, self.count, self.search
        tender, level, step = (
            np.append(tender, np.arange(count)),
            np.append(level, lower),
            np.append(step, np.zeros(count)),
        )
        order = np.lexsort((-level, tender))
        tender, level, above = tender[order], level[order], np.cumsum(step[order]) - step[order]
        loss = above - above[heads(tender)][tender]
        height, mixed, ones = self.rows.shape[0], len(level), np.ones(count)
        entries = np.column_stack([-level, np.ones(mixed)]).ravel()
        rows = np.column_stack([height - count + tender, height + tender]).ravel()
        starts = np.append(self.rows.indptr, self.rows.nnz + 2 * np.arange(1, mixed + 1))
        parts = np.append(self.rows.data, entries), np.append(self.rows.indices, rows), starts
        master = Program(
            np.append(first.cost, loss),
            sparse.csc_array(parts, (height + count, len(starts) - 1)),
            np.concatenate([first.row_lower, 0 * ones, ones]),
            np.concatenate([first.row_upper, np.inf * ones, ones]),
            *(np.pad(first.lower, (0, mixed)), np.append(first.upper, np.ones(mixed))),
            np.pad(first.integer, (0, mixed)),
            offset=first.offset + constant,
        )
        bound, x = solve_small(master, search.workers, MASTER_NODES, search.best)
        if x is None and bound < search.target:
            raise Stalled("the first stage alone is too hard, or unbounded")
        if x is None:
            return bound, None, ones
        return bound, x[: len(first.cost)], np.bincount(tender, loss * x[len(first.cost) :], count)

    def _offer(self, x: Floats) -> None:
        choices = self.choices
        usable = (choices.need <= (choices.tenders @ x + 2 * SIMPLEX_ROW)[choices.tender][:, None]).all(
            axis=2
        )
        if usable.any(axis=1).all():
            chosen = usable.argmax(axis=1)
            value = self.recourse.first_cost(x) + float(choices.cost[np.arange(len(chosen)), chosen].sum())
            self.recourse.offer(value, x, choices.solution(chosen))

"""Lists all points within a node's gap, and solves that integer program (Baldacci et al. 2008)."""

import math

import numpy as np
from scipy import sparse

from brickwork.highs.referee import highs_noise
from brickwork.highs.run import run_highs
from brickwork.model.arrays import Floats
from brickwork.model.checker import check
from brickwork.model.program import Program
from brickwork.nfold.branching.columns import Column, columns_in, spelled, usage_of
from brickwork.nfold.branching.node import Blocks, Subproblems
from brickwork.search.state import Search
from brickwork.simplex.batch import solve_small

# Tests turn this off.
LISTING = True
# For each unit of effort: the points in all, the native solver's nodes times entries, and the nodes of HiGHS.
POINTS, NATIVE_WORK, HIGHS_NODES = 2_000, 2_000_000, 10
# HiGHS joins from this effort on, since it spends a second on the root.
HIGHS_EFFORT = 16
# The seconds that a point takes, and a unit of effort on the integer program.
POINT_WORK, SOLVING_WORK = 1e-5, 0.05


class Listing:
    def __init__(self, blocks: Blocks, search: Search) -> None:
        self.blocks, self.search, self.formulation = blocks, search, blocks.formulation
        self.applies = LISTING and all(pricer.lists_near_points for pricer in blocks.pricers)
        self.work = 0.0

    def offer(self, arranged: Floats) -> None:
        bricks, x = self.formulation.bricks, np.empty(len(arranged))
        x[bricks.order] = (
            np.where(bricks.integer, np.rint(arranged), arranged.clip(bricks.lower, bricks.upper)) + 0.0
        )
        if (verdict := check(self.search.program, x)).accepted:
            self.search.offer(verdict.objective, lambda: x)

    def closes(self, subproblems: Subproblems, prices: Floats, cutoff: float, effort: int = 1) -> bool:
        """Whether the node has no solution below the cutoff, apart from one that went to the search."""
        if not self.applies or (columns := self._listed(subproblems, prices, cutoff, effort)) is None:
            return False
        search, program = self.search, self._program(subproblems, columns)
        nodes, gap = effort * NATIVE_WORK // (program.matrix.nnz + 200), 0.99 * search.step
        self.work += effort * SOLVING_WORK
        if not len(program.cost):
            return False
        bound, x = solve_small(program, search.workers, nodes, cutoff, gap)
        self._offer_copies(subproblems, columns, x)
        if effort >= HIGHS_EFFORT and search.attainable(bound) < (cutoff := min(cutoff, search.target)):
            answer = run_highs(
                program,
                search,
                absolute_gap=gap,
                cutoff=cutoff,
                node_limit=effort * HIGHS_NODES,
                presolve=False,
            )
            self._offer_copies(subproblems, columns, answer.x)
            bound = (
                cutoff if answer.bound >= cutoff else answer.bound - highs_noise(answer.bound, search.step)
            )
        return search.attainable(bound) >= min(cutoff, search.target)

    def _listed(
        self, subproblems: Subproblems, prices: Floats, cutoff: float, effort: int
    ) -> list[Column] | None:
        pricing, most = (
            subproblems.price(prices, 1),
            effort * POINTS // self.blocks.kinds,
        )
        self.work += effort * POINTS * POINT_WORK
        # Points with an upper limit may be cheaper than the least of the others.
        limited = (subproblems.cost - subproblems.usage @ prices - pricing.least[subproblems.brick])[
            subproblems.capped
        ]
        allowance, tables = cutoff - pricing.bound - limited.min(initial=0), []
        if math.isnan(allowance) or allowance < 0:
            return None
        for _, table, complete in subproblems.near(prices, allowance, max(most, 2)):
            if (complete < allowance).any():
                return None
            tables.append(table)
        return [column for table in tables for column in columns_in(table, np.arange(len(table.cost)))]

    def _program(self, subproblems: Subproblems, columns: list[Column]) -> Program:
        """The copies at each point, and then the lone columns."""
        bricks, linking, lone = subproblems.bricks, self.formulation.linking, self.blocks.lone
        models, brick = np.flatnonzero(self.blocks.copies), np.array([each.brick for each in columns], int)
        convexity = sparse.csr_array(
            (np.ones(len(brick)), (np.searchsorted(models, brick), np.arange(len(brick)))),
            shape=(len(models), len(brick) + len(lone)),
        )
        usage = sparse.vstack([usage_of(columns, len(linking)), bricks.linking[lone]])
        room = dict(zip(subproblems.columns, subproblems.room.tolist(), strict=True))
        most = np.minimum([room.get(each, math.inf) for each in columns], subproblems.copies[brick])
        return Program(
            np.append([each.cost for each in columns], bricks.cost[lone]),
            sparse.vstack([usage.T, convexity], format="csr"),
            np.append(linking.lower - subproblems.used, subproblems.copies[models]),
            np.append(linking.upper - subproblems.used, subproblems.copies[models]),
            np.append(0 * most, bricks.lower[lone]),
            np.append(most, bricks.upper[lone]),
            np.append(np.ones(len(columns), bool), bricks.integer[lone]),
            offset=subproblems.constant,
        )

    def _offer_copies(self, subproblems: Subproblems, columns: list[Column], copies: Floats | None) -> None:
        if copies is not None:
            taken = np.flatnonzero(copies[: len(columns)] > 0.5)
            chosen = [*(columns[place] for place in taken), *subproblems.columns]
            x = spelled(chosen, np.append(copies[taken], subproblems.fixed), self.formulation)
            x[self.blocks.lone] = copies[len(columns) :]
            self.offer(x)

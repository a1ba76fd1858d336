"""The blocks as the master sees them: prices give its cuts, and the n-fold engine its solutions."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from brickwork.four_block.prices import Priced, PriceSearch
from brickwork.four_block.shares import Shares
from brickwork.model.arrays import Floats
from brickwork.model.checker import check
from brickwork.model.fixed_columns import FixedColumns
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.nfold.engine import solve_nfold
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.benders.oracle import Oracle
from brickwork.stochastic.benders.recourse import key_of
from brickwork.stochastic.presolve.implied_bounds import with_implied_bounds
from brickwork.structure.detection import Decomposition, detect


class PricedRecourse(Oracle):
    """Of a point, only the linking columns count, not the shares."""

    def __init__(self, program: Program, found: Decomposition, search: Search) -> None:
        self.shares = shares = Shares.of(*_tightened(program, found))
        super().__init__(shares.staged, shares.groups, search)
        self.found, self.columns = found, shares.linking_columns
        self.linked = self.decisions = np.arange(len(self.first.cost)) < len(self.columns)
        self.limits = program.row_lower[shares.rows], program.row_upper[shares.rows]
        self.own_usage = program.matrix[shares.rows][:, self.columns]
        self.rows = self.rows[np.asarray(abs(self.rows.slope) @ ~self.decisions) == 0]
        self.prices = PriceSearch(shares, search)
        self.evaluated: dict[bytes, float] = {}
        self._last: tuple[bytes, Priced] | None = None

    def relax(self, point: Floats) -> float:
        return self.first_cost(point) + self._priced(point).value

    def evaluate(self, point: Floats, thorough: bool = True) -> float:
        search, values = self.search, point[: len(self.columns)]
        if (key := key_of(values)) in self.evaluated:
            return self.evaluated[key]
        if self.breaks_rows(point):
            return math.inf
        if (bound := self.relax(point)) >= search.target:
            return bound
        known = search.best
        x = np.empty(len(search.program.cost))
        x[self.columns], x[self.shares.order[len(point) :]] = values, self._priced(point).x
        if (verdict := check(search.program, x)).accepted:
            search.offer(verdict.objective, lambda: x)
        if thorough and bound < search.target:
            fixed = FixedColumns.of(search.program, self.columns, values)
            inner, blocks = _SearchAtPoint(fixed, search), detect(fixed.program, self.found.row_blocks)
            with suppress(Stalled):
                if blocks.kind != "none":
                    solve_nfold(blocks, inner)
            bound = self.evaluated[key] = max(bound, inner.bound)
        if search.best < known:
            search.prices = dict(
                zip(self.shares.rows.tolist(), (-self._priced(point).prices).tolist(), strict=True)
            )
        return bound

    def _priced(self, point: Floats) -> Priced:
        values = point[: len(self.columns)]
        if not (self._last and self._last[0] == key_of(values)):
            lower, upper = (limit - self.own_usage @ values for limit in self.limits)
            priced = self.prices.best(point, lower, upper, self.search.best - self.first_cost(point))
            self.add(priced.cuts)
            self._last, self.passes = (key_of(values), priced), self.prices.passes
        return self._last[1]


def _tightened(program: Program, found: Decomposition) -> tuple[Program, Decomposition]:
    """Implied bounds follow the program's own rows, each in the block of its column."""
    parent = np.append(-1, np.zeros(found.blocks, np.int64))
    tree = ScenarioTree(parent, found.column_blocks + 1, np.maximum(found.row_blocks + 1, 0))
    program, tree = with_implied_bounds(program, tree)
    added = tree.row_node[len(found.row_blocks) :] - 1
    return program, replace(found, row_blocks=np.append(found.row_blocks, added))


class _SearchAtPoint(Search):
    """Passes its solutions on, and is done as soon as it cannot beat `outer`."""

    def __init__(self, fixed: FixedColumns, outer: Search) -> None:
        super().__init__(fixed.program, outer.gap, outer.deadline, outer.workers, outer.seed)
        self._fixed, self._outer = fixed, outer
        self.gap, self.absolute_gap = outer.gap / 2, outer.absolute_gap / 2

    def offer(self, value: float, build: Callable[[], Floats], finder: str | None = None) -> None:
        super().offer(value, build, finder)
        self._outer.offer(value, lambda: self._fixed.restored(build()))

    @property
    def done(self) -> bool:
        return super().done or self.bound >= self._outer.target

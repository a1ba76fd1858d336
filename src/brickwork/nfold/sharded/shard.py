"""Some of the bricks, and the questions that the engine can ask them. No answer depends on an earlier one."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from brickwork._kernels import Workers, reduced_costs
from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.checker import check
from brickwork.model.derived import part_of
from brickwork.model.program import Program
from brickwork.model.segments import smallest
from brickwork.nfold.colgen.choice import Choice, Reference
from brickwork.nfold.colgen.lagrangian import LagrangianBound
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.colgen.solution import columns_of
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.pricing.assignment import assign_pricers
from brickwork.nfold.pricing.points import PointTable
from brickwork.nfold.sharded.outline import Sketch
from brickwork.search.state import Search, Stalled, objective_step
from brickwork.structure.detection import IDLE, LINKING, Decomposition


@dataclass(frozen=True, eq=False)
class Pane:
    """A shard's part of a window: its open bricks as a program, and the others at their cheapest points."""

    columns: Ints  # of the open bricks, in the shard
    program: Program  # with the linking rows first
    cheapest: Floats  # the open bricks' cheapest points
    totals: Floats  # of the closed bricks: their cost, then their usage
    sizes: Floats  # the sums of those terms' sizes
    margin: float  # the least reduced cost of any other point of a closed brick


@dataclass(frozen=True, eq=False)
class Cheapest:
    """A cheapest point of every brick, in one bit for each column if that is enough."""

    values: Floats | bytes
    columns: int

    @classmethod
    def of(cls, x: Floats) -> Self:
        return cls(np.packbits(x == 1).tobytes() if ((x == 0) | (x == 1)).all() else x, len(x))

    def unpacked(self) -> Floats:
        if isinstance(self.values, bytes):
            return np.unpackbits(np.frombuffer(self.values, np.uint8), count=self.columns).astype(float)
        return self.values.copy()


class BrickShard:
    """`program` minimises. Its first `linking` rows are all the linking rows, with their limits."""

    def __init__(self, program: Program, linking: int, column_blocks: Ints, workers: Workers) -> None:
        matrix, own = program.matrix, np.arange(len(program.row_lower)) >= linking
        filled = own & (np.diff(matrix.indptr) > 0)
        row_blocks = np.where(own, np.int32(IDLE), np.int32(LINKING))
        row_blocks[filled] = column_blocks[matrix.indices[matrix.indptr[:-1][filled]]]
        self.bricks = Decomposition("n-fold", int(column_blocks.max()) + 1, row_blocks, column_blocks)
        self.linking = linking
        self.program = program._with(
            row_lower=np.where(own, program.row_lower, -np.inf),
            row_upper=np.where(own, program.row_upper, np.inf),
            offset=0.0,
        )
        # Limits of 0 still say which way a row may be priced, and add nothing to the shard's bound.
        lower, upper = (
            np.where(own | np.isinf(side), side, 0.0) for side in (program.row_lower, program.row_upper)
        )
        share = self.program._with(row_lower=lower, row_upper=upper)
        search = Search(share, workers=workers)
        formulation = Formulation.of(share, self.bricks, workers)
        self.pool = ColumnPool.of(assign_pricers(formulation, search), search, np.zeros(linking))
        self._last: tuple[bytes, LagrangianBound, Floats] | None = None

    def sketch(self) -> Sketch:
        program, pool = self.program, self.pool
        unlisted = np.zeros(self.bricks.blocks, bool)
        for pricer, kinds in pool.pricers.items():
            unlisted[pool.table.owner[kinds]] = not pricer.lists_near_points
        return Sketch(
            bricks=self.bricks.blocks,
            columns=len(program.cost),
            open_columns=int(unlisted[pool.formulation.identical.model_of][self.bricks.column_blocks].sum()),
            linking=pool.linking,
            entries=np.diff(program.matrix.indptr[: self.linking + 1]).astype(float),
            cost_scale=pool.formulation.cost_scale,
            cost_step=(objective_step(program) or math.nan) if program.cost.any() else 0.0,
            cost_ceiling=pool.formulation.cost_ceiling,
            infeasible=pool.lacks_a_point,
        )

    def sums(self, prices: Floats, softness: float, full: bool) -> Floats:
        self.pool.refresh(prices, softness * self.bricks.blocks / 100)
        return self.pool.softened_sums(prices, softness, full)

    def bound(self, prices: Floats) -> float:
        """The bricks' share of the Lagrangian bound."""
        return LagrangianBound.at(prices, self.pool).bound

    def pane(self, prices: Floats, most: int, by_row: Ints) -> Pane:
        """Open the `most` bricks that are nearest to another point, and all whose points are not known.

        Among the bricks of each linking row, as many are opened as `by_row` says.
        """
        dual, x = self._cheapest(prices)
        margins = self._margins(dual)
        opened = margins == -np.inf
        opened[smallest(margins, most + int(opened.sum()))] = True
        for row in np.flatnonzero(by_row):
            own = self._members.indices[self._members.indptr[row] : self._members.indptr[row + 1]]
            opened[own[smallest(margins[own], int(by_row[row]))]] = True
        columns = np.flatnonzero(opened[self.bricks.column_blocks])
        row_blocks, program = self.bricks.row_blocks, self.program
        rows = np.flatnonzero(np.where(row_blocks >= 0, opened[row_blocks.clip(0)], row_blocks == LINKING))
        margin = float(margins[~opened].min(initial=np.inf))
        part = part_of(program, rows, columns)
        return Pane(columns, part, x[columns], *self._closed_totals(x, columns), margin)

    def margins_by_group(self, prices: Floats, columns: Ints, groups: Ints) -> Floats:
        """The least margin of each group's bricks without `columns`, given the linking rows' `groups`.

        A brick in several groups shares its margin among them. Group 0 has the bricks of no other.
        """
        margins = self._margins(self._cheapest(prices)[0])
        margins[self.bricks.column_blocks[columns]] = np.inf
        rows, least = np.flatnonzero(groups), np.full(groups.max() + 1, np.inf)
        merged = sparse.csr_array((np.ones(len(rows), bool), (groups[rows], rows)), (len(least), len(groups)))
        group, brick = (merged @ self._members).nonzero()
        shares = np.bincount(brick, minlength=len(margins))
        np.minimum.at(least, group, margins[brick] / shares[brick])
        least[0] = margins[shares == 0].min(initial=np.inf)
        return least

    @cached_property
    def _members(self) -> "sparse.csr_array[Any]":
        """Which bricks each linking row has."""
        matrix = self.program.matrix
        starts = matrix.indptr[: self.linking + 1].copy()
        bricks = self.bricks.column_blocks[matrix.indices[: starts[-1]]]
        members = sparse.csr_array(
            (np.ones(len(bricks), bool), bricks, starts), (self.linking, self.bricks.blocks)
        )
        members.sum_duplicates()
        return members

    def closed_part(self, prices: Floats, columns: Ints) -> tuple[Cheapest, Floats]:
        """The cheapest points, checked against the bricks' own rows, and their totals without `columns`."""
        x = self._cheapest(prices)[1]
        if not check(self.program, x).accepted:
            raise Stalled("a brick's cheapest point fails its check")
        return Cheapest.of(x), self._closed_totals(x, columns)[0]

    def _cheapest(self, prices: Floats) -> tuple[LagrangianBound, Floats]:
        if self._last is None or self._last[0] != prices.tobytes():
            pool = self.pool
            dual = LagrangianBound.at(prices, pool)
            choice = Choice(Reference.of(dual.table, dual.best), np.zeros(0, int), np.zeros(0))
            self._last = (
                prices.tobytes(),
                dual,
                columns_of(choice, pool.formulation.bricks, pool.formulation.identical),
            )
        return self._last[1:]

    def _closed_totals(self, x: Floats, columns: Ints) -> tuple[Floats, Floats]:
        closed, matrix = x.copy(), self.program.matrix
        closed[columns] = 0
        totals = np.zeros((2, self.linking + 1))
        for place in range(self.linking + 1):
            terms = _terms(matrix, place - 1, closed) if place else self.program.cost * closed
            # NumPy's `sum` is pairwise, so its error does not grow with the number of bricks.
            totals[:, place] = terms.sum(), np.abs(terms).sum()
        return totals[0], totals[1]

    def _margins(self, dual: LagrangianBound) -> Floats:
        """What it costs each brick at least to leave its cheapest point. -inf if it must be open."""
        pool, table = self.pool, dual.table
        of_kinds = _next_cheapest(table, dual.reduced, dual.best)
        of_kinds[table.rays[dual.reduced[dual.best[table.rays]] > 0]] = -np.inf  # these rays pay
        for kinds, two, complete in pool.near(dual.prices, np.inf, 2):
            second = _next_cheapest(two, *reduced_costs(two, dual.prices, pool.workers)[:2])
            of_kinds[kinds] = np.where(complete > 0, np.minimum(second, complete), -np.inf)
        of_models = np.full(self.bricks.blocks, np.inf)
        np.minimum.at(of_models, table.owner, of_kinds)
        return of_models[pool.formulation.identical.model_of]


def _terms(matrix: Matrix, row: int, x: Floats) -> Floats:
    span = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return matrix.data[span] * x[matrix.indices[span]]


def _next_cheapest(table: PointTable, reduced: Floats, best: Ints) -> Floats:
    """A point that blends has other points arbitrarily near it."""
    others = reduced.copy()
    others[best] = np.where(table.blends[best], 0.0, np.inf)
    return np.minimum.reduceat(others, table.starts[:-1])

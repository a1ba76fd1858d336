"""Some of the bricks, and the questions that the engine can ask them. No answer depends on an earlier one."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork._kernels import Workers, points_within, reduced_costs
from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.checker import check
from brickwork.model.derived import part_of
from brickwork.model.program import Program
from brickwork.model.segments import smallest
from brickwork.nfold.catalog import Catalog
from brickwork.nfold.choice import Choice, Reference
from brickwork.nfold.handover import pricing_pays
from brickwork.nfold.pricing import Pricing
from brickwork.nfold.relaxation import cheapest_sums
from brickwork.nfold.sharded.outline import Sketch
from brickwork.nfold.solution import columns_of
from brickwork.nfold.table import Table
from brickwork.search.state import Search, Stalled, objective_step
from brickwork.structure.detection import IDLE, LINKING, Decomposition


@dataclass(frozen=True, eq=False)
class Pane:
    """A shard's part of a window: its open bricks as a program, and the others at their cheapest points."""

    columns: Ints  # of the open bricks, in the shard
    program: Program  # with the linking rows first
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
        self.catalog = Catalog(self.bricks, Search(share, workers=workers))
        self.priceable = not len(self.catalog.opaque) or pricing_pays(self.catalog)
        if self.priceable:
            self.catalog.find_first_points()
        self._last: tuple[bytes, Pricing, Floats] | None = None

    def sketch(self) -> Sketch:
        program, catalog = self.program, self.catalog
        return Sketch(
            bricks=self.bricks.blocks,
            columns=len(program.cost),
            linking=catalog.linking,
            entries=np.diff(program.matrix.indptr[: self.linking + 1]).astype(float),
            cost_scale=catalog.cost_scale,
            cost_step=(objective_step(program) or math.nan) if program.cost.any() else 0.0,
            dearest=catalog.dearest,
            infeasible=catalog.lacks_a_point,
            priceable=self.priceable,
        )

    def sums(self, prices: Floats) -> Floats:
        """The cost, then the usage, of the cheapest points."""
        return np.append(*cheapest_sums(self.catalog, prices))

    def bound(self, prices: Floats) -> float:
        """The bricks' share of the Lagrangian bound."""
        return Pricing.at(prices, self.catalog).bound

    def pane(self, prices: Floats, most: int) -> Pane:
        """Open the `most` bricks that are nearest to another point, and all whose points are not known."""
        pricing, x = self._cheapest(prices)
        margins = self._margins(pricing)
        opened = margins == -np.inf
        opened[smallest(margins, most + int(opened.sum()))] = True
        columns = np.flatnonzero(opened[self.bricks.column_blocks])
        row_blocks, program = self.bricks.row_blocks, self.program
        rows = np.flatnonzero(np.where(row_blocks >= 0, opened[row_blocks.clip(0)], row_blocks == LINKING))
        margin = float(margins[~opened].min(initial=np.inf))
        return Pane(columns, part_of(program, rows, columns), *self._closed_totals(x, columns), margin)

    def closed_part(self, prices: Floats, columns: Ints) -> tuple[Cheapest, Floats]:
        """The cheapest points, checked against the bricks' own rows, and their totals without `columns`."""
        x = self._cheapest(prices)[1]
        if not check(self.program, x).accepted:
            raise Stalled("a brick's cheapest point fails its check")
        return Cheapest.of(x), self._closed_totals(x, columns)[0]

    def _cheapest(self, prices: Floats) -> tuple[Pricing, Floats]:
        if self._last is None or self._last[0] != prices.tobytes():
            catalog = self.catalog
            pricing = Pricing.at(prices, catalog)
            choice = Choice(Reference.of(pricing.table, pricing.best), np.zeros(0, int), np.zeros(0))
            self._last = prices.tobytes(), pricing, columns_of(choice, catalog.blocks, catalog.twins)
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

    def _margins(self, pricing: Pricing) -> Floats:
        """What it costs each brick at least to leave its cheapest point. -inf if it must be open."""
        catalog, table = self.catalog, pricing.table
        of_kinds = _next_cheapest(table, pricing.reduced, pricing.best)
        of_kinds[table.rays[pricing.reduced[pricing.best[table.rays]] > 0]] = -np.inf  # these rays pay
        of_kinds[catalog.opaque.kinds] = -np.inf
        if len(catalog.programmed):
            blocks, prices, workers = catalog.blocks, pricing.prices, catalog.workers
            arrays, complete = points_within(blocks, catalog.programmed, prices, np.inf, 2, workers)
            two = Table.from_kernel(arrays, blocks, catalog.twins)
            second = _next_cheapest(two, *reduced_costs(two, prices, workers)[:2])
            of_kinds[catalog.programmed_kinds] = np.minimum(second, complete)
        of_models = np.full(self.bricks.blocks, np.inf)
        np.minimum.at(of_models, table.owner, of_kinds)
        margins = np.empty_like(of_models)
        margins[catalog.twins.members] = np.repeat(of_models, np.diff(catalog.twins.starts))
        return margins


def _terms(matrix: Matrix, row: int, x: Floats) -> Floats:
    span = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return matrix.data[span] * x[matrix.indices[span]]


def _next_cheapest(table: Table, reduced: Floats, best: Ints) -> Floats:
    """An option that blends has other points arbitrarily near it."""
    others = reduced.copy()
    others[best] = np.where(table.blends[best], 0.0, np.inf)
    return np.minimum.reduceat(others, table.starts[:-1])

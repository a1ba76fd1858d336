"""A program's top-level blocks, whatever links them, and all of them as one batch of small programs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from brickwork._kernels import Workers
from brickwork.model.activity import activity_limits
from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.model.segments import owners, starts_of
from brickwork.simplex.batch import Batch
from brickwork.structure.detection import Decomposition


@dataclass(frozen=True, eq=False)
class Partition:
    """The block of each row and column of `program`. It is negative for those of the border."""

    program: Program
    count: int
    row_blocks: Ints
    column_blocks: Ints

    @classmethod
    def of(cls, program: Program, found: Decomposition | ScenarioTree | None) -> Self | None:
        if found is None or found.summary.blocks < 2:
            return None
        if isinstance(found, Decomposition):
            return cls(program, found.summary.blocks, found.row_blocks, found.column_blocks)
        top = np.arange(len(found.parent))
        while (deep := found.parent[top] > 0).any():
            top[deep] = found.parent[top[deep]]
        return cls(program, found.summary.blocks, top[found.row_node] - 1, top[found.column_node] - 1)

    @cached_property
    def linking_columns(self) -> Ints:
        return np.flatnonzero(self.column_blocks < 0)

    @cached_property
    def linking_rows(self) -> Ints:
        """The rows of the border that limit columns of blocks."""
        program = self.program
        limited = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
        border = np.flatnonzero((self.row_blocks < 0) & limited)
        return border[np.flatnonzero(abs(program.matrix[border]) @ (self.column_blocks >= 0) * 1.0)]

    def rows_in(self, blocks: Flags, border: bool = False) -> Flags:
        return np.append(blocks, border)[np.maximum(self.row_blocks, -1)]

    def columns_in(self, blocks: Flags, border: bool = False) -> Flags:
        return np.append(blocks, border)[np.maximum(self.column_blocks, -1)]

    def row_sums(self, values: Floats) -> Floats:
        return _sums(self.row_blocks, values, self.count)

    def column_sums(self, values: Floats) -> Floats:
        return _sums(self.column_blocks, values, self.count)


class BlockBatch:
    """Each block alone: without the border's rows and columns."""

    def __init__(self, partition: Partition, workers: Workers, with_duals: bool = False) -> None:
        self.program, self._blocks = partition.program, np.arange(partition.count)
        self._linking = partition.linking_columns
        self._rows, self._row_starts = _grouped(partition.row_blocks, partition.count)
        self._columns, column_starts = _grouped(partition.column_blocks, partition.count)
        matrix = self.program.matrix[self._rows][:, self._columns]
        # A cut's slope in a shared column that only shifts each block's k-th row is that row's dual.
        self._shared = int(np.diff(self._row_starts).max()) if with_duals else 0
        if self._shared:
            rows = np.arange(len(self._rows))
            places = rows, rows - self._row_starts[owners(self._row_starts)]
            shifts: Matrix = sparse.csr_array((-np.ones(len(rows)), places), shape=(len(rows), self._shared))
            matrix = sparse.csr_array(sparse.hstack([shifts, matrix], format="csr"))
        self._alone = Program(np.zeros(matrix.shape[1]), matrix)
        self._batch = Batch(self._shared, workers)
        self._batch.add(self._alone.matrix, column_starts + self._shared, self._row_starts)

    def relax(self, cost: Floats, used: Floats | float) -> tuple[Floats, Floats, Floats]:
        """Each block's bound as a linear program, and the solutions and duals in the program's order.

        `used` is what the border's columns take of each row.
        """
        self._load(cost, used, used)
        edges = np.arange(len(self._blocks) + 1)
        relaxed = self._batch.relax(self._blocks, edges, np.zeros(self._shared), keep=True)
        x, duals, slope = np.zeros_like(cost), np.zeros_like(self.program.row_lower), relaxed.slope
        x[self._columns] = self._batch.solution()
        duals[self._rows[self._row_starts[owners(slope.indptr)] + slope.indices]] = slope.data
        return relaxed.bound, x, duals

    def search_points(self, nodes: int) -> tuple[Flags, Flags]:
        """Which blocks have a point, and which are proved to have none.

        Each row gets from the border's columns whatever suits it within their bounds.
        """
        program, linking = self.program, self._linking
        used = activity_limits(program.matrix[:, linking], program.lower[linking], program.upper[linking])
        self._load(np.zeros_like(program.cost), *used)
        optima = self._batch.solve(self._blocks, nodes)
        return optima.value < np.inf, optima.bound == np.inf

    def _load(self, cost: Floats, least_used: Floats | float, most_used: Floats | float) -> None:
        program, rows, columns = self.program, self._rows, self._columns
        self._alone = self._alone._with(
            cost=cost[columns],
            lower=program.lower[columns],
            upper=program.upper[columns],
            integer=program.integer[columns],
            row_lower=(program.row_lower - most_used)[rows],
            row_upper=(program.row_upper - least_used)[rows],
        )
        self._batch.set_data(self._alone)


def _grouped(blocks: Ints, count: int) -> tuple[Ints, Ints]:
    """The positions within blocks, block by block, and where each block starts among them."""
    inside = np.flatnonzero(blocks >= 0)
    order = np.sort(blocks[inside].astype(np.int64) << 32 | inside) & 0xFFFFFFFF
    return order, starts_of(np.bincount(blocks[inside], minlength=count))


def _sums(blocks: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(np.maximum(blocks, -1) + 1, values, count + 1)[1:].astype(np.float64)

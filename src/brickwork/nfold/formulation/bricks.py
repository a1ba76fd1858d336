"""A program with its columns and rows in the order of its bricks, as the kernels read it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from brickwork._kernels import Workers, gather, gather_lines, group_by, transpose_bricks
from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.program import Program
from brickwork.model.tolerances import PRINTED_ROW, ROUNDING
from brickwork.nfold.formulation.linking import LinkingRows
from brickwork.structure.detection import Decomposition


@dataclass(frozen=True, eq=False)
class Bricks:
    """Brick `b` has the columns from `starts[b]` and the rows from `row_starts[b]` on."""

    order: Ints  # the program's column at each place
    starts: Ints
    row_starts: Ints
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    row_lower: Floats
    row_upper: Floats
    local: Matrix  # a row for each column, with its entries in its brick's rows
    linking: Matrix  # the same for the linking rows
    favoured: Floats
    slack: float = PRINTED_ROW
    rounding: float = ROUNDING

    @classmethod
    def of(
        cls, program: Program, decomposition: Decomposition, linking: LinkingRows, workers: Workers
    ) -> Self:
        starts, order = group_by(decomposition.column_blocks, decomposition.blocks)
        rows = np.flatnonzero(decomposition.row_blocks >= 0).astype(np.int32)
        row_starts, row_order = group_by(decomposition.row_blocks[rows], decomposition.blocks)
        rows, matrix = rows[row_order], program.matrix
        local = transpose_bricks(matrix, rows, row_starts, order, starts, workers)
        shared = gather_lines(matrix[linking.rows].tocsc(), order, workers)
        integer = program.integer if _all_equal(program.integer) else program.integer[order]
        lower = _arranged_bounds(
            program.lower, order, integer, lambda side: np.ceil(side - PRINTED_ROW), workers
        )
        upper = _arranged_bounds(
            program.upper, order, integer, lambda side: np.floor(side + PRINTED_ROW), workers
        )
        return cls(
            order=order,
            starts=starts,
            row_starts=row_starts,
            cost=gather(program.cost, order, workers),
            lower=lower,
            upper=upper,
            integer=integer,
            row_lower=gather(program.row_lower, rows, workers),
            row_upper=gather(program.row_upper, rows, workers),
            local=sparse.csr_array(local, shape=(len(order), len(rows))),
            linking=sparse.csr_array(shared, shape=(len(order), len(linking))),
            favoured=linking.favoured,
        )

    def __len__(self) -> int:
        return len(self.starts) - 1

    def program_of(self, brick: int) -> Program:
        """The brick alone, without its linking rows."""
        columns = slice(self.starts[brick], self.starts[brick + 1])
        rows = slice(self.row_starts[brick], self.row_starts[brick + 1])
        return Program(
            self.cost[columns],
            self.local[columns][:, rows].T,
            self.row_lower[rows],
            self.row_upper[rows],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
        )


def _all_equal(values: Floats | Flags) -> bool:
    """Bounds and flags are often the same for all columns, and then need no second copy."""
    return bool((values == values[0]).all())


def _arranged_bounds(
    bounds: Floats,
    order: NDArray[np.int32],
    integer: Flags,
    inwards: Callable[[Floats], Floats],
    workers: Workers,
) -> Floats:
    if _all_equal(bounds) and np.rint(bounds[0]) == bounds[0]:
        return bounds
    bounds = gather(bounds, order, workers)
    return np.where(integer, inwards(bounds), bounds)

"""A program with its columns and rows in the order of its bricks, as the kernels read it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from brickwork._kernels import group_by
from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.program import Program
from brickwork.model.tolerances import PRINTED_ROW, ROUNDING
from brickwork.nfold.linking import LinkingRows
from brickwork.structure.detection import Decomposition

_Scalar = TypeVar("_Scalar", bound=np.generic)

# From here on, a transposition takes far longer than the start of a thread.
THREADED_COLUMNS = 200_000


@dataclass(frozen=True, eq=False)
class Blocks:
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
        cls, program: Program, decomposition: Decomposition, linking: LinkingRows, threads: int = 1
    ) -> Self:
        starts, order = group_by(decomposition.column_blocks, decomposition.blocks)
        local_rows = np.flatnonzero(decomposition.row_blocks >= 0)
        row_starts, row_order = group_by(decomposition.row_blocks[local_rows], decomposition.blocks)
        local_rows = local_rows[row_order]
        place = np.empty_like(order)
        place[order] = np.arange(len(order), dtype=order.dtype)
        integer = _arranged(program.integer, order)
        lower, upper = _arranged(program.lower, order), _arranged(program.upper, order)
        # Each transposition is a pass of cache misses, and SciPy lets other threads run meanwhile.
        transposed = partial(_by_column, program.matrix, place)
        with ThreadPoolExecutor(threads) as pool:
            local, shared = (map if len(order) < THREADED_COLUMNS else pool.map)(
                transposed, (local_rows, linking.rows)
            )
        return cls(
            order=order,
            starts=starts,
            row_starts=row_starts,
            cost=program.cost[order],
            lower=lower if _whole(lower) else np.where(integer, np.ceil(lower - PRINTED_ROW), lower),
            upper=upper if _whole(upper) else np.where(integer, np.floor(upper + PRINTED_ROW), upper),
            integer=integer,
            row_lower=program.row_lower[local_rows],
            row_upper=program.row_upper[local_rows],
            local=local,
            linking=shared,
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


def _whole(values: Floats) -> bool:
    return bool((np.rint(values) == values).all())


def _arranged(values: NDArray[_Scalar], order: Ints) -> NDArray[_Scalar]:
    """Bounds and flags are often the same for all columns, and then need no second copy."""
    return values if (values == values[0]).all() else values[order]


def _by_column(matrix: Matrix, place: Ints, rows: Ints) -> Matrix:
    part = matrix[rows]
    moved = sparse.csc_array((part.data, place[part.indices], part.indptr), shape=part.shape[::-1])
    return moved.tocsr()

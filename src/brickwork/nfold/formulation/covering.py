"""Lets an equation be covered more than once where the surplus can be dropped, so its price has one sign."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.program import Program
from brickwork.model.segments import owners


@dataclass(frozen=True, eq=False)
class Covering:
    program: Program
    rows: Ints

    @classmethod
    def of(cls, source: Program, rows: Ints) -> Self | None:
        """Among these rows. Their columns must be integer, free of cost, and held up by no other row."""
        matrix = source.matrix
        row_of = owners(matrix.indptr)
        held = np.isfinite(np.where(matrix.data > 0, source.row_lower[row_of], source.row_upper[row_of]))
        free = (np.bincount(matrix.indices, held, len(source.cost)) == 1) & source.integer
        free &= (source.cost == 0) & (source.lower == 0)
        wrong = np.bincount(row_of, (matrix.data != 1) | ~free[matrix.indices], len(source.row_lower))
        limit = source.row_lower[rows]
        rows = rows[
            (wrong[rows] == 0) & (limit == source.row_upper[rows]) & (np.rint(limit) == limit) & (limit >= 0)
        ]
        if not len(rows):
            return None
        upper = source.row_upper.copy()
        upper[rows] = np.inf
        return cls(source._with(row_upper=upper), rows)

    def restored(self, x: Floats) -> Floats:
        part, x = self.program.matrix[self.rows], x.copy()
        values, row_of = x[part.indices], owners(part.indptr)
        before = np.cumsum(values) - values
        wanted = self.program.row_lower[self.rows][row_of] - (before - before[part.indptr[row_of]])
        x[part.indices] = wanted.clip(0, values)
        return x

    def restricted(self, x: Floats) -> Floats:
        return x

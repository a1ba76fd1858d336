"""What is left of a program when some of its columns have values."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.program import Program


@dataclass(frozen=True, eq=False)
class FixedColumns:
    """`program` has all the rows, and the columns `kept`. The values must lie within their bounds."""

    program: Program
    kept: Ints
    values: Floats  # of all columns, with 0 for the kept ones

    @classmethod
    def of(cls, source: Program, columns: Ints, values: Floats) -> Self:
        x, free = np.zeros(len(source.cost)), np.ones(len(source.cost), bool)
        x[columns], free[columns] = values, False
        kept, used = np.flatnonzero(free), source.matrix @ x
        program = Program(
            source.cost[kept],
            source.matrix[:, kept],
            *(source.row_lower - used, source.row_upper - used),
            *(source.lower[kept], source.upper[kept], source.integer[kept]),
            offset=source.offset + float(source.cost @ x),
        )
        return cls(program, kept, x)

    def restored(self, x: Floats) -> Floats:
        whole = self.values.copy()
        whole[self.kept] = x
        return whole

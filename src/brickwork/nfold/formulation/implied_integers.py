"""Finds continuous columns, such as a makespan, that some optimum has at whole numbers."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.program import Program
from brickwork.model.tolerances import INTEGRALITY


@dataclass(frozen=True, eq=False)
class ImpliedIntegers:
    """In `program` all columns are integer, so that bounds on its objective can be rounded."""

    program: Program
    columns: Ints

    @classmethod
    def of(cls, source: Program) -> Self | None:
        """Each must be the only continuous column of its rows, with entries of size 1 among whole numbers."""
        columns = np.flatnonzero(~source.integer)
        if not 0 < len(columns) < len(source.cost) or not source.cost[columns].any():
            return None
        own = source.matrix[:, columns]
        lengths = np.diff(own.indptr)
        if lengths.max(initial=0) > 1 or (np.abs(own.data) != 1).any():
            return None
        rows = np.flatnonzero(lengths)
        limits = source.row_lower[rows], source.row_upper[rows], source.lower[columns], source.upper[columns]
        if any((np.rint(each) != each).any() for each in (source.matrix[rows].data, *limits)):
            return None
        return cls(source._with(integer=np.ones_like(source.integer)), columns)

    def restored(self, x: Floats) -> Floats:
        return x

    def restricted(self, x: Floats) -> Floats:
        """A solution of the source, rounded to the cheaper side."""
        x, sign = x.copy(), np.where(self.program.cost[self.columns] < 0, -1, 1)
        x[self.columns] = sign * np.floor(sign * x[self.columns] + INTEGRALITY)
        return x

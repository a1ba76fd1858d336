"""A program with some columns fixed."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.derived import without_gaps
from brickwork.model.program import Program


@dataclass(frozen=True, eq=False)
class Fixing:
    """Columns and their values."""

    columns: Ints
    values: Floats

    def plus(self, columns: Ints, values: Floats | Ints | float) -> Self:
        return type(self)(np.append(self.columns, columns), np.append(self.values, values + 0.0 * columns))

    def applied_to(self, program: Program) -> Program:
        """A value outside a column's bounds leaves them crossed."""
        hull, gaps = without_gaps(program), program.semicontinuous.copy()
        lower, upper = program.lower.copy(), program.upper.copy()
        zeros = self.columns[self.values == 0]
        lower[zeros], upper[zeros], gaps[self.columns] = hull.lower[zeros], hull.upper[zeros], False
        np.maximum.at(lower, self.columns, self.values)
        np.minimum.at(upper, self.columns, self.values)
        return program._with(lower=lower, upper=upper, semicontinuous=gaps)

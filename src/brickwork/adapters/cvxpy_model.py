"""The arrays that CVXPY hands over as a program, and that program's duals as CVXPY's."""

from typing import Any

import numpy as np
from cvxpy import settings as keys

from brickwork.model.arrays import Floats
from brickwork.model.names import ChosenNames
from brickwork.model.program import Program


class CvxpyModel:
    """Constraints such as `x >= 0` are rows in `stated`. In `program` they are the bounds that they mean."""

    def __init__(self, data: Any) -> None:
        self.stated = stated = _stated(data)
        matrix = stated.matrix
        rows = np.flatnonzero(np.diff(matrix.indptr) == 1)
        self._rows = rows = rows[np.abs(matrix.data[matrix.indptr[rows]]) == 1]
        self._columns, self._signs = matrix.indices[matrix.indptr[rows]], matrix.data[matrix.indptr[rows]]
        self._bounds = np.sort(self._signs * [stated.row_lower[rows], stated.row_upper[rows]], axis=0)
        lower, upper = stated.lower.copy(), stated.upper.copy()
        np.maximum.at(lower, self._columns, self._bounds[0])
        np.minimum.at(upper, self._columns, self._bounds[1])
        self._kept = kept = np.delete(np.arange(matrix.shape[0]), rows)
        self.program = Program(
            *(stated.cost, matrix[kept], stated.row_lower[kept], stated.row_upper[kept]),
            *(lower, upper, stated.integer),
            offset=stated.offset,
            row_names=ChosenNames(stated.row_names, kept),
        )

    def multipliers(self, duals: Floats, reduced_costs: Floats) -> Floats:
        """A column's reduced cost belongs to the first row that gave it the bound at which it stands."""
        program, reduced = self.program, reduced_costs[self._columns]
        at_lower = (reduced > 0) & (self._bounds[0] == program.lower[self._columns])
        at_upper = (reduced < 0) & (self._bounds[1] == program.upper[self._columns])
        binding = np.flatnonzero(at_lower | at_upper)
        binding = binding[np.unique(self._columns[binding], return_index=True)[1]]
        found = np.zeros_like(self.stated.row_lower)
        found[self._kept], found[self._rows[binding]] = duals, (reduced * self._signs)[binding]
        return 0.0 - found


def _stated(data: Any) -> Program:
    """CVXPY hands over `A @ x <= b`, whose first rows are equations."""
    columns, binary = len(data[keys.C]), data[keys.BOOL_IDX]
    lower, upper = (
        np.full(columns, default) if data.get(key) is None else np.array(data[key], np.float64)
        for key, default in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
    )
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    integer = np.zeros(columns, bool)
    integer[binary + data[keys.INT_IDX]] = True
    limits = data[keys.B]
    row_lower = np.where(np.arange(len(limits)) < data[keys.DIMS].zero, limits, -np.inf)
    offset = data[keys.OFFSET]
    return Program(data[keys.C], data[keys.A], row_lower, limits, lower, upper, integer, offset=offset)

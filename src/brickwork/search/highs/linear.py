"""A small linear program that grows and is solved again from its last basis.

Nothing that it returns is a proof: its prices only suggest where to evaluate a bound.
"""

import numpy as np
from highspy import HighsModelStatus

from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.search.highs.instance import WARM_SIMPLEX, new_highs, run_to_status
from brickwork.search.state import Stalled

# Primal after new columns, and dual after new rows.
_EITHER_SIMPLEX = {"simplex_strategy": 0}
_UNBOUNDED = (HighsModelStatus.kUnbounded, HighsModelStatus.kUnboundedOrInfeasible)
_SOLVED = (HighsModelStatus.kOptimal, HighsModelStatus.kModelEmpty)


class LinearProgram:
    """Minimises over columns that are at least 0. The caller keeps it feasible and well scaled."""

    def __init__(self, row_lower: Floats, row_upper: Floats) -> None:
        self._highs = new_highs({**WARM_SIMPLEX, **_EITHER_SIMPLEX})
        self.rows, self.columns = len(row_lower), 0
        nothing = np.zeros(0, np.int32)
        starts = np.zeros(self.rows, np.int32)
        self._highs.addRows(self.rows, row_lower, row_upper, 0, starts, nothing, np.zeros(0))

    def add_columns(self, cost: Floats, upper: Floats, starts: Ints, rows: Ints, values: Floats) -> None:
        """Column `k` has `values[starts[k] : starts[k + 1]]` in the same slice of `rows`."""
        starts, rows = starts[: len(cost)].astype(np.int32), rows.astype(np.int32)
        self._highs.addCols(len(cost), cost, np.zeros(len(cost)), upper, len(values), starts, rows, values)
        self.columns += len(cost)
        if self._highs.getNumCol() != self.columns:
            raise Stalled("a column has entries too large for a linear program of the engine")

    def add_rows(self, lower: Floats, upper: Floats, entries: Matrix) -> None:
        starts, columns = entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32)
        self._highs.addRows(len(lower), lower, upper, entries.nnz, starts, columns, entries.data)
        self.rows += len(lower)

    def set_first_costs(self, cost: Floats) -> None:
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def solve(self) -> bool:
        """Whether there is an optimum. If not, the program is unbounded."""
        for _ in range(2):
            status = run_to_status(self._highs)
            if status in _SOLVED or status in _UNBOUNDED:
                self._solution = self._highs.getSolution()
                return status in _SOLVED
            self._highs.clearSolver()
        raise Stalled("a linear program of the engine is numerically too hard")

    @property
    def objective(self) -> float:
        return float(self._highs.getObjectiveValue())

    @property
    def values(self) -> Floats:
        return np.array(self._solution.col_value, float)

    @property
    def prices(self) -> Floats:
        """The objective's change for each unit that a row's limit rises."""
        return np.array(self._solution.row_dual, float) if self.columns else np.zeros(self.rows)

"""A linear program that changes and is solved again from its last basis.

Nothing that it returns is a proof: its prices only suggest where to evaluate a bound.
"""

from collections.abc import Callable
from enum import Enum, auto

import numpy as np
from highspy import HighsModelStatus

from brickwork.highs.instance import Options, lp_tolerances, new_highs, run_to_status, set_options
from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.tolerances import LP_TOLERANCE
from brickwork.search.state import Stalled

_OPTIONS: Options = {
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 0,  # primal after new columns, and dual after new rows
    "small_matrix_value": 1e-12,
}
# The tolerance of each try. A looser one can weaken a bound, but never falsify it.
TOLERANCES = (LP_TOLERANCE, LP_TOLERANCE, 100 * LP_TOLERANCE)


class Ending(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()


_ENDINGS = {
    HighsModelStatus.kOptimal: Ending.OPTIMAL,
    HighsModelStatus.kModelEmpty: Ending.OPTIMAL,
    HighsModelStatus.kInfeasible: Ending.INFEASIBLE,
    HighsModelStatus.kUnbounded: Ending.UNBOUNDED,
    HighsModelStatus.kUnboundedOrInfeasible: Ending.UNBOUNDED,
}
# A long solve pauses after this many iterations, to see whether it is still wanted.
ITERATIONS_AT_ONCE = 2_000


class LinearProgram:
    """Minimises. The caller keeps it well scaled. `check` ends a long solve by raising."""

    def __init__(
        self, row_lower: Floats, row_upper: Floats, check: Callable[[], None] = lambda: None
    ) -> None:
        self._highs = new_highs({**_OPTIONS, **lp_tolerances(LP_TOLERANCE)})
        self._check, self.solved = check, False
        self.rows, self.columns = len(row_lower), 0
        nothing, starts = np.zeros(0, np.int32), np.zeros(self.rows, np.int32)
        self._highs.addRows(self.rows, row_lower, row_upper, 0, starts, nothing, np.zeros(0))

    def add_columns(self, cost: Floats, upper: Floats, starts: Ints, rows: Ints, values: Floats) -> None:
        """Column `k` is at least 0, with `values[starts[k] : starts[k + 1]]` in that slice of `rows`."""
        starts, rows = starts[: len(cost)].astype(np.int32), rows.astype(np.int32)
        self._highs.addCols(len(cost), cost, np.zeros(len(cost)), upper, len(values), starts, rows, values)
        self.columns += len(cost)
        if self._highs.getNumCol() != self.columns:
            raise Stalled("a column has entries too large for a linear program of the engine")

    def add_rows(self, lower: Floats, upper: Floats, entries: Matrix) -> None:
        starts, columns = entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32)
        self._highs.addRows(len(lower), lower, upper, entries.nnz, starts, columns, entries.data)
        self.rows += len(lower)
        if self._highs.getNumRow() != self.rows:
            raise Stalled("a row has entries too large for a linear program of the engine")

    def delete_columns(self, columns: Ints) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))
        self.columns, self.solved = self.columns - len(columns), False

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32, copy=False), cost)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32, copy=False), lower, upper)

    def solve(self) -> Ending:
        for failures, tolerance in enumerate(TOLERANCES):
            if failures:
                self._highs.clearSolver()
                set_options(self._highs, lp_tolerances(tolerance))
            if (status := self._run()) in _ENDINGS:
                self._solution, self.solved = self._highs.getSolution(), _ENDINGS[status] is Ending.OPTIMAL
                return _ENDINGS[status]
        raise Stalled("a linear program of the engine is numerically too hard")

    def _run(self) -> HighsModelStatus:
        iterations = ITERATIONS_AT_ONCE
        while True:
            self._highs.setOptionValue("simplex_iteration_limit", iterations)
            if (status := run_to_status(self._highs)) != HighsModelStatus.kIterationLimit:
                return status
            self._check()
            iterations += iterations // 4  # each pause loses the method's weights and perturbations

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

    @property
    def reduced_costs(self) -> Floats:
        return np.array(self._solution.col_dual, float)

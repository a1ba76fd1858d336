"""The solver for CVXPY: `problem.solve(solver=Brickwork())`."""

import sys
from typing import Any

import numpy as np
from cvxpy import settings as keys
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from brickwork.adapters.plug_in import solve_arguments, solve_for_layer
from brickwork.model.program import Program
from brickwork.model.result import Result, Status

__all__ = ["Brickwork"]

_PROVED = {Status.OPTIMAL: keys.OPTIMAL, Status.INFEASIBLE: keys.INFEASIBLE, Status.UNBOUNDED: keys.UNBOUNDED}


class Brickwork(ConicSolver):
    """Takes `time_limit`, `gap` or `mip_rel_gap`, `threads`, `seed` and `method`.

    All but `method`, which CVXPY keeps for itself, may go to `problem.solve` instead.
    `problem.solver_stats.extra_stats` is the `Result`, for the minimisation that CVXPY hands over.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self.arguments = solve_arguments(options)

    def name(self) -> str:
        return "BRICKWORK"

    def import_solver(self) -> None:
        """CVXPY asks this to learn whether the solver is installed, and it is."""

    def cite(self, data: Any) -> str:
        return "@misc{brickwork, title = {brickwork: a solver for block-structured integer programs}}"

    def apply(self, problem: Any) -> tuple[Any, Any]:
        data, inverse = super().apply(problem)
        data[keys.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[keys.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
        data[keys.OFFSET] = inverse[keys.OFFSET]  # the relative gap depends on it
        return data, inverse

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Result:
        options = dict(solver_opts)
        options.pop("use_quad_obj", None)  # addressed to CVXPY itself
        arguments = solve_arguments(self.arguments, options.pop("highs_options", {}), options)
        program, cache = _program(data), {} if solver_cache is None else solver_cache
        earlier = cache.get(self.name()) if warm_start else None
        guess = earlier if earlier is not None and earlier.shape == program.cost.shape else None
        result = solve_for_layer(program, arguments, [sys.stdout] * bool(verbose), guess)
        cache[self.name()] = result.x
        if verbose:
            print(result)
        return result

    def invert(self, solution: Result, inverse_data: Any) -> Any:
        stats = {keys.SOLVE_TIME: solution.seconds, keys.EXTRA_STATS: solution}
        status = _PROVED.get(solution.status, keys.USER_LIMIT)
        if solution.x is not None:
            return Solution(status, solution.objective, {inverse_data[self.VAR_ID]: solution.x}, {}, stats)
        # To CVXPY, a limit implies a solution. Without one, the only truthful status is an error.
        return failure_solution(keys.SOLVER_ERROR if status == keys.USER_LIMIT else status, stats)


def _program(data: Any) -> Program:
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
    return _with_bounds(
        Program(data[keys.C], data[keys.A], row_lower, limits, lower, upper, integer, offset=offset)
    )


def _with_bounds(program: Program) -> Program:
    """Constraints such as `x >= 0` arrive as rows. Make them the bounds that they are."""
    matrix = program.matrix
    rows = np.flatnonzero(np.diff(matrix.indptr) == 1)
    rows = rows[np.abs(matrix.data[matrix.indptr[rows]]) == 1]
    columns, positive = matrix.indices[matrix.indptr[rows]], matrix.data[matrix.indptr[rows]] > 0
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, columns, np.where(positive, program.row_lower[rows], -program.row_upper[rows]))
    np.minimum.at(upper, columns, np.where(positive, program.row_upper[rows], -program.row_lower[rows]))
    kept = np.ones(len(program.row_lower), bool)
    kept[rows] = False
    sides = program.row_lower[kept], program.row_upper[kept]
    return Program(program.cost, matrix[kept], *sides, lower, upper, program.integer, offset=program.offset)

"""The solver for CVXPY: `problem.solve(solver=Brickwork())`."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from cvxpy import settings as keys
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from brickwork.adapters.cvxpy_model import CvxpyModel
from brickwork.adapters.plug_in import solve_arguments, solve_for_layer
from brickwork.adapters.plug_in import warm_start as hint
from brickwork.model.arrays import Floats
from brickwork.model.derived import elastic
from brickwork.model.program import Program
from brickwork.model.result import Result, Status
from brickwork.search.start import Start

__all__ = ["Brickwork"]

_PROVED = {Status.OPTIMAL: keys.OPTIMAL, Status.INFEASIBLE: keys.INFEASIBLE, Status.UNBOUNDED: keys.UNBOUNDED}
_VALUES = "init_value"


@dataclass(frozen=True, eq=False)
class _Answer:
    result: Result
    multipliers: Floats | None  # of CVXPY's rows, with its signs


class Brickwork(ConicSolver):
    """Takes `time_limit`, `mip_rel_gap`, `mip_abs_gap`, `threads`, `seed`, `method`, `duals` and `explain`.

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
        data[_VALUES] = utilities.stack_vals(problem.variables, np.nan)
        return data, inverse

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> _Answer:
        options = dict(solver_opts)
        options.pop("use_quad_obj", None)  # addressed to CVXPY itself
        arguments = solve_arguments(self.arguments, options.pop("highs_options", {}), options)
        model, cache = CvxpyModel(data), {} if solver_cache is None else solver_cache
        start = _start(model.program, data[_VALUES], cache.get(self.name())) if warm_start else None
        result = solve_for_layer(model.program, arguments, [sys.stdout] * bool(verbose), start, duals=False)
        cache[self.name()] = result.x
        if verbose:
            print(result)
        if duals := result._duals:
            return _Answer(result, model.multipliers(duals.of_rows, duals.of_columns))
        refutable = result.status == Status.INFEASIBLE and not model.program.integer.any()
        wanted = refutable and arguments.get("duals", True)
        return _Answer(result, _certificate(model.stated, arguments, result.seconds) if wanted else None)

    def invert(self, solution: _Answer, inverse_data: Any) -> Any:
        result, duals = solution.result, {}
        stats = {keys.SOLVE_TIME: result.seconds, keys.EXTRA_STATS: result}
        if solution.multipliers is not None:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = utilities.get_dual_values(solution.multipliers, utilities.extract_dual_value, constraints)
        status = _PROVED.get(result.status, keys.USER_LIMIT)
        if result.x is not None:
            return Solution(status, result.objective, {inverse_data[self.VAR_ID]: result.x}, duals, stats)
        # To CVXPY, a limit implies a solution. Without one, the only truthful status is an error.
        return failure_solution(keys.SOLVER_ERROR if status == keys.USER_LIMIT else status, stats, duals)


def _start(program: Program, values: Floats, earlier: Floats | None) -> Start | None:
    """CVXPY warm-starts by default, so only values that are not left from the last solve earn a warning."""
    given = ~np.isnan(values)
    if earlier is not None and earlier.shape == values.shape and np.allclose(values[given], earlier[given]):
        return hint(earlier, lambda _: None)
    if not program.integer.any():  # completing a start would be the whole work
        return hint(values, lambda _: None) if given.all() else None
    return hint(values)


def _certificate(program: Program, arguments: dict[str, Any], spent: float) -> Floats | None:
    """Farkas's multipliers, which CVXPY gives as the duals of an infeasible linear program."""
    limit = {"time_limit": max(arguments["time_limit"] - spent, 0)} if "time_limit" in arguments else {}
    duals = solve_for_layer(elastic(program), arguments | limit, None, None, duals=True)._duals
    return 0.0 - duals.of_rows if duals else None

"""Importing this module registers the solver with Pyomo: `SolverFactory("brickwork").solve(model)`."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import NoSolutionSolutionLoader, SolutionLoader
from pyomo.contrib.solver.common.util import (
    NoDualsError,
    NoFeasibleSolutionError,
    NoOptimalSolutionError,
    NoReducedCostsError,
)
from pyomo.core.staleflag import StaleFlagManager

from brickwork import __version__
from brickwork.adapters.plug_in import solve_arguments, solve_for_layer
from brickwork.adapters.pyomo_model import compile_model
from brickwork.model.result import Result, Status

__all__: list[str] = []

_ENDINGS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.INTERRUPTED: TerminationCondition.interrupted,
    Status.APPROXIMATE: TerminationCondition.unknown,
}


class _Solver(SolverBase):
    """After a solve, `result` holds the bound, the gap, the method and the prices."""

    CONFIG = BranchAndBoundConfig()
    result: Result | None = None

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in re.findall(r"\d+", __version__)[:3])

    def solve(self, model: Any, **options: Any) -> Any:
        began = datetime.now(UTC)
        config = self.config(value=options, preserve_implicit=True)
        own = {"gap": config.rel_gap, "time_limit": config.time_limit, "threads": config.threads}
        arguments = solve_arguments(own, config.solver_options.value())
        StaleFlagManager.mark_all_as_stale()
        timer = config.timer or HierarchicalTimer()
        timer.start("compile")
        program, variables, constraints = compile_model(model)
        timer.stop("compile")
        timer.start("solve")
        self.result = result = solve_for_layer(program, arguments, config.tee)
        timer.stop("solve")
        for stream in config.tee:
            print(result, file=stream)

        results = _results(result, model, variables, constraints)
        results.solver_name, results.solver_version = "brickwork", self.version()
        results.solver_config = config
        results.timing_info.start_timestamp, results.timing_info.timer = began, timer
        results.timing_info.wall_time = (datetime.now(UTC) - began).total_seconds()
        if config.raise_exception_on_nonoptimal_result and result.status != Status.OPTIMAL:
            raise NoOptimalSolutionError
        if config.load_solutions:
            if result.x is None:
                raise NoFeasibleSolutionError
            results.solution_loader.load_solution()
        return results


class _Loader(SolutionLoader):
    def __init__(self, model: Any, values: Any, constraints: Sequence[Any], result: Result) -> None:
        self._pyomo_model = model
        self._values = values
        self._constraints, self._prices = constraints, result.prices

    def get_number_of_solutions(self) -> int:
        return 1

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        wanted = self._values if vars_to_load is None else vars_to_load
        return ComponentMap((variable, self._values.get(variable, variable.value)) for variable in wanted)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> Any:
        """The prices of the linking rows. No other row has one."""
        wanted = self._constraints if cons_to_load is None else cons_to_load
        duals = {row: self._prices[name] for row in wanted if (name := row.name) in self._prices}
        if cons_to_load is not None and any(row not in duals for row in cons_to_load):
            raise NoDualsError
        return duals

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        raise NoReducedCostsError


def _results(result: Result, model: Any, variables: Sequence[Any], constraints: Sequence[Any]) -> Any:
    results = Results()
    results.termination_condition = _ENDINGS[result.status]
    results.incumbent_objective, results.objective_bound = result.objective, result.bound
    if result.x is None:
        results.solution_status = SolutionStatus.noSolution
        results.solution_loader = NoSolutionSolutionLoader(model, f"there is no solution: {result.status}")
    else:
        proved = result.status == Status.OPTIMAL
        results.solution_status = SolutionStatus.optimal if proved else SolutionStatus.feasible
        values = ComponentMap(zip(variables, result.x.tolist(), strict=True))
        results.solution_loader = _Loader(model, values, constraints, result)
    return results


SolverFactory.register("brickwork", doc="Solver for block-structured integer programs")(_Solver)

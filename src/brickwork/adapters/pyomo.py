"""Importing this module registers the solver with Pyomo: `SolverFactory("brickwork").solve(model)`."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from io import StringIO
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.config import ConfigValue
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import NoSolutionSolutionLoader, SolutionLoader
from pyomo.contrib.solver.common.util import (
    NoDualsError,
    NoFeasibleSolutionError,
    NoOptimalSolutionError,
    NoReducedCostsError,
    NoSolutionError,
)
from pyomo.core.base.suffix import Suffix
from pyomo.core.staleflag import StaleFlagManager

from brickwork import __version__
from brickwork.adapters.plug_in import layer_duals, solve_arguments, solve_for_layer, warm_start
from brickwork.adapters.pyomo_model import PyomoModel, compile_model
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
    CONFIG.declare("warmstart", ConfigValue(False, bool, "Start from the values of the variables."))
    CONFIG.declare(
        "warmstart_discrete_vars", ConfigValue(False, bool, "Start from those of the integer ones.")
    )
    result: Result | None = None
    _without_objective: float | None = None  # the value that is reported for such a model

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in re.findall(r"\d+", __version__)[:3])

    def solve(self, model: Any, **options: Any) -> Any:
        began = datetime.now(UTC)
        config = self.config(value=options, preserve_implicit=True)
        own = {"gap": config.rel_gap, "abs_gap": config.abs_gap, "time_limit": config.time_limit}
        arguments = solve_arguments(own, {"threads": config.threads}, config.solver_options.value())
        StaleFlagManager.mark_all_as_stale()
        timer = config.timer or HierarchicalTimer()
        timer.start("compile")
        compiled = compile_model(model)
        timer.stop("compile")
        timer.start("solve")
        start = None
        if config.warmstart or config.warmstart_discrete_vars:
            wanted = (compiled.program.integer | config.warmstart).tolist()
            start = warm_start(
                [each.value if use else None for each, use in zip(compiled.variables, wanted, strict=True)]
            )
        self.result = result = solve_for_layer(
            compiled.program, arguments, [*config.tee, log := StringIO()], start, _imports_duals(model)
        )
        timer.stop("solve")
        for stream in config.tee:
            print(result, file=stream)

        results = _results(result, model, compiled, arguments)
        results.solver_name, results.solver_version = "brickwork", self.version()
        results.solver_config, results.solver_log = config, log.getvalue()
        if not compiled.has_objective and result.x is not None:
            results.incumbent_objective = results.objective_bound = self._without_objective
        results.timing_info.start_timestamp, results.timing_info.timer = began, timer
        results.timing_info.wall_time = (datetime.now(UTC) - began).total_seconds()
        if config.raise_exception_on_nonoptimal_result and result.status != Status.OPTIMAL:
            raise NoOptimalSolutionError
        if config.load_solutions:
            if result.x is None:
                raise NoFeasibleSolutionError
            results.solution_loader.load_solution()
        return results


class _LegacySolver(LegacySolverWrapper, _Solver):
    """What `pyomo.environ.SolverFactory` makes. Pyomo's wrapper refuses `warmstart` and `suffixes`."""

    _without_objective = 0.0  # the wrapper hands over no solution that lacks a value

    def solve(self, model: Any, *arguments: Any, warmstart: bool = False, **options: Any) -> Any:
        options.pop("suffixes", None)  # the model's own suffixes say what is to be imported
        earlier, self.config.warmstart = self.config.warmstart, self.config.warmstart or warmstart
        try:
            return super().solve(model, *arguments, **options)
        finally:
            self.config.warmstart = earlier

    def warm_start_capable(self) -> bool:
        return True


class _Loader(SolutionLoader):
    def __init__(
        self,
        model: Any,
        compiled: PyomoModel,
        x: Sequence[float],
        duals: Sequence[float | None],
        reduced: Sequence[float | None],
    ) -> None:
        self._pyomo_model = model
        self._compiled, self._duals, self._reduced = compiled, duals, reduced
        self._values = ComponentMap(zip(compiled.variables, x, strict=True))

    def get_number_of_solutions(self) -> int:
        return 1

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        wanted = self._values if vars_to_load is None else vars_to_load
        return ComponentMap((variable, self._values.get(variable, variable.value)) for variable in wanted)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> Any:
        return dict(_chosen(self._compiled.constraints, self._duals, cons_to_load, NoDualsError))

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        return ComponentMap(
            _chosen(self._compiled.variables, self._reduced, vars_to_load, NoReducedCostsError)
        )


class _EmptyLoader(NoSolutionSolutionLoader):
    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> Any:
        raise _NoDuals

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        raise _NoReducedCosts


# Pyomo's solvers raise either kind of error when there is no solution, and scripts catch either.
class _NoDuals(NoDualsError, NoSolutionError):
    pass


class _NoReducedCosts(NoReducedCostsError, NoSolutionError):
    pass


def _chosen(
    components: Sequence[Any], values: Sequence[float | None], wanted: Sequence[Any] | None, error: Any
) -> list[tuple[Any, float]]:
    """The components that have a value, with it. One that is `wanted` must have one."""
    known = [(each, value) for each, value in zip(components, values, strict=True) if value is not None]
    if wanted is None:
        return known
    by_component = ComponentMap(known)
    if any(each not in by_component for each in wanted):
        raise error
    return [(each, by_component[each]) for each in wanted]


def _imports_duals(model: Any) -> bool:
    suffixes = model.component_objects(Suffix, active=True)
    return any(each.local_name in ("dual", "rc") and each.import_enabled() for each in suffixes)


def _results(result: Result, model: Any, compiled: PyomoModel, arguments: Mapping[str, Any]) -> Any:
    results = Results()
    results.termination_condition = _ENDINGS[result.status]
    results.incumbent_objective, results.objective_bound = result.objective, result.bound
    if result.x is None:
        results.solution_status = SolutionStatus.noSolution
        results.solution_loader = _EmptyLoader(
            model, f"brickwork does not currently have a valid solution: {result.status}"
        )
    else:
        proved = result.status == Status.OPTIMAL
        results.solution_status = SolutionStatus.optimal if proved else SolutionStatus.feasible
        duals = layer_duals(compiled.program, result, arguments)
        results.solution_loader = _Loader(model, compiled, result.x.tolist(), *duals)
    return results


SolverFactory.register("brickwork", doc="Solver for block-structured integer programs")(
    _Solver, _LegacySolver
)

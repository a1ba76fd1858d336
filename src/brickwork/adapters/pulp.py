"""The solver for PuLP: `problem.solve(Brickwork())`."""

import sys
from typing import Any

import pulp

from brickwork.adapters.plug_in import layer_duals, solve_arguments, solve_for_layer, warm_start
from brickwork.adapters.pulp_model import PULP_4, PulpModel
from brickwork.model.result import Result, Status

__all__ = ["Brickwork"]

# The members of PuLP 4's `LpSolveStatus`.
_STOPS = {
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.TIME_LIMIT: "TimeLimit",
    Status.INTERRUPTED: "Interrupted",
    Status.APPROXIMATE: "NumericalError",
}


class Brickwork(pulp.LpSolver):
    """Takes the arguments of `pulp.HiGHS`, and `warmStart`, `method`, `seed`, `duals` and `explain`.

    It is silent unless `msg` is true. After a solve, `result` holds the bound, the gap and the method.
    """

    name = "Brickwork"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        threads: int | None = None,
        warmStart: bool = False,
        **options: Any,
    ) -> None:
        solve_arguments(options)
        own = {"gapRel": gapRel, "gapAbs": gapAbs, "threads": threads, "warmStart": warmStart}
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **own, **options)
        self.result: Result | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> "Brickwork":
        return Brickwork(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: pulp.LpProblem) -> Any:
        """Returns what the installed PuLP expects: a status in PuLP 3, and an `LpSolveStats` in PuLP 4."""
        if not PULP_4:
            return _assign_status(lp, self._solve(lp))
        start = pulp.apis.core.clocks()
        result = self._solve(lp)
        stop = pulp.LpSolveStatus[_STOPS[result.status]]
        return self.buildStats(lp, stop, result.x is not None, start=start, best_bound=result.bound)

    def _solve(self, lp: pulp.LpProblem) -> Result:
        model, options = PulpModel(lp, self.mip), dict(self.optionsDict)
        gaps = {"gap": options.pop("gapRel", None), "abs_gap": options.pop("gapAbs", None)}
        start = (
            warm_start([each.varValue for each in model.variables]) if options.pop("warmStart", 0) else None
        )
        arguments = solve_arguments(gaps, {"time_limit": self.timeLimit}, options)
        log = [sys.stdout] * bool(self.msg)
        self.result = result = solve_for_layer(model.program, arguments, log, start, duals=True)
        if self.msg:
            print(result)
        model.load(result, *layer_duals(model.program, result, arguments))
        return result


def _assign_status(lp: pulp.LpProblem, result: Result) -> int:
    proved = {
        Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
        Status.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
        Status.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    }
    # PuLP 3's convention: after a limit, only `sol_status` tells that the solution is unproved.
    unproved = pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible
    unsolved = pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
    status, solution_status = proved.get(result.status, unsolved if result.x is None else unproved)
    lp.assignStatus(status, solution_status)
    return int(status)


# So that `pulp.getSolver("Brickwork")` works, and with it solvers that are stored as JSON.
pulp.apis._all_solvers.append(Brickwork)

"""The solver for PuLP: `problem.solve(Brickwork())`."""

import math
import sys
from itertools import chain
from typing import Any

import numpy as np
import pulp
from scipy import sparse

from brickwork.adapters.plug_in import solve_arguments, solve_for_layer
from brickwork.model.program import Program
from brickwork.model.result import Result, Status

__all__ = ["Brickwork"]

_PROVED = {
    Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    Status.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    Status.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}
# PuLP's convention for every solver: after a limit, only `sol_status` tells that the solution is unproved.
_UNPROVED = (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
_UNSOLVED = (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)


class Brickwork(pulp.LpSolver):
    """Takes the arguments of `pulp.HiGHS`, and `warmStart`, `method` and `seed`.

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

    def actualSolve(self, lp: pulp.LpProblem) -> int:
        if lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("brickwork does not take SOS constraints")
        options = dict(self.optionsDict)
        options.pop("gapAbs", None)
        own = {"gap": options.pop("gapRel", None), "time_limit": self.timeLimit}
        variables, constraints = lp.variables(), _constraints(lp)
        guess = [variable.varValue or 0 for variable in variables] if options.pop("warmStart", 0) else None
        program = _program(lp, variables, constraints, self.mip)
        self.result = result = solve_for_layer(
            program, solve_arguments(own, options), [sys.stdout] * bool(self.msg), guess
        )
        if self.msg:
            print(result)
        _load(result, program, variables, constraints)
        status, solution_status = _PROVED.get(result.status, _UNSOLVED if result.x is None else _UNPROVED)
        lp.assignStatus(status, solution_status)
        return int(status)


def _constraints(lp: pulp.LpProblem) -> dict[str, Any]:
    # PuLP 3.3 warns when its public mapping is used, and its list leaves out the names of unnamed rows.
    constraints: dict[str, Any] = lp._constraints if hasattr(lp, "_constraints") else lp.constraints
    return constraints


def _program(lp: pulp.LpProblem, variables: list[Any], constraints: dict[str, Any], mip: bool) -> Program:
    column = {id(variable): position for position, variable in enumerate(variables)}
    cost = np.zeros(len(variables))
    for variable, coefficient in (lp.objective or {}).items():
        cost[column[id(variable)]] = coefficient
    rows = list(constraints.values())
    starts = np.cumsum([0, *map(len, rows)])
    entries = np.fromiter(chain.from_iterable(row.values() for row in rows), np.float64)
    columns = np.fromiter((column[id(variable)] for row in rows for variable in row.keys()), np.int64)  # noqa: SIM118
    return Program(
        cost,
        sparse.csr_array((entries, columns, starts), shape=(len(rows), len(variables))),
        [-math.inf if row.sense == pulp.LpConstraintLE else -row.constant for row in rows],
        [math.inf if row.sense == pulp.LpConstraintGE else -row.constant for row in rows],
        [-math.inf if variable.lowBound is None else variable.lowBound for variable in variables],
        [math.inf if variable.upBound is None else variable.upBound for variable in variables],
        [bool(mip) and variable.cat == pulp.LpInteger for variable in variables],
        lp.sense == pulp.LpMaximize,
        offset=0.0 if lp.objective is None else lp.objective.constant,
        column_names=[variable.name for variable in variables],
        row_names=list(constraints),
    )


def _load(result: Result, program: Program, variables: list[Any], constraints: dict[str, Any]) -> None:
    """Without a solution, the values of an earlier solve are cleared."""
    values, slacks = [None] * len(variables), [None] * len(constraints)
    if result.x is not None:
        activity = np.asarray(program.matrix @ result.x)
        at_most = program.row_lower == -np.inf
        values = result.x.tolist()
        slacks = np.where(at_most, program.row_upper - activity, activity - program.row_lower).tolist()
    for variable, value in zip(variables, values, strict=True):
        variable.varValue, variable.dj = value, None
    for (name, constraint), slack in zip(constraints.items(), slacks, strict=True):
        constraint.slack, constraint.pi = slack, result.prices.get(name)

"""A problem of PuLP 3 or 4 as a program, and a result put back into it."""

import math
from collections.abc import Callable
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
import pulp
from scipy import sparse

from brickwork.model.program import Program
from brickwork.model.result import Result

PULP_4 = hasattr(pulp, "LpSolveStats")
# PuLP 4 makes a new object each time that it hands out a variable.
_identity: Callable[[Any], int] = attrgetter("id") if PULP_4 else id


class PulpModel:
    def __init__(self, lp: pulp.LpProblem, mip: bool) -> None:
        if lp.has_sos() if PULP_4 else lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("brickwork does not take SOS constraints")
        self.variables = lp.variables()
        # PuLP 3.3 warns when its public mapping is used, and its list leaves out the names of unnamed rows.
        self.rows = lp.constraints() if PULP_4 else list(lp._constraints.values())
        names = [row.name for row in self.rows] if PULP_4 else list(lp._constraints)
        self.program = self._program(lp, names, mip)

    def _program(self, lp: pulp.LpProblem, row_names: list[str], mip: bool) -> Program:
        variables, rows, objective = self.variables, self.rows, lp.objective
        column = {_identity(variable): position for position, variable in enumerate(variables)}
        cost = np.zeros(len(variables))
        for variable, coefficient in () if objective is None else objective.items():
            cost[column[_identity(variable)]] = coefficient
        terms = [row.items() for row in rows]
        starts = np.cumsum([0, *map(len, terms)])
        entries = np.fromiter((entry for _, entry in chain.from_iterable(terms)), np.float64)
        columns = np.fromiter((column[_identity(each)] for each, _ in chain.from_iterable(terms)), np.int64)
        return Program(
            cost,
            sparse.csr_array((entries, columns, starts), shape=(len(rows), len(variables))),
            [-math.inf if row.sense == pulp.LpConstraintLE else -row.constant for row in rows],
            [math.inf if row.sense == pulp.LpConstraintGE else -row.constant for row in rows],
            [-math.inf if variable.lowBound is None else variable.lowBound for variable in variables],
            [math.inf if variable.upBound is None else variable.upBound for variable in variables],
            [bool(mip) and variable.cat == pulp.LpInteger for variable in variables],
            lp.sense == pulp.LpMaximize,
            offset=0.0 if objective is None else objective.constant,
            column_names=[variable.name for variable in variables],
            row_names=row_names,
        )

    def guess(self) -> list[float]:
        values = (variable.varValue or 0 for variable in self.variables)
        return [0 if math.isnan(value) else value for value in values]

    def load(self, result: Result) -> None:
        """Without a solution, the values of an earlier solve are cleared."""
        program = self.program
        values, slacks = [None] * len(self.variables), [None] * len(self.rows)
        if result.x is not None:
            activity = np.asarray(program.matrix @ result.x)
            at_most = program.row_lower == -np.inf
            values = result.x.tolist()
            slacks = np.where(at_most, program.row_upper - activity, activity - program.row_lower).tolist()
        for variable, value in zip(self.variables, values, strict=True):
            _assign(variable, "varValue", value)
            _assign(variable, "dj", None)
        for name, row, slack in zip(program.row_names, self.rows, slacks, strict=True):
            _assign(row, "slack", slack)
            _assign(row, "pi", result.prices.get(name))


def _assign(holder: Any, name: str, value: float | None) -> None:
    setattr(holder, name, value)
    # PuLP 4 ignores None for most of them, and an earlier solve's number would pass for this one's.
    if value is None and getattr(holder, name) is not None:
        setattr(holder, name, math.nan)

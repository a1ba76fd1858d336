"""A problem of PuLP 3 or 4 as a program, and a result put back into it."""

import math
from collections.abc import Callable, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
import pulp
from scipy import sparse

from brickwork.model.ordered_sets import weighted_sets
from brickwork.model.program import Program
from brickwork.model.result import Result

PULP_4 = hasattr(pulp, "LpSolveStats")
# PuLP 4 makes a new object each time that it hands out a variable.
_identity: Callable[[Any], int] = attrgetter("id") if PULP_4 else id


class PulpModel:
    def __init__(self, lp: pulp.LpProblem, mip: bool) -> None:
        self.sets = _sets(lp)
        # PuLP 3 does not list a variable that is only in a set.
        members = (variable for _, _, pairs in self.sets for variable, _ in pairs)
        self.variables = list({_identity(each): each for each in chain(lp.variables(), members)}.values())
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
        members = [[(column[_identity(each)], weight) for each, weight in pairs] for _, _, pairs in self.sets]
        sets = weighted_sets([name for name, _, _ in self.sets], [kind for _, kind, _ in self.sets], members)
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
            sos=sets if mip else None,
        )

    def load(self, result: Result, duals: Sequence[float | None], reduced: Sequence[float | None]) -> None:
        """Without a solution, the values of an earlier solve are cleared."""
        program = self.program
        values, slacks = [None] * len(self.variables), [None] * len(self.rows)
        if result.x is not None:
            activity = np.asarray(program.matrix @ result.x)
            at_most = program.row_lower == -np.inf
            values = result.x.tolist()
            slacks = np.where(at_most, program.row_upper - activity, activity - program.row_lower).tolist()
        for variable, value, cost in zip(self.variables, values, reduced, strict=True):
            _assign(variable, "varValue", value)
            _assign(variable, "dj", cost)
        for row, slack, dual in zip(self.rows, slacks, duals, strict=True):
            _assign(row, "slack", slack)
            _assign(row, "pi", dual)


def _sets(lp: pulp.LpProblem) -> list[tuple[str, int, list[tuple[Any, float]]]]:
    """The name, the type and the weighted variables of each special ordered set."""
    if not PULP_4:
        stated = enumerate((lp.sos1, lp.sos2), 1)
        return [(str(key), kind, list(each.items())) for kind, sets in stated for key, each in sets.items()]
    variables = {each.id: each for each in lp.variables()} if lp.has_sos() else {}
    return [
        (key or f"s{position}", kind, [(variables[number], weight) for number, weight in pairs])
        for position, (kind, key, pairs) in enumerate(lp._model.sos_export())
    ]


def _assign(holder: Any, name: str, value: float | None) -> None:
    setattr(holder, name, value)
    # PuLP 4 ignores None for most of them, and an earlier solve's number would pass for this one's.
    if value is None and getattr(holder, name) is not None:
        setattr(holder, name, math.nan)

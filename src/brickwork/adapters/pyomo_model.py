"""Turns a Pyomo model into a `Program`."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from pyomo.common.enums import ObjectiveSense
from pyomo.common.errors import InvalidConstraintError, InvalidExpressionError
from pyomo.common.gc_manager import PauseGC
from pyomo.core import base
from pyomo.core.expr import identify_variables, value
from pyomo.network import Port
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.util import VarRecorder, categorize_valid_components
from scipy import sparse

from brickwork.model.errors import InputError
from brickwork.model.names import LazyNames
from brickwork.model.ordered_sets import weighted_sets
from brickwork.model.program import Program

_KNOWN = {
    *(base.Block, base.Constraint, base.Objective, base.SOSConstraint, base.Var, base.Param, base.Suffix),
    *(base.Expression, base.ExternalFunction, base.Set, base.RangeSet, Port),
}
_ORDER = base.SortComponents.deterministic


class _ComponentNames(LazyNames):
    """Pyomo takes long to spell a name, so only those that are asked for are spelled."""

    def __init__(self, components: Sequence[Any]) -> None:
        self.components = components

    def __len__(self) -> int:
        return len(self.components)

    def spell(self, position: int) -> str:
        return str(self.components[position].name)


@dataclass(frozen=True, eq=False)
class PyomoModel:
    """The program, the variable of each column and the constraint of each row."""

    program: Program
    variables: Sequence[Any]
    constraints: Sequence[Any]
    has_objective: bool


def compile_model(model: Any) -> PyomoModel:
    if unknown := categorize_valid_components(model, active=True, valid=_KNOWN)[1]:
        names = ", ".join(components[0].name for components in unknown.values())
        raise InputError(f"brickwork cannot take the component {names}; transform the model first")
    objectives, constraints, sets = (
        list(model.component_data_objects(kind, active=True, sort=_ORDER))
        for kind in (base.Objective, base.Constraint, base.SOSConstraint)
    )
    if len(objectives) > 1:
        raise InputError(f"the model has {len(objectives)} active objectives; deactivate all but one")
    with PauseGC():
        return _Compiler(model).compile(objectives[0] if objectives else None, constraints, sets)


class _Compiler:
    def __init__(self, model: Any) -> None:
        self.model = model
        self.seen: dict[int, Any] = {}  # by `id`, with the unused members of indexed variables
        self.visitor = LinearRepnVisitor({}, var_recorder=VarRecorder(self.seen, _ORDER))
        self.expressions: list[Any] = []

    def compile(self, objective: Any, stated: list[Any], sets: list[Any]) -> PyomoModel:
        costs, offset = self._linear(objective.expr, objective) if objective is not None else ({}, 0.0)
        constraints, terms, limits = [], [], []
        for constraint in stated:
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            entries, constant = self._linear(body, constraint)
            if lower is None and upper is None:
                continue
            constraints.append(constraint)
            terms.append(entries)
            limits.append(
                (
                    -np.inf if lower is None else lower - constant,
                    np.inf if upper is None else upper - constant,
                )
            )
        members = [list(getattr(each, "get_items", each.items)()) for each in sets]
        variables = self._variables(set(chain(costs, *terms)), [pair[0] for pair in chain(*members)])
        column = {id(variable): position for position, variable in enumerate(variables)}
        cost, starts = np.zeros(len(variables)), np.cumsum([0, *map(len, terms)])
        cost[[column[key] for key in costs]] = list(costs.values())
        columns = np.fromiter(map(column.__getitem__, chain.from_iterable(terms)), np.int32)
        values = np.fromiter(chain.from_iterable(entries.values() for entries in terms), np.float64)
        bounds = np.array([_bounds(variable) for variable in variables], np.float64).reshape(-1, 2)
        weights = [[(column[id(variable)], value(weight)) for variable, weight in pairs] for pairs in members]
        row_lower, row_upper = np.array(limits, np.float64).reshape(-1, 2).T
        lower, upper = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T
        program = Program(
            cost,
            sparse.csr_array((values, columns, starts), shape=(len(terms), len(variables))),
            row_lower,
            row_upper,
            lower,
            upper,
            integer=[not (variable.is_continuous() or variable.fixed) for variable in variables],
            maximize=objective is not None and objective.sense == ObjectiveSense.maximize,
            offset=offset,
            column_names=_ComponentNames(variables),
            row_names=_ComponentNames(constraints),
            sos=weighted_sets(_ComponentNames(sets), [each.level for each in sets], weights),
        )
        return PyomoModel(program, variables, constraints, objective is not None)

    def _linear(self, expression: Any, owner: Any) -> tuple[dict[int, float], float]:
        self.expressions.append(expression)
        found = self.visitor.walk_expression(expression)
        if found.nonlinear is not None:
            error = InvalidExpressionError if hasattr(owner, "sense") else InvalidConstraintError
            raise error(f"{owner.name} has nonlinear terms, which brickwork does not take")
        return found.linear, float(found.constant)

    def _variables(self, used: set[int], members: list[Any]) -> list[Any]:
        """Those that the model mentions. The visitor passes over one whose coefficients are all 0."""
        mentioned = members
        declared = self.model.component_data_objects(base.Var, active=None)
        if any(id(variable) not in used and not variable.fixed for variable in declared):
            found = (identify_variables(each, include_fixed=False) for each in self.expressions)
            mentioned = [*members, *(variable for variable in chain(*found) if id(variable) not in used)]
        further = {id(variable): variable for variable in mentioned}
        return [variable for key, variable in (self.seen | further).items() if key in used or key in further]


def _bounds(variable: Any) -> tuple[float | None, float | None]:
    if variable.fixed:  # a member of a set
        return variable.value, variable.value
    if not (variable.is_continuous() or _takes_all_integers(variable)):
        raise InputError(f"the domain of {variable.name} is no interval of real numbers or of integers")
    lower, upper = variable.bounds
    return lower, upper


def _takes_all_integers(variable: Any) -> bool:
    if not hasattr(variable, "parent_component"):  # those of `pyomo.kernel` have no other domains
        return True
    lower, upper, step = variable.domain.get_interval()
    return bool(step == 1 and all(end is None or end == int(end) for end in (lower, upper)))

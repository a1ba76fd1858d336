"""Turns a Pyomo model into a `Program`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.common.enums import ObjectiveSense
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from brickwork.model.errors import InputError
from brickwork.model.names import LazyNames
from brickwork.model.program import Program


class _ComponentNames(LazyNames):
    """Pyomo takes long to spell a name, so only those that are asked for are spelled."""

    def __init__(self, components: Sequence[Any]) -> None:
        self.components = components

    def __len__(self) -> int:
        return len(self.components)

    def spell(self, position: int) -> str:
        return str(self.components[position].name)


def compile_model(model: Any) -> tuple[Program, Sequence[Any], Sequence[Any]]:
    """The program, the variable of each column and the constraint of each row.

    Pyomo refuses what is not linear.
    """
    try:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
        )
    except InfeasibleConstraintException:  # a false constraint without free variables
        return Program([], np.zeros((1, 0)), row_lower=1), [], []
    if len(form.objectives) > 1:
        raise InputError(f"the model has {len(form.objectives)} active objectives; deactivate all but one")
    variables = form.columns
    for variable in variables:
        if not (variable.is_continuous() or _takes_all_integers(variable.domain)):
            raise InputError(f"the domain of {variable.name} is no interval of real numbers or of integers")
    bounds = np.array([variable.bounds for variable in variables], np.float64).reshape(-1, 2)
    bounds = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds)
    rows, row_lower, row_upper = _rows(form)
    constraints = [form.rows[row].constraint for row in rows]
    program = Program(
        form.c.toarray()[0] if form.objectives else np.zeros(len(variables)),
        form.A.tocsr()[rows],
        row_lower,
        row_upper,
        bounds[:, 0],
        bounds[:, 1],
        integer=[not variable.is_continuous() for variable in variables],
        maximize=any(objective.sense == ObjectiveSense.maximize for objective in form.objectives),
        offset=form.c_offset[0] if form.objectives else 0.0,
        column_names=_ComponentNames(variables),
        row_names=_ComponentNames(constraints),
    )
    return program, variables, constraints


def _takes_all_integers(domain: Any) -> bool:
    lower, upper, step = domain.get_interval()
    return bool(step == 1 and all(end is None or end == int(end) for end in (lower, upper)))


def _rows(form: Any) -> tuple[Any, Any, Any]:
    """Pyomo writes a range as two rows, which would count as two linking rows. Join them."""
    owners = np.array([id(row.constraint) for row in form.rows], np.int64)
    sides = np.array([int(row.bound_type) for row in form.rows], np.int64)  # -1 lower, 0 both, 1 upper
    limits = np.asarray(form.rhs, np.float64)
    first = np.diff(owners, prepend=0) != 0
    joined = np.cumsum(first) - 1
    lower, upper = np.full(first.sum(), -np.inf), np.full(first.sum(), np.inf)
    lower[joined[sides <= 0]] = limits[sides <= 0]
    upper[joined[sides >= 0]] = limits[sides >= 0]
    return np.flatnonzero(first), lower, upper

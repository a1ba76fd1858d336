"""Narrows the ranges of integer columns, as tables and lists grow with them. Some optimum always stays."""

import numpy as np

from brickwork._kernels import Workers, tighten_integers
from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.model.segments import owners
from brickwork.model.tolerances import ROUNDING, ROW_SLACK

# Each pass carries a bound one stage further down the tree, and trees are shallow.
PASSES = 6


def narrowed(program: Program, workers: Workers) -> Program:
    """Crossed bounds in the result prove that there is no solution."""
    if not program.integer.any():
        return program
    program = _implied(program, workers)
    wide = program.integer & (program.upper - program.lower > 1)
    if not wide.any() or (program.lower > program.upper).any():
        return program
    enough, too_little = useful_range(program)
    upper = np.where(wide & (program.cost >= 0), np.minimum(program.upper, enough), program.upper)
    upper = np.where(np.isfinite(upper), upper, program.upper)
    lower = np.where(wide & (program.cost <= 0), np.maximum(program.lower, too_little), program.lower)
    lower = np.where(np.isfinite(lower), np.minimum(lower, upper), program.lower)
    return _implied(program._with(lower=lower, upper=upper), workers)


def _implied(program: Program, workers: Workers) -> Program:
    matrix = program.matrix
    lower, upper = tighten_integers(
        *(matrix.indptr, matrix.indices, matrix.data, program.row_lower, program.row_upper),
        *(program.lower, program.upper, program.integer, PASSES, workers),
    )
    return program._with(lower=lower, upper=upper)


def useful_range(program: Program) -> tuple[Floats, Floats]:
    """For each column, the values above and below which no row asks it to go, whatever the others do."""
    enough, too_little = program.lower.copy(), program.upper.copy()
    for sign, limit in ((1.0, program.row_lower), (-1.0, -program.row_upper)):
        rows = np.flatnonzero(np.isfinite(limit))
        matrix = program.matrix[rows]
        row = owners(matrix.indptr)
        entry, column = sign * matrix.data, matrix.indices
        rising = entry > 0
        worst = np.where(rising, program.lower[column], program.upper[column])
        terms = entry * worst
        # Rounding errors count against the slack: beside a huge bound, they exceed whole units.
        noise = ROUNDING * np.bincount(row, np.abs(terms), len(rows))
        slack = ROW_SLACK / 2 * program.integer[column] - noise[row]
        with np.errstate(invalid="ignore"):
            missing = limit[rows] - np.bincount(row, terms, len(rows))
            reach = worst + (missing[row] - slack) / entry
        unknown = ~np.isfinite(reach)
        reach[unknown] = np.copysign(np.inf, entry[unknown])
        np.maximum.at(enough, column[rising], reach[rising])
        np.minimum.at(too_little, column[~rising], reach[~rising])
    integer = program.integer
    return np.where(integer, np.ceil(enough), enough), np.where(integer, np.floor(too_little), too_little)

"""Conflicts that take no solve to see."""

import numpy as np

from brickwork.model.activity import activity_limits
from brickwork.model.arrays import Flags, Floats
from brickwork.model.conflict import Conflict
from brickwork.model.derived import relaxed
from brickwork.model.program import Program
from brickwork.model.summary import number
from brickwork.model.tolerances import FEASIBILITY, ROUNDING, ROW_SLACK


def crossed_bounds(program: Program) -> Conflict | None:
    """The first column, or else row, whose own bounds hold no value."""
    lower = np.where(program.integer, np.ceil(program.lower - FEASIBILITY), program.lower)
    upper = np.where(program.integer, np.floor(program.upper + FEASIBILITY), program.upper)
    if len(columns := np.flatnonzero(_crossed(lower, upper) & ~program.semicontinuous)):
        column = int(columns[0])
        name, low, high = program.column_names[column], program.lower[column], program.upper[column]
        reason = f"column {name} has the bounds {number(low)} and {number(high)}"
        reason += ", with no integer between them" * bool(-np.inf < low <= high < np.inf)
        return Conflict(rows=[], columns=[name], irreducible=True, reason=reason + _more(len(columns)))
    rows = np.flatnonzero(_crossed(program.row_lower, program.row_upper))
    if len(rows := np.setdiff1d(rows, program.indicators.rows)):
        row = int(rows[0])
        name, limits = (
            program.row_names[row],
            (number(program.row_lower[row]), number(program.row_upper[row])),
        )
        reason = f"row {name} has the limits {' and '.join(limits)}"
        return Conflict(rows=[name], columns=[], irreducible=True, reason=reason + _more(len(rows)))
    return None


def row_out_of_reach(program: Program) -> tuple[int, str] | None:
    """The shortest row that cannot be met within its columns' bounds, and how near they come."""
    hull = relaxed(program)
    least, most = activity_limits(hull.matrix, hull.lower, hull.upper)
    with np.errstate(invalid="ignore"):
        missed = np.fmax(least - hull.row_upper, hull.row_lower - most)
    if len(rows := np.flatnonzero(missed > FEASIBILITY)):
        reach = np.abs(np.nan_to_num([hull.lower, hull.upper], posinf=0, neginf=0)).max(axis=0)
        rows = rows[missed[rows] > FEASIBILITY + ROUNDING * (abs(hull.matrix[rows]) @ reach)]
    if not len(rows):
        return None
    row = int(rows[np.diff(hull.matrix.indptr)[rows].argmin()])
    wanted, reached = f"at least {number(hull.row_lower[row])}", f"at most {number(most[row])}"
    if least[row] > hull.row_upper[row]:
        wanted, reached = f"at most {number(hull.row_upper[row])}", f"at least {number(least[row])}"
    return row, f"row {program.row_names[row]} must be {wanted}, but its columns' bounds make it {reached}"


def _crossed(lower: Floats, upper: Floats) -> Flags:
    return np.asarray((lower > upper + ROW_SLACK) | (lower == np.inf) | (upper == -np.inf))


def _more(count: int) -> str:
    return f"; those of {count - 1:,} more cross too" if count > 1 else ""

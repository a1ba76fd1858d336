"""Bounds on columns that follow from the rows."""

import math

import numpy as np
from scipy import sparse

from brickwork.model.activity import term_limits
from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.derived import relaxed
from brickwork.model.program import Program
from brickwork.model.segments import owners
from brickwork.model.tolerances import FEASIBILITY, ROUNDING, ROW_SLACK

# A bound travels one row in each pass. After the first few, only new finite bounds are worth a pass.
LEAST_PASSES, MOST_PASSES = 3, 50
# Derived bounds are rounded outwards to this many decimals, so that equal blocks stay equal.
GRID = 1e6


def implied_bounds(program: Program, wanted: Ints, cutoff: float = math.inf) -> tuple[Floats, Floats]:
    """Bounds that hold in each solution that costs at most `cutoff`. The work is for the columns `wanted`."""
    hull = relaxed(program)
    matrix, lower, upper = program.matrix, hull.lower, hull.upper
    row_lower, row_upper = program.row_lower, program.row_upper
    if cutoff < math.inf:
        matrix = sparse.csr_array(sparse.vstack([matrix, sparse.csr_array([program.cost])], format="csr"))
        row_lower = np.append(row_lower, -math.inf)
        row_upper = np.append(row_upper, cutoff - program.offset + FEASIBILITY + ROUNDING * abs(cutoff))
    conditions = _Conditions(program, matrix)
    for done in range(1, MOST_PASSES + 1):
        if (lower == np.inf).any() or (upper == -np.inf).any():
            break
        least, most = _by_entry(matrix, row_lower, row_upper, lower, upper)
        below = -_tightened(-lower, -least, matrix.indices, conditions, program.integer)
        above = _tightened(upper, most, matrix.indices, conditions, program.integer)
        if (below > above).any():
            break  # perhaps only within the tolerance, which is for the solver to judge
        gained = (np.isinf(lower) != np.isinf(below)).any() or (np.isinf(upper) != np.isinf(above)).any()
        same = np.array_equal(lower, below) and np.array_equal(upper, above)
        lower, upper = below, above
        if same or (done >= LEAST_PASSES and (not gained or np.isfinite((upper - lower)[wanted]).all())):
            break
    return lower, upper


def _by_entry(
    matrix: Matrix, row_lower: Floats, row_upper: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """The bounds that each entry's row puts on its column."""
    owner = owners(matrix.indptr)
    least, most = term_limits(matrix, lower, upper)
    ends = -_room(-row_lower, -most, owner) / matrix.data, _room(row_upper, least, owner) / matrix.data
    positive = matrix.data > 0
    return np.where(positive, *ends), np.where(positive, *ends[::-1])


def _room(limits: Floats, least: Floats, owner: Ints) -> Floats:
    """What a row's upper limit leaves for each term, when the others are least."""
    endless = np.isinf(least)
    finite = np.where(endless, 0, least)
    total, size, count = (np.bincount(owner, part, len(limits)) for part in (finite, np.abs(finite), endless))
    room = limits - total + ROUNDING * (size + np.abs(np.where(np.isinf(limits), 0, limits)))
    return np.where(count[owner] > endless, np.inf, room[owner] + finite)


class _Conditions:
    """The entries of indicator rows, grouped by their column and their switch."""

    def __init__(self, program: Program, matrix: Matrix) -> None:
        indicators, width = program.indicators, len(program.cost)
        number = np.full(matrix.shape[0], -1)
        number[indicators.rows] = np.arange(len(indicators))
        number = number[owners(matrix.indptr)]
        self.entries = np.flatnonzero(number >= 0)
        own = indicators[number[self.entries]]
        keys = own.switches.astype(np.int64) * width + matrix.indices[self.entries]
        keys, self.group = np.unique(keys, return_inverse=True)
        self.values, self.columns = own.values, keys % max(width, 1)


def _tightened(
    upper: Floats, by_entry: Floats, columns: Ints, conditions: _Conditions, whole: Flags
) -> Floats:
    """An indicator's bound counts if the other value of its switch gives one too."""
    by_value = np.full((2, len(conditions.columns)), np.inf)
    np.minimum.at(by_value, (conditions.values, conditions.group), by_entry[conditions.entries])
    by_entry[conditions.entries] = np.inf
    derived = np.full(len(upper), np.inf)
    np.minimum.at(derived, columns, by_entry)
    np.minimum.at(derived, conditions.columns, by_value.max(axis=0))
    on_grid = np.ceil((derived - ROW_SLACK / 10) * GRID) / GRID
    return np.asarray(np.minimum(upper, np.where(whole, np.floor(derived + FEASIBILITY), on_grid)))

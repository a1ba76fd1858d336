"""Reads printed fractions and huge bounds as they were meant. That only adds solutions, so bounds hold."""

import numpy as np

from brickwork.model.arrays import Flags, Floats
from brickwork.model.derived import without_huge_bounds
from brickwork.model.program import Program
from brickwork.model.tolerances import PRINTED_ROW, ROUNDING

# Every denominator up to 16 divides one of these. One random number in 1,500 passes for such a fraction.
DENOMINATORS = (3_600, 840, 660, 780)
# Half a unit in the seventh decimal. With fewer digits, rows are missed by more than the checker allows.
PRINTING_ERROR = 5.1e-8
# From here on a bound's rounding error exceeds the simplex method's tolerance.
HUGE = 1e9
# So many numbers fit in the cache.
PIECE = 2**15


def loosened(program: Program) -> Program:
    """Its solutions pass the check against `program`, unless they go beyond a huge bound."""
    matrix = program.matrix
    row_lower, row_upper, lower, upper = program.row_lower, program.row_upper, program.lower, program.upper
    printed = _is_printed(row_lower) | _is_printed(row_upper)
    printed[np.searchsorted(matrix.indptr, np.flatnonzero(_is_printed(matrix.data)), "right") - 1] = True
    if printed.any():
        row_lower, row_upper = row_lower - PRINTED_ROW * printed, row_upper + PRINTED_ROW * printed
    if program.integer.any():
        lower = np.where(program.integer, np.ceil(lower - PRINTED_ROW), lower)
        upper = np.where(program.integer, np.floor(upper + PRINTED_ROW), upper)
    rounded = program._with(row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper)
    return without_huge_bounds(rounded, HUGE)


def _is_printed(values: Floats) -> Flags:
    if len(values) > PIECE:
        return np.concatenate([_is_printed(values[k : k + PIECE]) for k in range(0, len(values), PIECE)])
    printed: Flags = values != np.rint(values)
    parts = values[printed]
    near = np.zeros(len(parts), bool)
    for denominator in DENOMINATORS:
        fraction = np.rint(parts * denominator) / denominator
        miss = np.abs(parts - fraction)
        near |= (fraction != 0) & (ROUNDING * np.abs(parts) < miss) & (miss <= PRINTING_ERROR)
    printed[printed] = near
    return np.asarray(printed)

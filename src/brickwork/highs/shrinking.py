"""Restates rows like (2^50 + 3) x + (2^50 - 1) y <= b in small numbers, with the same integer solutions.

HiGHS loses solutions of such rows however they are scaled, because their entries differ only in late digits.
"""

import math

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.model.tolerances import FEASIBILITY, HUGE_NUMBER, ROUNDING, WHOLE_DOUBLES

# A row that would not become this many times smaller is left as it is.
LEAST_GAIN = 64


def with_shrunk_rows(program: Program) -> Program:
    """The bounds of its integer columns must be whole."""
    matrix = program.matrix
    huge = np.flatnonzero(np.abs(matrix.data) >= HUGE_NUMBER)
    if not len(huge):
        return program
    matrix, lower, upper = matrix.copy(), program.row_lower.copy(), program.row_upper.copy()
    reach = np.where(program.integer, np.maximum(np.abs(program.lower), np.abs(program.upper)), np.inf)
    for row in np.unique(np.searchsorted(matrix.indptr, huge, side="right") - 1).tolist():
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        if shrunk := _shrunk(matrix.data[span], reach[matrix.indices[span]], lower[row], upper[row]):
            matrix.data[span], lower[row], upper[row] = shrunk
    return program._with(matrix=matrix, row_lower=lower, row_upper=upper)


def _shrunk(entries: Floats, reach: Floats, lower: float, upper: float) -> tuple[Floats, float, float] | None:
    """Each entry is a multiple of a unit plus a rest. Any unit that outweighs the rests does the same."""
    sizes = np.abs(entries)
    if sizes.max() > WHOLE_DOUBLES / 2 or (entries % 1).any() or np.isinf(reach).any():
        return None
    unit = sizes[sizes >= HUGE_NUMBER].min()
    multiples = np.rint(entries / unit)
    rests = entries - multiples * unit
    spread = int(np.abs(rests) @ reach)
    small = 2 * spread + 1
    if LEAST_GAIN * small > unit:
        return None

    def at_most(limit: float) -> float:
        if math.isinf(limit):
            return limit
        # A limit that large is itself rounded.
        room = ROUNDING / 2 * abs(limit) if abs(limit) > WHOLE_DOUBLES else FEASIBILITY / 2
        whole = math.floor(limit) + math.floor(limit - math.floor(limit) + room)
        units, rest = divmod(whole + spread, int(unit))
        return float(units * small + min(rest - spread, spread))

    return multiples * small + rests, -at_most(-lower), at_most(upper)

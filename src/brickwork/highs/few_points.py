"""Tries every point of a tiny integer program whose numbers have more digits than HiGHS can tell apart."""

import math

import numpy as np

from brickwork.model.arrays import Flags, Floats
from brickwork.model.program import Program
from brickwork.model.tolerances import FEASIBILITY, HUGE_NUMBER, PRINTED_ROW, ROUNDING, WHOLE_DOUBLES

# Points times entries. This much takes about a tenth of a second.
MOST_WORK = 2.0**25
POINTS_AT_ONCE = 4096


def worth_trying_all(program: Program) -> bool:
    if not program.integer.all() or program.semicontinuous.any():
        return False
    matrix = program.matrix
    with np.errstate(invalid="ignore", over="ignore"):
        work = _ranges(program)[1].prod() * (matrix.nnz + sum(matrix.shape))
    return bool(work <= MOST_WORK and np.abs(np.append(matrix.data, program.cost)).max() >= HUGE_NUMBER)


def best_point(program: Program) -> Floats | None:
    """Of a program that minimises, or None if it is infeasible."""
    lower, counts = _ranges(program)
    strides, points = np.cumprod(counts) / counts, int(counts.prod())
    best, least = None, math.inf
    for begin in range(0, points, POINTS_AT_ONCE):
        steps = np.arange(begin, min(begin + POINTS_AT_ONCE, points)) // strides[:, None] % counts[:, None]
        values = np.where(_feasible(program, lower[:, None] + steps), program.cost @ steps, math.inf)
        if values.min() < least:
            best, least = lower + steps[:, values.argmin()], values.min()
    return best


def _ranges(program: Program) -> tuple[Floats, Floats]:
    """Each column's least value, and its number of values."""
    lower = np.ceil(program.lower - FEASIBILITY / 2)
    return lower, np.floor(program.upper + FEASIBILITY / 2) - lower + 1


def _feasible(program: Program, points: Floats) -> Flags:
    """A sum of whole numbers that a double holds is exact, and gets no room for rounding."""
    matrix, sizes = program.matrix, abs(program.matrix)
    fractions = sizes.copy()
    fractions.data %= 1
    activity, size = matrix @ points, sizes @ np.abs(points)
    exact = (fractions.sum(axis=1) == 0)[:, None] & (size <= WHOLE_DOUBLES)
    room = PRINTED_ROW * np.minimum(sizes.sum(axis=1), 1)[:, None] + np.where(exact, 0, ROUNDING / 2 * size)
    missed = np.maximum(program.row_lower[:, None] - activity, activity - program.row_upper[:, None])
    return np.asarray((missed <= room).all(axis=0))

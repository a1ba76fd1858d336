"""Makes integers of continuous columns that some optimum puts on a grid, so that tables and lists apply.

If all other columns of its rows are integers, a column's best value is where one of those rows or its own
bounds stop it. With whole data, that is a multiple of one over its entries.
"""

import numpy as np

from brickwork.model.arrays import Flags, Floats
from brickwork.model.program import Program
from brickwork.model.segments import owners

# This covers entries up to 6. A finer grid would make tables too large.
FINEST = 60


def on_grids(program: Program, width: int) -> tuple[Program, Floats]:
    """The program with such columns as integers, and the factors of the first `width`. The others keep 1."""
    matrix, factor = program.matrix, np.ones(len(program.cost))
    if program.integer.all() or not program.integer[width:].any():
        return program, factor[:width]
    rows = matrix.shape[0]
    row, real = owners(matrix.indptr), ~program.integer[matrix.indices]
    ragged = np.bincount(row, ~real & ~_whole(matrix.data), rows) + (np.bincount(row, real, rows) > 1)
    plain = (ragged == 0) & _whole(program.row_lower) & _whole(program.row_upper)
    column, entry = matrix.indices[real], matrix.data[real]
    possible = ~program.integer
    possible[column[~plain[row[real]]]] = False
    integer = program.integer.copy()
    for times in range(1, FINEST + 1):
        fits = possible & _whole(times * program.lower) & _whole(times * program.upper)
        fits[column[~_whole(times / entry)]] = False
        integer |= fits
        factor[fits] = times
        possible &= ~fits
        if not possible[:width].any():
            break
        possible[width:] = False
        column, entry = column[possible[column]], entry[possible[column]]
    scaled = matrix.copy()
    scaled.data /= factor[matrix.indices]
    lower, upper = program.lower * factor, program.upper * factor
    program = program._with(
        cost=program.cost / factor, matrix=scaled, lower=lower, upper=upper, integer=integer
    )
    return program, factor[:width]


def _whole(values: Floats) -> Flags:
    whole: Flags = values == np.rint(values)
    return whole

"""A proof that equations have no integer solution, which branching on unbounded columns would never end."""

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.diophantine import Row, unsolvable
from brickwork.model.granularity import MOST_DECIMALS, whole_when_scaled
from brickwork.model.program import Program
from brickwork.model.segments import owners
from brickwork.model.tolerances import FEASIBILITY, ROUNDING

# The elimination is in Python, and changes some millions of entries in a second. Branching ends by itself
# on narrow columns, so those get only a few milliseconds.
LEAST_WORK = 10_000
WIDE_WORK = 500_000
WIDE_WORK_PER_ENTRY = 10
# An integer column with more values than this is wide.
NARROW_RANGE = 1_000
# Rows that are set aside free others, but most go in the first passes.
PASSES = 4


def has_wide_integers(program: Program) -> bool:
    return bool((program.integer & (program.upper > program.lower + NARROW_RANGE)).any())


def indivisible(program: Program) -> bool:
    """Whether divisibility shows that the rows have no solution, even without the columns' bounds."""
    if not program.integer.any():
        return False
    fixed = (program.lower == program.upper) & np.isfinite(program.lower) & ~program.semicontinuous
    wide = has_wide_integers(program)
    rows = _two_sided(program, wide)
    if not len(rows):
        return False
    matrix = program.matrix[rows]
    if not wide and program.integer.all() and matrix.nnz > LEAST_WORK and (np.abs(matrix.data) == 1).all():
        return False  # assignments, in which no single row can be at fault
    values = np.where(fixed, program.lower, 0)
    used, room = matrix @ values, FEASIBILITY + ROUNDING * (abs(matrix) @ np.abs(values))
    lower, upper = program.row_lower[rows], program.row_upper[rows]
    lower = lower - used - room - ROUNDING * np.abs(np.nan_to_num(lower, posinf=0, neginf=0))
    upper = upper - used + room + ROUNDING * np.abs(np.nan_to_num(upper, posinf=0, neginf=0))
    matrix.data[fixed[matrix.indices]] = 0
    matrix.eliminate_zeros()
    scale = _scales(matrix)
    kept = np.flatnonzero((scale > 0) & (np.diff(matrix.indptr) > 0))
    if not len(kept):
        return False
    matrix, lower, upper = matrix[kept], lower[kept] * scale[kept], upper[kept] * scale[kept]
    matrix.data = np.rint(matrix.data * scale[kept][owners(matrix.indptr)])
    divisor = np.abs(np.gcd.reduceat(matrix.data.astype(np.int64), matrix.indptr[:-1]))
    whole = np.logical_and.reduceat(program.integer[matrix.indices], matrix.indptr[:-1])
    if (whole & (np.ceil(lower / divisor) > np.floor(upper / divisor))).any():
        return True
    kept = _entangled(matrix, ~program.integer, np.where(whole, divisor, 0))
    matrix = matrix[kept]
    work = WIDE_WORK + WIDE_WORK_PER_ENTRY * matrix.nnz if wide else LEAST_WORK
    if matrix.nnz > work / 2 or not program.integer[matrix.indices].any():
        return False
    continuous = set(matrix.indices[~program.integer[matrix.indices]].tolist())
    return unsolvable(_rows(matrix, lower[kept], upper[kept]), continuous, work)


def _two_sided(program: Program, in_pairs: bool) -> Ints:
    """The rows with two limits. `in_pairs` adds those that may get their other limit from a parallel row."""
    below, above = np.isfinite(program.row_lower), np.isfinite(program.row_upper)
    chosen = below & above
    if in_pairs and len(single := np.flatnonzero(below ^ above)):
        # The sums are exact, so rows that differ only in sign get the same number.
        marks = np.random.default_rng(0).integers(1, 2**30, len(program.cost))
        keys = np.asarray(program.matrix[single].sign() @ marks) * np.where(below[single], 1, -1)
        chosen[single] = np.isin(keys, -keys)
    return np.flatnonzero(chosen)


def _scales(matrix: Matrix) -> Floats:
    """For each row the power of ten that makes its entries integers, or 0 if there is none."""
    scale, owner, entries = np.ones(matrix.shape[0]), owners(matrix.indptr), matrix.data
    for decimals in range(MOST_DECIMALS + 1):
        open_rows = np.zeros(len(scale), bool)
        open_rows[owner[~whole_when_scaled(entries, 10.0**decimals)]] = True
        scale[open_rows] = 10.0 ** (decimals + 1) if decimals < MOST_DECIMALS else 0
        owner, entries = owner[open_rows[owner]], entries[open_rows[owner]]
    return scale


def _entangled(matrix: Matrix, continuous: Flags, divisor: Ints) -> Ints:
    """The rows that are left when those go that a column of their own can always put right."""
    owner, columns = owners(matrix.indptr), matrix.indices
    fills = continuous[columns] | (np.abs(matrix.data) == divisor[owner])
    kept = np.ones(matrix.shape[0], bool)
    for _ in range(PASSES):
        kept[owner[fills & (np.bincount(columns)[columns] == 1)]] = False
        owner, columns, fills = (part[kept[owner]] for part in (owner, columns, fills))
    return np.flatnonzero(kept)


def _rows(matrix: Matrix, lower: Floats, upper: Floats) -> list[Row]:
    columns, entries = matrix.indices.tolist(), matrix.data.astype(np.int64).tolist()
    starts = matrix.indptr.tolist()
    return [
        (dict(zip(columns[start:end], entries[start:end], strict=True)), low, high)
        for start, end, low, high in zip(starts, starts[1:], lower.tolist(), upper.tolist(), strict=False)
    ]

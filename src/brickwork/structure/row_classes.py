"""Groups rows that play the same part in a model, as the rows of one statement of its source do."""

import re

import numpy as np

from brickwork.model.arrays import Flags, Ints, Matrix
from brickwork.model.names import NumberedNames
from brickwork.model.program import Program

# Spelling and trimming more names than this takes over a tenth of a second.
MOST_NAMES = 100_000
# A model has a handful of statements. Names that fall into more classes say nothing about them.
MOST_NAME_CLASSES = 30
_INDICES = re.compile(r"[\[(].*|\d+")


def only_counts(matrix: Matrix, rows: Ints) -> Flags:
    """Which of these rows, none of them empty, have only entries of size 1."""
    weighing = np.concatenate([[0], np.cumsum(np.abs(matrix.data) != 1, dtype=np.int32)])
    return np.asarray(weighing[matrix.indptr[rows + 1]] == weighing[matrix.indptr[rows]])


def by_pattern(program: Program, matrix: Matrix, rows: Ints) -> Ints:
    """A label for each row: its sense, its entries' kinds and signs, whether it counts or is short."""
    filled = np.flatnonzero(np.diff(matrix.indptr))
    entry = np.left_shift(
        1, 2 * program.integer[matrix.indices] + (matrix.data < 0), dtype=np.uint8, casting="unsafe"
    )
    kinds = np.zeros(matrix.shape[0], np.int64)
    kinds[filled] = np.bitwise_or.reduceat(entry, matrix.indptr[filled])
    kinds, lower, upper = (
        kinds[rows],
        np.isfinite(program.row_lower[rows]),
        np.isfinite(program.row_upper[rows]),
    )
    turned = (kinds & 0b0101) << 1 | (kinds & 0b1010) >> 1
    kinds = np.where(lower & upper, np.minimum(kinds, turned), np.where(upper, kinds, turned))
    short = np.diff(matrix.indptr)[rows] <= 2
    return np.asarray(8 * kinds + 4 * (lower & upper) + 2 * only_counts(matrix, rows) + short)


def by_name(program: Program, rows: Ints) -> Ints | None:
    """A label for each row: its name without indices."""
    if isinstance(program.row_names, NumberedNames) or len(program.row_lower) > MOST_NAMES:
        return None
    stems: dict[str, int] = {}
    labels = np.empty(len(program.row_lower), np.int64)
    for row, name in enumerate(program.row_names):
        labels[row] = stems.setdefault(_INDICES.sub("", name), len(stems))
        if len(stems) > MOST_NAME_CLASSES:
            return None
    return labels[rows]

"""Finds blocks that a few columns link as well as a few rows."""

import numpy as np

from brickwork.model.program import Program
from brickwork.structure.detection import IDLE, LINKING, Decomposition, readings

# The search at the top branches on the linking columns, and has a dense row of them for each cut.
MOST_COLUMNS = 200
# Each has this many times the entries of any other column.
LENGTH_RATIO = 3
# If the integers are no larger a share of the columns, the search at the top had better branch on them all.
FEW_INTEGERS = 0.02


def detect_four_block(program: Program) -> Decomposition | None:
    matrix = program.matrix
    lengths = np.bincount(matrix.indices, minlength=len(program.cost))
    if len(lengths) < 4 or program.semicontinuous.any():
        return None
    longest = -np.sort(np.partition(-lengths, most := min(MOST_COLUMNS, len(lengths) // 4))[: most + 1])
    drops = longest[:-1] / np.maximum(longest[1:], 1)
    if drops.max() < LENGTH_RATIO:
        return None
    linking = lengths >= longest[drops.argmax()]
    if np.count_nonzero(program.integer) <= min(MOST_COLUMNS, FEW_INTEGERS * len(lengths)):
        linking |= program.integer
    rest = matrix.copy()
    rest.data[linking[rest.indices]] = 0
    rest.eliminate_zeros()
    found = min(readings(program, matrix=rest), key=lambda reading: len(reading.linking_rows))
    if found.kind in ("none", "separable"):
        return None
    # The linking columns were blocks of their own. Rows that hold nothing else link too.
    number = (
        np.cumsum(np.bincount(found.column_blocks[~linking], minlength=found.blocks) > 0, dtype=np.int32) - 1
    )
    row_blocks = np.where(found.row_blocks >= 0, number[found.row_blocks.clip(0)], found.row_blocks)
    row_blocks[(row_blocks == IDLE) & (np.diff(rest.indptr) < np.diff(matrix.indptr))] = LINKING
    column_blocks = np.where(linking, np.int32(LINKING), number[found.column_blocks])
    return Decomposition("4-block", int(number[-1]) + 1, row_blocks, column_blocks)

"""How small and how large the terms and sums of rows can be, within the columns' bounds."""

import numpy as np

from brickwork.model.arrays import Floats, Matrix


def term_limits(matrix: Matrix, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    ends = matrix.data * lower[matrix.indices], matrix.data * upper[matrix.indices]
    return np.minimum(*ends), np.maximum(*ends)


def activity_limits(matrix: Matrix, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    filled = np.diff(matrix.indptr) > 0
    least, most = np.zeros((2, len(filled)))
    with np.errstate(invalid="ignore"):
        for sums, terms in zip((least, most), term_limits(matrix, lower, upper), strict=True):
            sums[filled] = np.add.reduceat(terms, matrix.indptr[:-1][filled])
    return least, most

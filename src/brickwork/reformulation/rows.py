"""Rows that a reformulation makes."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.names import ChosenNames
from brickwork.model.segments import owners


@dataclass(frozen=True, eq=False)
class Rows:
    matrix: Matrix
    lower: Floats
    upper: Floats
    names: ChosenNames
    anchors: Ints  # for each row, a column of the source in whose block it lies


def ones_at(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Matrix:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)


def scaled_rows(matrix: Matrix, factors: Floats) -> Matrix:
    entries = matrix.data * factors[owners(matrix.indptr)]
    return sparse.csr_array((entries, matrix.indices, matrix.indptr), shape=matrix.shape)

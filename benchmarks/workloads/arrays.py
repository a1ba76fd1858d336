"""A program that minimises `cost @ x` subject to `row_lower <= matrix @ x <= row_upper`, as plain arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import sparse


@dataclass(frozen=True)
class Arrays:
    cost: NDArray[np.float64]
    matrix: sparse.csr_array
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    integer: NDArray[np.bool_]

    def shuffled(self, rng: Generator) -> "Arrays":
        """The same program with rows and columns in random order, hiding its blocks."""
        rows, cols = (rng.permutation(size) for size in self.matrix.shape)
        return Arrays(
            self.cost[cols],
            self.matrix[rows][:, cols],
            self.row_lower[rows],
            self.row_upper[rows],
            self.lower[cols],
            self.upper[cols],
            self.integer[cols],
        )

"""Finds the rows of a matrix that have the same entries."""

import numpy as np

from brickwork.model.arrays import Ints, Matrix


def equal_rows(matrix: Matrix) -> tuple[Ints, Ints]:
    """One row of each kind, and each row's kind."""
    keys = np.asarray(matrix @ np.random.default_rng(0).uniform(1, 2, matrix.shape[1]))
    _, firsts, kind = np.unique(keys, return_index=True, return_inverse=True)
    # A row whose key agrees by chance becomes a kind of its own.
    others = np.flatnonzero(abs(matrix - matrix[firsts[kind]]).sum(axis=1))
    kind[others] = len(firsts) + np.arange(len(others))
    return np.append(firsts, others), kind

"""The block structure of a matrix (§1.2.1)."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from brickwork._kernels import label_components
from brickwork.model.arguments import whole_number
from brickwork.model.arrays import Flags, Ints, Matrix
from brickwork.structure.treedepth import Forest, dual_forest, primal_forest
from brickwork.theory.exact.limit import heed_limit, refused_after
from brickwork.theory.exact.rationals import rational_rows

MatrixLike: TypeAlias = "ArrayLike | sparse.sparray[Any, Any] | sparse.spmatrix[Any]"


def block_decomposition(matrix: MatrixLike) -> list[tuple[list[int], list[int]]]:
    """The rows and columns of each block that cannot be split further (Lem. 1.1). Empty rows are in none.

    >>> block_decomposition([[1, 0, 2], [0, 3, 0]])
    [([0], [0, 2]), ([1], [1])]
    """
    pattern = _pattern(matrix)
    labels = _labels(pattern)
    blocks: list[tuple[list[int], list[int]]] = [([], []) for _ in range(labels.max(initial=-1) + 1)]
    for row in np.flatnonzero(np.diff(pattern.indptr)).tolist():
        blocks[labels[pattern.indices[pattern.indptr[row]]]][0].append(row)
    for column, label in enumerate(labels.tolist()):
        blocks[label][1].append(column)
    return blocks


def primal_treedepth(matrix: MatrixLike) -> Forest:
    """An elimination forest of the columns, with fields `depth`, `exact`, `parent` and `level`.

    Its depth is the primal treedepth if `exact`, as it always is up to 12 columns, and else an upper bound.

    >>> primal_treedepth([[1, 1, 0], [0, 1, 1]]).parent.tolist()
    [1, -1, 1]
    """
    return primal_forest(_pattern(matrix))


def dual_treedepth(matrix: MatrixLike) -> Forest:
    """The same for the rows."""
    return dual_forest(_pattern(matrix))


def stochastic_columns(
    matrix: MatrixLike, p: int, q: int, *, time_limit: float | None = None
) -> list[int] | None:
    """At most p columns without which no block has more than q, or `None` if there are none.

    This recognises (p, q)-stochastic matrices in any order of the columns, and by the transpose n-fold ones.
    It is exact, and tries at most (q + 1)^p sets. Raises `InputError` after `time_limit` seconds.

    >>> stochastic_columns([[1, 1, 0], [0, 1, 1]], 1, 1)
    [1]
    """
    pattern = _pattern(matrix)
    p, q = whole_number(p, "p", 0), whole_number(q, "q", 0)
    with refused_after(time_limit, "the set of columns"):
        return _separating_columns(pattern, p, q)


def _separating_columns(pattern: Matrix, p: int, q: int) -> list[int] | None:
    waiting, seen = [frozenset[int]()], set()
    while waiting:
        heed_limit()
        removed = waiting.pop()
        kept = np.ones(pattern.shape[1], bool)
        kept[list(removed)] = False
        witness = _connected_columns(pattern, kept, q + 1)
        if not witness:
            return sorted(removed)
        if len(removed) < p:  # one of any q + 1 connected columns has to go
            larger = [more for column in witness if (more := removed | {column}) not in seen]
            seen.update(larger)
            waiting += larger
    return None


def _connected_columns(pattern: Matrix, kept: Flags, count: int) -> list[int]:
    """`count` kept columns that shared rows connect, the densest last; none if no block is that large."""
    columns = np.flatnonzero(kept)
    rest = pattern[:, columns]
    labels = _labels(rest)
    sizes = np.bincount(labels, minlength=1)
    if sizes.max() < count:
        return []
    lengths = np.bincount(rest.indices, minlength=len(columns))
    found = [int(np.argmax(np.where(labels == sizes.argmax(), lengths, -1)))]
    while len(found) < count:
        neighbours = np.setdiff1d(rest[np.unique(rest[:, found].nonzero()[0])].indices, found)
        found += neighbours[np.argsort(-lengths[neighbours], kind="stable")][: count - len(found)].tolist()
    return [int(columns[k]) for k in sorted(found, key=lengths.__getitem__)]


def _labels(pattern: Matrix) -> Ints:
    starts, columns = (np.asarray(part, np.int32) for part in (pattern.indptr, pattern.indices))
    return label_components(starts, columns, pattern.shape[1], np.arange(pattern.shape[0], dtype=np.int64))


def _pattern(matrix: Any) -> Matrix:
    numeric = isinstance(matrix, np.ndarray) and matrix.ndim == 2 and matrix.dtype.kind in "biuf"
    if not (numeric or sparse.issparse(matrix)):
        rows = [[entry != 0 for entry in row] for row in rational_rows(matrix, "matrix")]
        matrix = np.array(rows, bool).reshape(len(rows), len(rows[0]) if rows else 0)
    pattern: Matrix = sparse.csr_array(matrix != 0, dtype=np.float64)
    return pattern

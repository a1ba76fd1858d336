"""Graver bases by project-and-lift, conformal decompositions, and the explicit bounds on their norms."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from brickwork._kernels import graver_complete, graver_lift
from brickwork.model.errors import InputError
from brickwork.structure.treedepth import dual_forest
from brickwork.theory.exact.limit import heed_limit, refused_after
from brickwork.theory.exact.rationals import integer_rows, rational_vector, whole
from brickwork.theory.exact.results import OutOfReach
from brickwork.theory.exact.towers import Tower, power, printable_power
from brickwork.theory.lattice.kernel import kernel_basis

# Completion is quadratic in the number of vectors, and takes minutes at this many.
MOST_VECTORS = 200_000
# Thm 1.6's bound has 2**depth factors. From this depth on it has millions of digits.
MOST_DEPTH = 20
# Nothing foretells the size of a basis. Those of some thousand pairs take a small part of this time.
PATIENCE_SECONDS = 30.0


def graver_basis(
    matrix: "ArrayLike | sparse.sparray[Any, Any]", *, time_limit: float | None = PATIENCE_SECONDS
) -> NDArray[np.int64]:
    """The conformally minimal vectors of an integer matrix's kernel (§1.2.2).

    Returns one row for each pair g, -g: the one whose first nonzero is positive, in order of 1-norm.
    Raises `InputError` if that takes more than `time_limit` seconds; `None` sets no limit.

    >>> graver_basis([[1, 2, 1]]).tolist()
    [[1, 0, -1], [0, 1, -2], [1, -1, 1], [2, -1, 0]]
    """
    with refused_after(time_limit, "the Graver basis"):
        return graver_pairs(*_read(matrix))


def graver_pairs(rows: list[tuple[int, ...]], width: int, most: int = MOST_VECTORS) -> NDArray[np.int64]:
    """`graver_basis` under the time limit of the running algorithm, with at most `most` pairs."""
    try:
        return _project_and_lift(rows, width, most)
    except OverflowError:
        raise OutOfReach(
            f"the Graver basis is out of reach: it has over {most:,} pairs, or entries over 2**40"
        ) from None


def _project_and_lift(rows: list[tuple[int, ...]], width: int, most: int) -> NDArray[np.int64]:
    basis, order = kernel_basis(rows, width)
    if not basis:
        return np.zeros((0, width), np.int64)
    vectors = np.ascontiguousarray(np.array(basis, np.int64)[:, order])
    vectors = graver_complete(vectors, len(basis), most, heed_limit).reshape(-1, width)
    for column in range(len(basis), width):
        # A column with many zeros makes few pairs, so the large sets come as late as they can.
        best = column + int(np.argmin(np.count_nonzero(vectors[:, column:], axis=0)))
        vectors[:, [column, best]] = vectors[:, [best, column]]
        order[column], order[best] = order[best], order[column]
        vectors = graver_lift(vectors, column, most, heed_limit).reshape(-1, width)
    found = vectors[:, np.argsort(order)]
    found *= np.sign(found[np.arange(len(found)), np.argmax(found != 0, axis=1)])[:, None]
    return np.ascontiguousarray(found[np.lexsort([*found.T[::-1], np.abs(found).sum(axis=1)])])


def conformal_decomposition(
    matrix: ArrayLike, vector: ArrayLike, *, time_limit: float | None = PATIENCE_SECONDS
) -> list[tuple[int, tuple[int, ...]]]:
    """A kernel vector as a sum of Graver elements in its own orthant: pairs of a count and an element.

    >>> conformal_decomposition([[1, 2, 1]], [5, -2, -1])
    [(1, (1, 0, -1)), (2, (2, -1, 0))]
    """
    rows, width = _read(matrix)
    rest = whole(rational_vector(vector, "vector"), "vector")
    if len(rest) != width:
        raise InputError(f"vector has {len(rest)} entries, but matrix has {width} columns")
    if any(sum(a * b for a, b in zip(row, rest, strict=True)) for row in rows):
        raise InputError("vector is not in the kernel of matrix")
    # Elements below the vector are 0 wherever it is, so the other columns can go.
    support = np.flatnonzero(rest)
    narrow = graver_basis(np.array(rows, object).reshape(len(rows), width)[:, support], time_limit=time_limit)
    basis = np.zeros((len(narrow), width), np.int64)
    basis[:, support] = narrow
    parts = []
    for element in (tuple(g) for pair in zip(basis.tolist(), (-basis).tolist(), strict=True) for g in pair):
        count = min(value // entry for value, entry in zip(rest, element, strict=True) if entry)
        if count > 0:
            parts.append((count, element))
            rest = tuple(value - count * entry for value, entry in zip(rest, element, strict=True))
    return parts


def graver_norm_bounds(matrix: ArrayLike) -> dict[str, int | Tower]:
    """Bounds on the 1-norm of every Graver element.

    They are by `"rows"` (Thm 1.3), `"columns"` (Cor. 1.4) and `"dual treedepth"` (Thm 1.6). An integer with
    too many digits to print shows as a power. Beyond depth 20, the last bound is a `Tower`.

    >>> graver_norm_bounds([[1, 2, 1]])
    {'rows': 5, 'columns': 2197, 'dual treedepth': 5}
    >>> graver_norm_bounds(np.ones((14, 15), int))["dual treedepth"]
    3**16383
    """
    rows, width = _read(matrix)
    largest = max((abs(entry) for row in rows for entry in row), default=0)
    bounds: dict[str, int | Tower] = {
        "rows": norm_bound(len(rows), largest),
        "columns": norm_bound(width, largest),
    }
    pattern = np.array([[entry != 0 for entry in row] for row in rows], float).reshape(len(rows), width)
    depth = int(dual_forest(sparse.csr_array(pattern)).depth)
    bounds["dual treedepth"] = (printable_power if depth <= MOST_DEPTH else power)(
        2 * largest + 1, 2**depth - 1
    )
    return bounds


def norm_bound(rank: int, largest_entry: int) -> int:
    """Thm 1.3, for any `rank` that is at least the matrix's."""
    return printable_power(2 * rank * largest_entry + 1, rank)


def _read(matrix: Any) -> tuple[list[tuple[int, ...]], int]:
    rows = integer_rows(matrix, "matrix")
    return rows, len(rows[0]) if rows else int(getattr(matrix, "shape", [0])[-1])

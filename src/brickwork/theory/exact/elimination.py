"""Gauss-Jordan elimination on a few short vectors."""

from collections.abc import Sequence

from brickwork.theory.exact.rationals import Vector, unit_vectors


def dual_basis(vectors: Sequence[Vector], dimension: int) -> list[Vector] | None:
    """`dimension` functionals, or `None` if the vectors are linearly dependent.

    The k-th gives the coefficient of the k-th vector in a combination. The others are 0 just on their span.
    """
    count = len(vectors)
    rows = [(*(vector[i] for vector in vectors), *unit) for i, unit in enumerate(unit_vectors(dimension))]
    for k in range(count):
        if (place := next((i for i in range(k, dimension) if rows[i][k]), None)) is None:
            return None
        pivot = tuple(entry / rows[place][k] for entry in rows[place])
        rows[place] = rows[k]
        rows = [tuple(a - row[k] * b for a, b in zip(row, pivot, strict=True)) for row in rows]
        rows[k] = pivot
    return [row[count:] for row in rows]

"""A basis of an integer matrix's kernel, as a lattice, and remainders modulo a lattice."""

import math
from collections.abc import Callable, Iterable, Sequence

from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.rounds import charge


def kernel_basis(rows: Sequence[Sequence[int]], width: int) -> tuple[list[list[int]], list[int]]:
    """The basis, and an order of the columns in which it is triangular, with a small diagonal."""
    vectors = [[int(j == k) for j in range(width)] + [row[k] for row in rows] for k in range(width)]
    for position in range(width, width + len(rows)):
        _take_pivot(vectors, position)
    vectors = [vector[:width] for vector in vectors]
    basis: list[list[int]] = []
    order: list[int] = []
    while vectors:
        # With 1 on the diagonal, the projection to the first columns is all of the integer lattice.
        divisors = {
            j: gcd for j, entries in enumerate(zip(*vectors, strict=True)) if (gcd := math.gcd(*entries))
        }
        column = min(divisors, key=divisors.__getitem__)
        pivot = _take_pivot(vectors, column)
        basis = [*(_reduced(vector, pivot, column) for vector in basis), pivot]
        order.append(column)
    return basis, order + sorted(set(range(width)) - set(order))


def modulo(generators: Sequence[list[int]], width: int) -> Callable[[Iterable[int]], tuple[int, ...]]:
    """A remainder that two vectors share exactly if they differ by an integer combination of `generators`."""
    vectors = list(generators)
    pivots = [(position, pivot) for position in range(width) if (pivot := _take_pivot(vectors, position))]

    def remainder(vector: Iterable[int]) -> tuple[int, ...]:
        left = list(vector)
        for position, pivot in pivots:
            left = _reduced(left, pivot, position)
        return tuple(left)

    return remainder


def _take_pivot(vectors: list[list[int]], position: int) -> list[int]:
    """Run Euclid's algorithm until one vector at most is nonzero at `position`, and remove that one."""
    while live := [k for k, vector in enumerate(vectors) if vector[position]]:
        heed_limit()
        charge(len(live))
        smallest = min(live, key=lambda k: (abs(vectors[k][position]), sum(map(abs, vectors[k]))))
        if len(live) == 1:
            return vectors.pop(smallest)
        for k in live:
            if k != smallest:
                vectors[k] = _reduced(vectors[k], vectors[smallest], position)
    return []


def _reduced(vector: list[int], pivot: list[int], position: int) -> list[int]:
    times = (2 * vector[position] + pivot[position]) // (2 * pivot[position])  # the nearest quotient
    return [a - times * b for a, b in zip(vector, pivot, strict=True)] if times else vector

"""The proof of Thm 2.10 on the Graver elements that a program has, which gives a radius within reach.

Take a point of each brick that is cheapest at the best prices. A solution is these plus Graver elements, of
which none has a negative priced cost. If the loads of some add up to 0, it is as good without them
(Lem. 2.9). So few elements are needed, and the limits and bounds have no say in how few.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from brickwork.theory.exact.elimination import dual_basis
from brickwork.theory.exact.rationals import ZERO, Sparse, Vector, granularity, inner, unit_vectors


class Move(NamedTuple):
    """A Graver element that can be added to its brick's point."""

    brick: int
    step: Vector
    load: Vector
    size: mpq
    cost: mpq  # priced; 0 will do where it is unknown


def size_of(step: Vector, rows: Sequence[Sparse]) -> mpq:
    """The most by which a step changes a column, or the load that any of its columns put on a row."""
    sizes = list(map(abs, step))
    for row in rows:
        terms = [entry * step[column] for column, entry in row.items()]
        sizes.append((sum(map(abs, terms), ZERO) + abs(sum(terms, ZERO))) / 2)
    return max(sizes)


def total_size(moves: Sequence[Move], residual: Vector, allowance: mpq | None) -> mpq:
    """A bound for any moves whose loads add up to `residual`, but in no part to 0, within the allowance."""
    useful = [move for move in moves if any(move.load) and (allowance is None or move.cost <= allowance)]
    regardless = _unpaid_size(useful, [], residual, ZERO)
    if allowance is None:
        return regardless
    free, paid = [move for move in useful if not move.cost], [move for move in useful if move.cost]
    bought = allowance * max((move.size / move.cost for move in paid), default=ZERO)
    return min(regardless, bought + _unpaid_size(free, paid, residual, allowance))


def _unpaid_size(free: list[Move], paid: list[Move], residual: Vector, allowance: mpq) -> mpq:
    """The size of the `free` moves that make up for `residual` and for what the allowance buys of `paid`."""

    def reach(functional: Vector) -> mpq:
        rates = (abs(inner(functional, move.load)) / move.cost for move in paid)
        return abs(inner(functional, residual)) + allowance * max(rates, default=ZERO)

    lines: dict[Vector, list[Move]] = {}
    for move in free:
        first = next(filter(None, move.load))
        lines.setdefault(tuple(entry / first for entry in move.load), []).append(move)
    rows = len(residual)
    if (basis := _spanning(free, rows)) and (functionals := dual_basis([move.load for move in basis], rows)):
        # No two combinations of the free moves have the same load, so the load tells where they lead.
        return sum((reach(f) * move.size for f, move in zip(functionals, basis, strict=False)), ZERO)
    if len(lines) <= rows and (functionals := dual_basis(list(lines), rows)) is not None:
        total = ZERO
        for functional, moves in zip(functionals, lines.values(), strict=False):
            # Always step towards the target: the partial sums differ, and pass it by less than one step.
            loads = [inner(functional, move.load) for move in moves]
            count = (reach(functional) + max(ZERO, *loads) - min(ZERO, *loads)) / granularity(loads)
            total += count * max(move.size for move in moves)
        return total
    # In Steinitz's order the partial sums stay within 2r longest steps of a segment, and they all differ.
    sides = (
        reach(axis) + 4 * rows * max(abs(inner(axis, move.load)) for move in free) + 1
        for axis in unit_vectors(rows)
    )
    return math.prod(sides) * max(move.size for move in free)


def _spanning(moves: list[Move], most: int) -> list[Move] | None:
    """For each brick, short moves that span its others, unless that takes more than `most` in all."""
    basis: list[Move] = []
    for move in sorted(moves, key=lambda move: move.size):
        own = [other.step for other in basis if other.brick == move.brick]
        if dual_basis([*own, move.step], len(move.step)) is not None:
            basis.append(move)
            if len(basis) > most:
                return None
    return basis

"""A block's Graver elements as steps between its integer points (§1.2.2)."""

from collections.abc import Hashable, Sequence

from gmpy2 import mpq

from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.program import Exact, Range
from brickwork.theory.exact.rationals import Vector, floor, inner
from brickwork.theory.exact.results import OutOfReach
from brickwork.theory.exact.rounds import Ray, charge
from brickwork.theory.lattice.graver import MOST_VECTORS, graver_pairs

# A basis this small is found, or given up, within milliseconds.
MOST_SMALL_COLUMNS, MOST_SMALL_PAIRS = 16, 500


def graver_steps(block: Exact, most: int = MOST_VECTORS) -> list[Vector]:
    """The Graver elements of a block of integer equations, with both signs."""
    width = len(block.cost)
    rows = [tuple(int(row.entries.get(j, 0)) for j in range(width)) for row in block.rows]
    pairs = graver_pairs(rows, width, most).tolist()
    charge(len(pairs) ** 2)  # the completion tries all pairs
    return [tuple(mpq(way * entry) for entry in pair) for pair in pairs for way in (1, -1)]


class SmallBases:
    """The Graver elements of small blocks, found once for each matrix."""

    def __init__(self) -> None:
        self.known: dict[Hashable, list[Vector] | None] = {}

    def of(self, block: Exact) -> list[Vector] | None:
        if len(block.cost) > MOST_SMALL_COLUMNS:
            return None
        key = (len(block.cost), *(tuple(row.entries.items()) for row in block.rows))
        if key not in self.known:
            try:
                self.known[key] = graver_steps(block, MOST_SMALL_PAIRS)
            except OutOfReach:
                self.known[key] = None
        return self.known[key]


def moved(x: Vector, step: Vector, times: mpq | int = 1) -> Vector:
    return tuple(a + times * b for a, b in zip(x, step, strict=True))


def feasible_steps(steps: Sequence[Vector], x: Vector, bounds: Sequence[Range]) -> list[Vector]:
    """If none of these lowers a cost, `x` is an integer optimum for it."""
    charge(len(steps))
    return [step for step in steps if all(map(Range.holds, bounds, moved(x, step)))]


def augmented(steps: Sequence[Vector], x: Vector, bounds: Sequence[Range], cost: Vector) -> Vector | Ray:
    """An integer optimum, from a feasible `x`. Each move is the best multiple of any Graver element."""
    falling = [(slope, step) for step in steps if (slope := inner(cost, step)) < 0]
    while True:
        heed_limit()
        moves = []
        for slope, step in falling:
            rooms = [
                floor((end - value) / entry)
                for value, entry, ends in zip(x, step, bounds, strict=True)
                if entry and (end := ends[entry > 0]) is not None
            ]
            if not rooms:
                return Ray(step)
            moves.append((slope * min(rooms), step, min(rooms)))
        if not moves or not min(moves)[0]:
            return x
        x = moved(x, *min(moves)[1:])

"""The box that a block's equations leave for its integer points, and the list of those points."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import accumulate, chain, pairwise
from typing import TypeAlias

from gmpy2 import mpq

from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.program import ONLY_ZERO, Exact, Range
from brickwork.theory.exact.rationals import ONE, Sparse, Vector
from brickwork.theory.exact.rounds import charge
from brickwork.theory.lattice.kernel import kernel_basis

# Enough for a bound to travel from a row through its neighbours to a slack column.
PASSES = 3
# Listing gives up after this many partial points, about half a second, and does not try wider bricks.
MOST_STEPS = 20_000
MOST_LISTED_COLUMNS = 64

_Partial: TypeAlias = tuple[Vector, list[Range]]  # the first columns, and what each row has left
_Crossing: TypeAlias = list[tuple[int, mpq, Range]]  # a column's rows: its entry, and what later columns add


def extent(entries: Sparse, box: Sequence[Range]) -> Range:
    """The values that a row can take on a box."""
    return reduce(Range.plus, (box[column].times(entry) for column, entry in entries.items()), ONLY_ZERO)


def less(whole: Range, part: Range) -> Range:
    """What may be added to some value of `part` to land in `whole`."""
    return whole.plus(part.times(-ONE))


def tight_box(block: Exact) -> list[Range]:
    box = list(block.bounds)
    for _ in range(PASSES):
        before = list(box)
        for row in block.rows:
            heed_limit()
            charge(len(row.entries))
            terms = [box[column].times(entry) for column, entry in row.entries.items()]
            later = list(accumulate(reversed(terms), Range.plus, initial=ONLY_ZERO))[-2::-1]
            room = row.limits
            for (column, entry), term, rest in zip(row.entries.items(), terms, later, strict=True):
                box[column] = box[column].meet(less(room, rest).times(ONE / entry).integers())
                room = less(room, term)
        if box == before:
            break
    return box


def divisibility_fails(block: Exact) -> bool:
    """Whether a small block's equations have no integer solution even without the bounds."""
    width = len(block.cost)
    equations = [row for row in block.rows if row.limits.single]
    if width > MOST_LISTED_COLUMNS or not equations:
        return False
    rows = [[*(int(row.entries.get(j, 0)) for j in range(width)), int(row.target)] for row in equations]
    return math.gcd(*(vector[-1] for vector in kernel_basis(rows, width + 1)[0])) != 1


def integer_points(block: Exact) -> list[Vector] | None:
    """All integer points in lexicographic order, or `None` if they are too many to list."""
    if len(block.cost) > MOST_LISTED_COLUMNS:
        return None
    box, steps = tight_box(block), 0
    crossings: list[_Crossing] = [[] for _ in box]
    for k, row in enumerate(block.rows):
        later = ONLY_ZERO
        for column, entry in sorted(row.entries.items(), reverse=True):
            crossings[column].append((k, entry, later))
            later = later.plus(box[column].times(entry))

    def extended(partial: _Partial, crossing: _Crossing, values: range) -> Iterator[_Partial]:
        x, rooms = partial
        for value in map(mpq, values):
            heed_limit()
            charge(1)
            left = list(rooms)
            for k, entry, _ in crossing:
                left[k] = left[k].minus(entry * value)
            yield (*x, value), left

    # A level's points are counted before they are formed, so a brick with too many is given up early.
    level: Iterable[_Partial] = [((), [row.limits for row in block.rows])]
    for ends, crossing in zip(box, crossings, strict=True):
        extensions = []
        for x, rooms in level:
            values = ends
            for k, entry, later in crossing:
                values = values.meet(less(rooms[k], later).times(ONE / entry))
            low, high = values.integers()
            if low is None or high is None or (steps := steps + max(int(high - low) + 1, 0)) > MOST_STEPS:
                return None
            extensions.append(extended((x, rooms), crossing, range(int(low), int(high) + 1)))
        level = chain.from_iterable(extensions)
    return [x for x, _ in level]


def outer_points(points: list[Vector]) -> list[Vector]:
    """A sublist with every vertex: a point halfway between two others is none."""
    plain = [tuple(map(int, x)) for x in points]
    known = set(plain)
    steps = list({tuple(b - a for a, b in zip(x, y, strict=True)) for x, y in pairwise(plain)})
    steps.sort(key=lambda step: sum(map(abs, step)))
    del steps[MOST_LISTED_COLUMNS:]
    charge(len(points))

    def halfway(x: tuple[int, ...], step: tuple[int, ...]) -> bool:
        return all(tuple(a + way * b for a, b in zip(x, step, strict=True)) in known for way in (1, -1))

    return [point for point, x in zip(points, plain, strict=True) if not any(halfway(x, s) for s in steps)]

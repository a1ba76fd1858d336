"""A lower bound on what a solution costs beyond the hull relaxation, by Gomory's group relaxation.

A solution is a cheapest point of each brick plus Graver elements, whose loads add up to the residual. So they
also do modulo the loads of the elements that cost nothing, and there the cheapest way is a shortest path.
"""

import heapq
from collections.abc import Sequence
from operator import sub
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.program import Range
from brickwork.theory.exact.rationals import ZERO, Vector
from brickwork.theory.exact.rounds import charge
from brickwork.theory.lattice.kernel import modulo
from brickwork.theory.proximity.radius import Move

# The search settles for the distance that it has reached after this many arcs, about half a second.
MOST_ARCS = 100_000
# A bound that is further than this from a brick's point is left out. Few paths get there.
MOST_ROOM = 16

_Point: TypeAlias = tuple[int, ...]


class _Stage(NamedTuple):
    """Moves that draw on the same room. A brick's moves lie in one orthant, so none gives any back."""

    room: _Point
    arcs: dict[tuple[_Point, _Point], mpq]  # the least cost of a load and a use of the room


def least_excess(moves: Sequence[Move], residual: Vector, rooms: Sequence[Sequence[Range]]) -> mpq | None:
    """No moves whose loads add up to `residual` cost less. `None` proves that there are none.

    `rooms` has, for each brick, the amounts by which its columns may change.
    """
    remainder = modulo([list(map(int, move.load)) for move in moves if not move.cost], len(residual))
    near = list(map(_near_bounds, rooms))
    by_brick = {-1: _Stage((), {})}  # the first stage is for the moves of all bricks that use no room
    for move in sorted(moves, key=lambda move: move.cost):
        if any(load := remainder(map(int, move.load))):
            use = tuple(max(way * int(move.step[column]), 0) for column, way in near[move.brick])
            own = _Stage(tuple(near[move.brick].values()), {})
            stage = by_brick.setdefault(move.brick, own) if any(use) else by_brick[-1]
            stage.arcs.setdefault((load, use if any(use) else ()), move.cost)
    stages, work = list(by_brick.values()), 0

    waiting: list[tuple[mpq, tuple[int, _Point, _Point]]] = [(ZERO, (0, remainder(map(int, residual)), ()))]
    seen = set()
    while waiting:
        cost, state = heapq.heappop(waiting)
        index, left, room = state
        if not any(left) or work > MOST_ARCS:
            return cost
        if state in seen:
            continue
        heed_limit()
        seen.add(state)
        arcs = stages[index].arcs
        charge(len(arcs) + 1)
        work += len(arcs) + 1
        if index + 1 < len(stages):
            heapq.heappush(waiting, (cost, (index + 1, left, stages[index + 1].room)))
        for (load, use), price in arcs.items():
            if min(spare := tuple(map(sub, room, use)), default=0) >= 0:
                heapq.heappush(waiting, (cost + price, (index, remainder(map(sub, left, load)), spare)))
    return None


def _near_bounds(room: Sequence[Range]) -> dict[tuple[int, int], int]:
    """For a column and a direction, how far it is to the bound."""
    return {
        (column, way): int(abs(end))
        for column, ends in enumerate(room)
        for way, end in zip((-1, 1), ends, strict=True)
        if end is not None and abs(end) <= MOST_ROOM
    }

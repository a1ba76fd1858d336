"""The recursion of Thm 3.5 and 3.6 as it is printed, with a radius of the caller's choice.

The theorems' radius is astronomical, and a smaller one proves nothing by them. So each call also returns a
lower bound, and the answer is optimal when the two meet.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gmpy2 import mpq

from brickwork.theory.exact.program import Exact, Range, scatter
from brickwork.theory.exact.rationals import ZERO, Vector, ceil, floor, granularity, inner, integral
from brickwork.theory.exact.results import OutOfReach, Unproved, Watcher
from brickwork.theory.exact.rounds import Algorithm, Outcome, charge, together
from brickwork.theory.exact.trace import record
from brickwork.theory.multistage.columns import joined
from brickwork.theory.multistage.duality import blocks_through_dual
from brickwork.theory.multistage.enumeration import proximity_radius, shallow_order

# Without pruning each value of a column is tried, and this many take hours even if one column is left.
MOST_VALUES = 10**7


class _Found(NamedTuple):
    x: Vector | None  # the best solution within the radius
    bound: mpq | None  # no solution costs less; `None` proves that there is none


class _Relaxed(NamedTuple):
    blocks: list[tuple[list[int], Exact]]
    outcome: Outcome


@dataclass(frozen=True)
class Recursion:
    """A radius of `None` is the least one that is proved for each block."""

    radius: mpq | None
    prune: bool
    nested: bool

    def solve(self, program: Exact, watcher: Watcher) -> Algorithm[Outcome]:
        integers = program.for_integers()
        if integers.contradictory:
            return None
        order = shallow_order(integers)
        blocks, relaxed = yield from self._relax(integers.part(order, integers.rows), False)
        if not isinstance(relaxed, tuple):
            return relaxed
        found, bound = yield from self._side_by_side(blocks, relaxed, order)
        x = None if found is None else scatter([(order, found)], len(order))
        if bound is not None and (x is None or bound < inner(program.cost, x)):
            raise Unproved(x, bound)
        return x

    def _relax(self, program: Exact, branched: bool) -> Algorithm[_Relaxed]:
        """Lem. 1.1, then Lem. 3.3 or 3.4 on each block."""
        if program.contradictory:
            return _Relaxed([], None)
        blocks = program.blocks()
        return _Relaxed(
            blocks, (yield from blocks_through_dual(blocks, self.nested, branched or len(blocks) > 1))
        )

    def _side_by_side(
        self, blocks: list[tuple[list[int], Exact]], relaxed: Vector, names: Sequence[int]
    ) -> Algorithm[_Found]:
        """`names` are the columns' numbers, for the trace. Below a branching there are none."""
        answers = yield from together(
            self._block(block, tuple(relaxed[j] for j in columns), [names[j] for j in columns if names])
            for columns, block in blocks
        )
        x = joined(blocks, [answer.x for answer in answers])
        bounds = [answer.bound for answer in answers if answer.bound is not None]
        return _Found(
            x if isinstance(x, tuple) else None, sum(bounds, ZERO) if len(bounds) == len(blocks) else None
        )

    def _block(self, block: Exact, relaxed: Vector, names: Sequence[int]) -> Algorithm[_Found]:
        """Try the values of the first column one after the other, outwards from the relaxation's."""
        centre, least, step = relaxed[0], inner(block.cost, relaxed), granularity(block.cost)
        proved = block.bounds[0].meet(_around(centre, proximity_radius(block)))
        window = proved if self.radius is None else proved.meet(_around(centre, self.radius))
        if names:
            record("relaxation", column=names[0], value=centre, cost=least, window=window)
        if self.prune and integral(relaxed):
            return _Found(relaxed, least)
        self._require_few_values(window)

        best: Vector | None = None
        best_cost: mpq | None = None
        bounds: list[mpq] = []

        def promising(bound: mpq | None) -> bool:
            return bound is not None and (best_cost is None or ceil(bound / step) * step < best_cost)

        # The relaxation is convex in the value, so its latest cost on a side bounds all values further out.
        upcoming = {-1: floor(centre), 1: floor(centre) + 1}
        outwards: dict[int, mpq | None] = dict.fromkeys(upcoming, least)
        while ways := [
            way
            for way, value in upcoming.items()
            if window.holds(value) and (promising(outwards[way]) or not self.prune)
        ]:
            charge(1)
            way = min(ways, key=lambda side: abs(upcoming[side] - centre))
            value, upcoming[way] = upcoming[way], upcoming[way] + way
            blocks, rest = yield from self._relax(block.with_first_fixed(value), not names)
            outwards[way], cost = _cost(block, value, rest), None
            if isinstance(rest, tuple) and (promising(outwards[way]) or not self.prune):
                found = yield from self._side_by_side(blocks, rest, names[1:] if len(blocks) == 1 else ())
                if found.bound is not None:
                    bounds.append(block.cost[0] * value + found.bound)
                cost = _cost(block, value, found.x)
                if found.x is not None and promising(cost):
                    best, best_cost = (value, *found.x), cost
            if names:
                record("value", column=names[0], value=value, relaxed=outwards[way], cost=cost)

        for way, value in upcoming.items():
            if proved.holds(value) and promising(outwards[way]):  # only the radius has ended this side
                _, rest = yield from self._relax(block.with_first_fixed(value), not names)
                if (beyond := _cost(block, value, rest)) is not None:
                    bounds.append(ceil(beyond / step) * step)
                if names:
                    record("beyond", column=names[0], value=value, relaxed=beyond)
        return _Found(best, min(bounds, default=None))

    def _require_few_values(self, window: Range) -> None:
        assert window.low is not None
        assert window.high is not None
        if not self.prune and window.high - window.low > MOST_VALUES:
            raise OutOfReach(
                f"the program is out of reach without pruning: a column has over {MOST_VALUES:,} values to "
                "try; give a smaller radius"
            )


def _around(centre: mpq, radius: mpq | int) -> Range:
    return Range(centre - radius, centre + radius).integers()


def _cost(block: Exact, value: mpq, rest: Outcome) -> mpq | None:
    return inner(block.cost, (value, *rest)) if isinstance(rest, tuple) else None

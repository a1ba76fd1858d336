"""An integer block with linking rows: relax to the bricks' hulls, then round by the tree programme.

Both steps are linear in the cost, so a block can be a brick of a larger one (Cor. 2.12 to 2.14).
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from gmpy2 import mpq

from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.program import Exact, Range, Row, scatter
from brickwork.theory.exact.rationals import ZERO, Sparse, Vector, activity, granularity, integral
from brickwork.theory.exact.results import NOBODY, Watcher
from brickwork.theory.exact.rounds import Algorithm, Outcome, Ray, sign_of, together
from brickwork.theory.exact.symbolic import Number, dot
from brickwork.theory.lattice.graver import norm_bound
from brickwork.theory.linear.mixtures import few_mixed
from brickwork.theory.linear.parametric import Brick, Linked, ParametricSearch
from brickwork.theory.proximity.bounds import hull_distance_bound
from brickwork.theory.proximity.boxes import divisibility_fails, extent, tight_box
from brickwork.theory.proximity.leaves import IntegerBrick, Request
from brickwork.theory.proximity.programme import Entry, Leaf, Tally, Window, tree_programme

# The first allowance, relative to the largest cost. A smaller one only adds passes that find nothing.
FIRST_ALLOWANCE = mpq(1, 4096)
# A pass is wide beyond this many times the largest entry. That is five doublings of the first window.
WIDE = 32


class Member(NamedTuple):
    columns: list[int]
    program: Exact
    solver: IntegerBrick


class _Priced(NamedTuple):
    """A solution costs `bound`, plus what each brick's priced cost exceeds its minimum by."""

    cost: list[Number]
    minima: list[Number]
    bound: Number


class LinkedBlock:
    def __init__(self, block: Exact, rows: Sequence[Row], members: Sequence[Member], tally: Tally) -> None:
        self.block, self.members, self.tally = block, members, tally
        self.linked = Linked(rows, [Brick(member.columns, member.solver.solve) for member in members])
        self.largest_entry = int(max(abs(entry) for row in rows for entry in row.entries.values()))

    @cached_property
    def _box(self) -> list[Range]:
        return tight_box(self.block)

    @cached_property
    def _indivisible(self) -> bool:
        """Without bounds to stop it, the window would have to reach the theorem's radius to show this."""
        return any(end is None for ends in self._box for end in ends) and divisibility_fails(self.block)

    @cached_property
    def _proved_radius(self) -> int:
        """By Thm 2.5, no load or column of some integer optimum is further from the relaxation's."""
        graver_norm = max(
            norm_bound(len(rows), int(max((abs(a) for row in rows for a in row.entries.values()), default=0)))
            for rows in (member.program.rows for member in self.members)
        )
        width = max(len(member.columns) for member in self.members)
        distance = hull_distance_bound(len(self.linked.rows), self.largest_entry, graver_norm, width)
        return distance * int(max(abs(entry) for row in self.block.rows for entry in row.entries.values()))

    def solve(self, cost: Sequence[Number], watcher: Watcher = NOBODY) -> Algorithm[Outcome]:
        search = ParametricSearch(self.linked, cost)
        mixture = yield from search.run()
        if mixture is None or mixture.is_ray:
            return None if mixture is None else Ray(mixture.vector())
        centre, _ = few_mixed(self.linked, mixture)
        if integral(centre):
            return centre
        if self._indivisible:
            return None
        priced = yield from self._priced(search)
        return (yield from self._round(cost, priced, centre, watcher))

    def options(self, request: Request) -> Algorithm[list[Vector]]:
        # The cost is priced so that this block is bounded, and it holds the centre's hull point.
        search = ParametricSearch(self.linked, request.cost)
        yield from search.run()
        priced = yield from self._priced(search)
        return (
            yield from self._within(priced, request.ceiling, request.centre, request.rows, request.window)
        )

    def _priced(self, search: ParametricSearch) -> Algorithm[_Priced]:
        prices = yield from search.best_prices()
        cost = self.linked.priced(search.cost, prices)
        minima = []
        for member, x in zip(self.members, (yield from self.linked.solve_bricks(cost)), strict=True):
            assert isinstance(x, tuple)
            minima.append(dot([cost[column] for column in member.columns], x))
        return _Priced(cost, minima, sum(minima, dot(prices, [row.target for row in self.linked.rows])))

    def _round(
        self, cost: Sequence[Number], priced: _Priced, centre: Vector, watcher: Watcher
    ) -> Algorithm[Outcome]:
        """Widen the window towards the theorem's radius, until nothing cheaper can lie outside it."""
        known = [number for number in cost if isinstance(number, mpq)]
        radius, step, best = self.largest_entry, ZERO, None
        ceiling: Number | None = None
        if len(known) == len(cost) and isinstance(priced.bound, mpq):
            step = granularity(known)
            ceiling = priced.bound + max(step, FIRST_ALLOWANCE * max(map(abs, known)))
            watcher.bound(priced.bound)
        while True:
            window = Window(radius, self.tally if radius > WIDE * self.largest_entry else None)
            if found := (yield from self._within(priced, ceiling, centre, [], window)):
                best = found[0]
                watcher.solution(best)
                ceiling = dot(cost, best) - step
                room = yield from sign_of(ceiling - priced.bound)
                if room < 0 or not (room or step):
                    return best
            widest = radius >= self._proved_radius
            if best and (widest or not window.clipped):
                return best
            if not best and window.priced_out and ceiling is not None:
                ceiling = ceiling + (ceiling - priced.bound)
                if not window.clipped:
                    continue
            elif not best and (widest or not (window.clipped or window.beyond)):
                return None
            radius = min(2 * radius, self._proved_radius)

    def _within(
        self, priced: _Priced, ceiling: Number | None, centre: Vector, above: Sequence[Sparse], window: Window
    ) -> Algorithm[list[Vector]]:
        allowance = None if ceiling is None else ceiling - priced.bound
        own = self.linked.rows

        def leaf(index: int) -> Algorithm[Leaf]:
            columns, _, solver = self.members[index]
            rows = [
                {k: entries[j] for k, j in enumerate(columns) if j in entries}
                for entries in (*(row.entries for row in own), *above)
            ]
            cost, minimum = [priced.cost[j] for j in columns], priced.minima[index]
            middle, box = tuple(centre[j] for j in columns), [self._box[j] for j in columns]
            dearest = None if allowance is None else minimum + allowance
            points = yield from solver.options(Request(cost, dearest, middle, box, rows, window))
            entries = []
            for x in points:
                heed_limit()
                load = tuple(int(activity(row, x)) for row in rows)
                entries.append(Entry(load, dot(cost, x) - minimum, index, x))
            extents = [extent(row, box) for row in rows[: len(own)]]
            return Leaf(entries, tuple(activity(row, middle) for row in rows), extents)

        leaves = yield from together(map(leaf, range(len(self.members))))
        table = yield from tree_programme(leaves, [row.limits for row in own], allowance, window)
        return [
            scatter(((self.members[index].columns, x) for index, x in entry.points()), len(centre))
            for entry in table
        ]

"""An integer block with linking rows: relax to the bricks' hulls, then round by the tree programme.

Both steps are linear in the cost, so a block can be a brick of a larger one (Cor. 2.12 to 2.14).
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from gmpy2 import mpq

from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.program import Exact, Range, Row, scatter
from brickwork.theory.exact.rationals import ZERO, Sparse, Vector, activity, ceil, granularity, integral
from brickwork.theory.exact.results import NOBODY, Watcher
from brickwork.theory.exact.rounds import Algorithm, Outcome, Ray, sign_of, together
from brickwork.theory.exact.symbolic import Number, dot
from brickwork.theory.exact.trace import record
from brickwork.theory.lattice.augmentation import SmallBases, feasible_steps, moved
from brickwork.theory.lattice.graver import norm_bound
from brickwork.theory.linear.mixtures import few_mixed
from brickwork.theory.linear.parametric import Brick, Linked, ParametricSearch
from brickwork.theory.proximity.bounds import hull_distance_bound
from brickwork.theory.proximity.boxes import divisibility_fails, extent, tight_box
from brickwork.theory.proximity.leaves import IntegerBrick, Request
from brickwork.theory.proximity.programme import Entry, Leaf, Tally, Window, tree_programme
from brickwork.theory.proximity.radius import Move, size_of, total_size
from brickwork.theory.proximity.remainders import least_excess

# The first allowance, relative to the largest cost. A smaller one only adds passes that find nothing.
FIRST_ALLOWANCE = mpq(1, 4096)
# A pass is wide beyond this many times the largest entry. That is five doublings of the first window.
WIDE = 32
# From this many times the largest entry on, a pass costs more than the Graver bases that can end the run.
MEASURED = 4
# From this many times the largest entry on, the passes are worth a shortest path that bounds the cost.
BOUNDED = 16
# A wide pass is no cause to give up if four more doublings reach a proved radius.
IN_SIGHT = 16
RAISES_PER_DOUBLING = 4


class Member(NamedTuple):
    columns: list[int]
    program: Exact
    solver: IntegerBrick


class _Priced(NamedTuple):
    """A solution costs `bound`, plus what each brick's priced cost exceeds its minimum by."""

    cost: list[Number]
    minima: list[Number]
    bound: Number


class _Moves(NamedTuple):
    """The ways on from a cheapest point of each brick."""

    moves: list[Move]
    residual: Vector  # what those points leave of the linking rows
    rounding: mpq  # how far they are from the centre


class LinkedBlock:
    def __init__(
        self,
        block: Exact,
        rows: Sequence[Row],
        members: Sequence[Member],
        tally: Tally,
        bases: SmallBases,
        top: bool,
    ) -> None:
        self.block, self.members, self.tally, self.bases = block, members, tally, bases
        self.top = top  # not a brick of another block
        self.linked = Linked(rows, [Brick(member.columns, member.solver.solve) for member in members])
        self.largest_entry = int(max(abs(entry) for row in rows for entry in row.entries.values()))

    @cached_property
    def _box(self) -> list[Range]:
        return tight_box(self.block)

    @cached_property
    def _indivisible(self) -> bool:
        """Without near bounds to stop it, the window would have to reach the full radius to show this."""
        wide = any(low is None or high is None or high - low > WIDE for low, high in self._box)
        return wide and divisibility_fails(self.block)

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
        within = self._within(priced, request.ceiling, request.centre, request.rows, request.window)
        return (yield from within)[0]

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
        enough, raises, cheapest = self._proved_radius, 0, None
        lowest, bounded, held = priced.bound, False, 0
        while True:
            wide = radius > WIDE * self.largest_entry
            window = Window(radius, self.tally if wide and enough > IN_SIGHT * radius else None)
            found, leaves = yield from self._pass(cost, priced, ceiling, centre, window)
            if found:
                best = found
                watcher.solution(best)
                ceiling = dot(cost, best) - step
                room = yield from sign_of(ceiling - lowest)
                if room < 0 or not (room or step):
                    return best
                if window.clipped and not self.top and (yield from self._unimprovable(cost, best)):
                    return best
            enough = self._proved_radius
            if (window.clipped or window.beyond) and (not step or radius >= MEASURED * self.largest_entry):
                # Without a solution, a ceiling that has cut nothing off must not narrow the proof.
                relevant = ceiling if step and (best or window.priced_out) else None
                if cheapest := cheapest or (yield from self._nearest_cheapest(centre, leaves)):
                    enough = self._measured_radius(priced, relevant, centre, cheapest)
            widest = radius >= enough
            if best and (widest or not window.clipped):
                return best
            if step and cheapest and not bounded and radius >= BOUNDED * self.largest_entry:
                # Cheap moves that lead nowhere can make the proved radius long, so try a bound first.
                if (least := self._least_cost(priced, centre, cheapest)) is None:
                    return None
                lowest, bounded = least, True
                watcher.bound(lowest)
                if best and dot(cost, best) - step < lowest:
                    return best
                if not best and ceiling < lowest:
                    # The bound is met as a rule, and near the centre, so go through the radii again.
                    ceiling, radius, held = lowest, self.largest_entry, radius
                    continue
            if not best and window.clipped and radius < min(held, enough):
                radius *= 2
                continue
            held = 0
            if not best and window.priced_out and ceiling is not None:
                ceiling = ceiling + (ceiling - priced.bound)
                raises += wide  # a wide window that finds nothing more often lacks allowance than room
                if widest or not window.clipped or raises % RAISES_PER_DOUBLING:
                    continue
            elif not best and (widest or not (window.clipped or window.beyond)):
                return None
            radius = min(2 * radius, enough)

    def _unimprovable(self, cost: Sequence[Number], x: Vector) -> Algorithm[bool]:
        """The Graver test. A brick is solved at prices where its costs tie, so its window always clips."""
        if (steps := self.bases.of(self.block)) is None:
            return False
        return -1 not in (yield [dot(cost, step) for step in feasible_steps(steps, x, self.block.bounds)])

    def _nearest_cheapest(self, centre: Vector, leaves: Sequence[Leaf]) -> Algorithm[list[Vector] | None]:
        """For each brick a point without excess near the centre, if the pass has met one."""
        points = []
        for member, leaf in zip(self.members, leaves, strict=True):
            middle = tuple(centre[j] for j in member.columns)
            cheapest = [middle]
            if not integral(middle):
                signs = yield [entry.excess for entry in leaf.entries]
                cheapest = [entry.point for entry, sign in zip(leaf.entries, signs, strict=True) if not sign]
            if not cheapest:
                return None
            points.append(min((sum(map(abs, moved(x, middle, -1))), x) for x in cheapest)[1])
        return points

    def _moves(self, cost: Sequence[Number] | None, centre: Vector, cheapest: list[Vector]) -> _Moves | None:
        """`None` if a brick's Graver basis is too large. Without a known `cost`, all moves count as free."""
        moves, rounding = [], ZERO
        residual = [row.target for row in self.linked.rows]
        for index, ((columns, brick, _), point) in enumerate(zip(self.members, cheapest, strict=True)):
            heed_limit()
            if (steps := self.bases.of(brick)) is None:
                return None
            own = [_on(columns, row.entries) for row in self.linked.rows]
            rows = [*own, *(row.entries for row in brick.rows)]
            rounding += size_of(moved(point, tuple(centre[j] for j in columns), -1), rows)
            residual = [left - activity(row, point) for left, row in zip(residual, own, strict=True)]
            own_cost = None if cost is None else [cost[j] for j in columns]
            for step in feasible_steps(steps, point, brick.bounds):
                load = tuple(activity(row, step) for row in own)
                price = ZERO if own_cost is None else dot(own_cost, step)
                moves.append(Move(index, step, load, size_of(step, rows), price))
        return _Moves(moves, tuple(residual), rounding)

    def _measured_radius(
        self, priced: _Priced, ceiling: Number | None, centre: Vector, cheapest: list[Vector]
    ) -> int:
        """If any solution is within the ceiling, one is within this radius."""
        if (known := self._moves(None if ceiling is None else priced.cost, centre, cheapest)) is None:
            return self._proved_radius
        allowance = None if ceiling is None else ceiling - priced.bound
        size = known.rounding + total_size(known.moves, known.residual, allowance)
        radius = min(int(ceil(size)), self._proved_radius)
        if self.top:
            record("radius", allowance=allowance, proved=radius, theorem=self._proved_radius)
        return radius

    def _least_cost(self, priced: _Priced, centre: Vector, cheapest: list[Vector]) -> Number | None:
        """No solution costs less. `None` proves that there is none."""
        if (known := self._moves(priced.cost, centre, cheapest)) is None:
            return priced.bound
        rooms = [
            list(map(Range.minus, member.program.bounds, point))
            for member, point in zip(self.members, cheapest, strict=True)
        ]
        excess = least_excess(known.moves, known.residual, rooms)
        if self.top:
            record("remainders", excess=excess)
        return None if excess is None else priced.bound + excess

    def _pass(
        self, cost: Sequence[Number], priced: _Priced, ceiling: Number | None, centre: Vector, window: Window
    ) -> Algorithm[tuple[Vector | None, list[Leaf]]]:
        """The cheapest solution within the ceiling and the window, and the leaves."""
        found, leaves, sizes = yield from self._within(priced, ceiling, centre, [], window)
        if self.top and ceiling is not None:
            value = dot(cost, found[0]) if found else None
            record("tables", radius=window.radius, allowance=ceiling - priced.bound, sizes=sizes, cost=value)
        return found[0] if found else None, leaves

    def _within(
        self, priced: _Priced, ceiling: Number | None, centre: Vector, above: Sequence[Sparse], window: Window
    ) -> Algorithm[tuple[list[Vector], list[Leaf], list[int]]]:
        """One pass: its solutions, its leaves, and the sizes of its tables."""
        allowance = None if ceiling is None else ceiling - priced.bound
        own = self.linked.rows

        def leaf(index: int) -> Algorithm[Leaf]:
            columns, _, solver = self.members[index]
            rows = [_on(columns, entries) for entries in (*(row.entries for row in own), *above)]
            cost, minimum = [priced.cost[j] for j in columns], priced.minima[index]
            middle, box = tuple(centre[j] for j in columns), [self._box[j] for j in columns]
            costliest = None if allowance is None else minimum + allowance
            points = yield from solver.options(Request(cost, costliest, middle, box, rows, window))
            entries = []
            for x in points:
                heed_limit()
                load = tuple(int(activity(row, x)) for row in rows)
                entries.append(Entry(load, dot(cost, x) - minimum, index, x))
            extents = [extent(row, box) for row in rows[: len(own)]]
            return Leaf(entries, tuple(activity(row, middle) for row in rows), extents)

        leaves = yield from together(map(leaf, range(len(self.members))))
        table, sizes = yield from tree_programme(leaves, [row.limits for row in own], allowance, window)
        found = [
            scatter(((self.members[index].columns, x) for index, x in entry.points()), len(centre))
            for entry in table
        ]
        return found, leaves, sizes


def _on(columns: Sequence[int], entries: Sparse) -> Sparse:
    return {k: entries[j] for k, j in enumerate(columns) if j in entries}

"""The enumeration of Thm 3.5 and 3.6 as a branch-and-bound, which needs no radius from the caller."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

from gmpy2 import mpq

from brickwork.theory.exact.program import Exact
from brickwork.theory.exact.rationals import ZERO, Vector, ceil, floor, granularity, inner, integral
from brickwork.theory.exact.results import NOBODY, OutOfReach, Watcher
from brickwork.theory.exact.rounds import Algorithm, Outcome, Ray, together
from brickwork.theory.exact.trace import record
from brickwork.theory.multistage.columns import forest_order, in_order, joined
from brickwork.theory.proximity.boxes import divisibility_fails

# The work is exponential in the depth: beyond this, even 0-1 columns are out of reach.
MOST_DEPTH = 30
# One pivot of the rational simplex method takes a second on about this many rows, and it needs as many.
MOST_ROWS = 20_000
# Blocks whose answers are kept at one time: some hundred megabytes.
MOST_REMEMBERED = 100_000
# A value is far beyond this distance from the relaxation's. Runs that end seldom get there.
FAR = 32
# The work at far values, in columns of their relaxations: a few seconds, and more for a larger program.
MOST_FAR_WORK = 80_000
FAR_WORK_PER_COLUMN = 1_000
# Setting up a relaxation takes as long as solving this many of its columns.
SETUP_WORK = 10


@dataclass
class Enumeration:
    """Many values of the columns above leave a block the same right-hand sides, so answers are remembered."""

    relaxation: Callable[[Exact], Algorithm[Outcome]]
    relaxed: dict[Hashable, Outcome] = field(default_factory=dict)
    optima: dict[Hashable, Vector] = field(default_factory=dict)
    failed: dict[Hashable, mpq | None] = field(default_factory=dict)  # a ceiling that no solution meets
    far_work_left: int = 0
    order: list[int] = field(default_factory=list)

    def solve(self, program: Exact, watcher: Watcher) -> Algorithm[Outcome]:
        integers = program.for_integers()
        if integers.contradictory:
            return None
        order = shallow_order(integers)
        self.order = order
        self.far_work_left = MOST_FAR_WORK + FAR_WORK_PER_COLUMN * len(order)
        place = sorted(range(len(order)), key=order.__getitem__)
        reordered = Watcher(lambda x: watcher.solution(tuple(x[k] for k in place)), watcher.bound)
        return (yield from in_order(integers, order, lambda ordered: self._whole(ordered, reordered)))

    def relax(self, block: Exact) -> Algorithm[Outcome]:
        key = (tuple(block.cost), block.shape)
        if key not in self.relaxed:
            if len(self.relaxed) >= MOST_REMEMBERED:
                for memory in (self.relaxed, self.optima, self.failed):
                    memory.clear()
            self.relaxed[key] = yield from self.relaxation(block)
        return self.relaxed[key]

    def _whole(self, program: Exact, watcher: Watcher) -> Algorithm[Outcome]:
        blocks = program.blocks()
        relaxed = yield from together(self.relax(block) for _, block in blocks)
        x = joined(blocks, relaxed)
        if x is None or isinstance(x, Ray):
            return x
        watcher.bound(inner(program.cost, x))
        for columns, block in blocks:
            cost = inner(block.cost, [x[j] for j in columns])
            record("relaxation", column=self.order[columns[0]], value=x[columns[0]], cost=cost)
        return (yield from self._blocks(blocks, x, None, watcher if len(blocks) == 1 else NOBODY))

    def _blocks(
        self,
        blocks: list[tuple[list[int], Exact]],
        relaxed: Vector,
        room: mpq | None,
        watcher: Watcher = NOBODY,
    ) -> Algorithm[Outcome]:
        """Independent blocks side by side. None may exceed its relaxation by more than `room`."""
        solvers = (
            self._block(block, tuple(relaxed[j] for j in columns), room, watcher) for columns, block in blocks
        )
        return joined(blocks, (yield from together(solvers)))

    def _block(self, block: Exact, relaxed: Vector, room: mpq | None, watcher: Watcher) -> Algorithm[Outcome]:
        if integral(relaxed):
            return relaxed
        ceiling = None if room is None else inner(block.cost, relaxed) + room
        key = (tuple(block.cost), block.shape)
        if key in self.optima:
            return self.optima[key]
        if key in self.failed and (
            (tried := self.failed[key]) is None or (ceiling is not None and ceiling <= tried)
        ):
            return None
        best = None if _indivisible(block) else (yield from self._outwards(block, relaxed, ceiling, watcher))
        if best:
            self.optima[key] = best
        else:
            self.failed[key] = ceiling
        return best

    def _outwards(
        self, block: Exact, relaxed: Vector, ceiling: mpq | None, watcher: Watcher
    ) -> Algorithm[Vector | None]:
        best, step, radius = None, granularity(block.cost), proximity_radius(block)
        frontier = {-1: floor(relaxed[0]), 1: floor(relaxed[0]) + 1}
        lowest = ceil(inner(block.cost, relaxed) / step) * step
        while frontier and (ceiling is None or lowest <= ceiling):
            way = min(frontier, key=lambda side: abs(frontier[side] - relaxed[0]))
            value = frontier.pop(way)
            distance = abs(value - relaxed[0])
            if distance > radius or not block.bounds[0].holds(value):
                continue
            if (rest := block.with_first_fixed(value)).contradictory:
                continue
            if distance > FAR:
                self._spend(len(block.cost))
            blocks = rest.blocks()
            x: Outcome = relaxed[1:]  # still optimal if the first column has not moved
            if distance:
                x = joined(blocks, (yield from together(self.relax(part) for _, part in blocks)))
            if not isinstance(x, tuple):
                continue
            bound = inner(block.cost, (value, *x))
            if ceiling is not None and ceil(bound / step) * step > ceiling:
                continue  # the relaxation is convex in the value, so this side only gets worse
            frontier[way] = value + way
            x = yield from self._blocks(blocks, x, None if ceiling is None else ceiling - bound)
            cost = inner(block.cost, (value, *x)) if isinstance(x, tuple) else None
            if watcher is not NOBODY:
                record("value", column=self.order[0], value=value, relaxed=bound, cost=cost)
            if isinstance(x, tuple) and (ceiling is None or cost <= ceiling):
                best = (value, *x)
                ceiling = inner(block.cost, best) - step
                watcher.solution(best)
        return best

    def _spend(self, columns: int) -> None:
        self.far_work_left -= SETUP_WORK + columns
        if self.far_work_left < 0:
            raise OutOfReach(
                "the program is out of reach of the enumeration: too many values far from the relaxation's "
                "cost next to nothing; give the columns tighter bounds, or use the method 'auto'"
            )


def shallow_order(program: Exact) -> list[int]:
    """The order of the columns, if the recursion along it is within reach."""
    order, depth = forest_order(program)
    if depth > MOST_DEPTH or len(program.rows) > MOST_ROWS:
        raise OutOfReach(
            f"the program is out of reach of the enumeration, which takes {MOST_ROWS:,} rows and a "
            f"primal treedepth of {MOST_DEPTH}: it has {len(program.rows):,} rows, and the best "
            f"elimination forest found has depth {depth:,}; use the method 'auto'"
        )
    return order


def _indivisible(block: Exact) -> bool:
    """Whether divisibility alone rules out a block that would be searched far to show it."""
    if all(low is not None and high is not None and high - low <= FAR for low, high in block.bounds):
        return False
    rounded = block.for_integers()
    return rounded.contradictory or divisibility_fails(rounded)


def proximity_radius(block: Exact) -> int:
    """The step inside Lem. 3.12: the columns times Hadamard's bound on a subdeterminant (Cook et al.)."""
    squares = sorted(
        (int(sum((a * a for a in row.entries.values()), ZERO)) for row in block.rows), reverse=True
    )
    return len(block.cost) * (math.isqrt(math.prod(filter(None, squares[: len(block.cost)])) - 1) + 1)

"""Bricks that can be neither listed nor programmed, and are priced by HiGHS."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from time import perf_counter

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Floats, Ints
from brickwork.model.program import Program
from brickwork.model.segments import positions, starts_of
from brickwork.model.tolerances import LP_TOLERANCE
from brickwork.nfold.blocks import Blocks
from brickwork.nfold.table import Table
from brickwork.nfold.twins import Twins
from brickwork.search.highs.referee import highs_noise
from brickwork.search.highs.run import run_highs
from brickwork.search.rays import is_improving_ray, ray_program
from brickwork.search.state import Search, Stalled, objective_step

# Enough for nearly every brick that is worth pricing. A harder one gives its bound instead of its optimum.
FIRST_NODES = 1_000
NODE_GROWTH = 8
TIMED_BRICKS = 3
# A ray of integer columns must come back to whole numbers within this many steps.
LONGEST_PERIOD = 10_000


@dataclass
class _Brick:
    program: Program
    x: Floats | None = None
    cost: Floats | None = None  # that `x` was last found for
    shortfall: float = math.inf  # how much cheaper than `x` the cheapest point may be
    settled: bool = False


class OpaqueBricks:
    def __init__(self, blocks: Blocks, twins: Twins, numbers: Ints, search: Search) -> None:
        self.blocks, self.numbers, self.search = blocks, numbers, search
        self.copies = twins.copies(numbers)
        self.kinds = np.zeros_like(numbers)
        self._nodes = FIRST_NODES
        self._rays: dict[tuple[int, bytes], Floats] = {}
        self._rays_given = 0

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def columns(self) -> int:
        """Of all these bricks, with their twins."""
        return int(np.diff(self.blocks.starts)[self.numbers] @ self.copies)

    @property
    def shortfall(self) -> float:
        """How much the bricks' cheapest points may undercut those found at the last prices."""
        return float(np.dot([brick.shortfall for brick in self._bricks], self.copies))

    @cached_property
    def _bricks(self) -> list[_Brick]:
        return [_Brick(self.blocks.program_of(number)) for number in self.numbers]

    def time_a_round(self) -> float:
        """The seconds that pricing all bricks once will take, judged by a few."""
        began, few = perf_counter(), self._bricks[:TIMED_BRICKS]
        for number, brick in zip(self.numbers, few, strict=False):
            self._price(int(number), brick, brick.program.cost)
        return (perf_counter() - began) * len(self) / len(few)

    def join(self, table: Table) -> Table:
        """Add a kind for each brick to the table, with a first point."""
        self.kinds = table.kinds + np.arange(len(self))
        return table.followed_by(self.cheapest(np.zeros_like(self.blocks.favoured)))

    def deepen(self) -> bool:
        """Allow more nodes, and tell whether any brick needs them."""
        unsettled = [brick for brick in self._bricks if not brick.settled]
        self._nodes *= NODE_GROWTH
        for brick in unsettled:
            brick.cost = None
        return bool(unsettled)

    def cheapest(self, prices: Floats) -> Table:
        priced = self.blocks.cost - self.blocks.linking @ prices
        for number, brick in zip(self.numbers, self._bricks, strict=True):
            cost = priced[self.blocks.starts[number] : self.blocks.starts[number + 1]]
            if brick.cost is None or not np.array_equal(cost, brick.cost):
                self._price(int(number), brick, cost.copy())
        found = [[] if brick.x is None else [brick.x] for brick in self._bricks]
        return self._table(self.numbers, found, self.copies)

    def new_rays(self) -> Table:
        """The directions without end that were met since the last call."""
        rays = list(self._rays.items())[self._rays_given :]
        self._rays_given = len(self._rays)
        owners = np.array([number for (number, _), _ in rays], int)
        return self._table(owners, [[0 * ray, ray] for _, ray in rays], np.full(len(rays), np.inf))

    def _price(self, number: int, brick: _Brick, cost: Floats) -> None:
        program = brick.program._with(cost=cost)
        answer = run_highs(program, self.search, start=brick.x, node_limit=self._nodes)
        self.search.check()
        brick.cost, brick.settled = cost, not answer.limited
        if answer.x is None:
            if answer.bound < math.inf:
                raise Stalled("HiGHS found no point of a brick")
            return
        bound = answer.bound - highs_noise(answer.bound, objective_step(program))
        brick.x, brick.shortfall = answer.x, max(answer.objective - bound, 0.0)
        if answer.unbounded:
            ray = self._ray(program)
            self._rays[number, ray.tobytes()] = ray

    def _ray(self, program: Program) -> Floats:
        rays = ray_program(program)
        direction = run_highs(rays, self.search).x
        if direction is not None:
            steps = [Fraction(step).limit_denominator(LONGEST_PERIOD) for step in direction[program.integer]]
            period = math.lcm(*(step.denominator for step in steps))
            direction = np.where(np.abs(direction) > LP_TOLERANCE, direction, 0) * min(period, LONGEST_PERIOD)
            direction = np.where(program.integer, np.rint(direction), direction)
            size = np.abs(direction).max()
            if size and is_improving_ray(rays, direction / size):
                return direction
        raise Stalled("a brick has a ray that is numerically too hard")

    def _table(self, owners: Ints, points: list[list[Floats]], count: Floats) -> Table:
        sizes = np.array([len(own) for own in points], int)
        first = np.repeat(self.blocks.starts[owners], sizes)
        widths = np.repeat(self.blocks.starts[owners + 1], sizes) - first
        values = np.concatenate([np.zeros(0), *(x for own in points for x in own)])
        matrix = sparse.csr_array(
            (values, positions(first, widths).astype(np.int32), starts_of(widths)),
            shape=(len(first), len(self.blocks.cost)),
        )
        matrix.eliminate_zeros()
        return Table(
            starts=starts_of(sizes),
            count=count,
            owner=owners,
            additive=np.isinf(count),
            cost=matrix @ self.blocks.cost,
            pattern=np.arange(len(first), dtype=np.int32),
            usage=matrix @ self.blocks.linking,
            points=matrix,
        )

"""Prices any brick, by HiGHS."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from brickwork.highs.referee import highs_noise
from brickwork.highs.run import run_highs
from brickwork.model.arrays import Floats, Ints
from brickwork.model.program import Program
from brickwork.model.segments import positions, starts_of
from brickwork.model.tolerances import LP_TOLERANCE
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.pricing.points import PointTable
from brickwork.nfold.pricing.pricer import Priced
from brickwork.search.rays import is_improving_ray, ray_program
from brickwork.search.state import Search, Stalled, objective_step

# Enough for nearly every brick that is worth dual. A harder one gives its bound instead of its optimum.
FIRST_NODES = 1_000
NODE_GROWTH = 8
# A ray of integer columns must come back to whole numbers within this many steps.
LONGEST_PERIOD = 10_000


@dataclass
class _Brick:
    program: Program
    x: Floats | None = None
    cost: Floats | None = None  # that `x` was last found for
    shortfall: float = math.inf  # how much cheaper than `x` the cheapest point may be
    settled: bool = False


class GeneralPricer:
    def __init__(self, formulation: Formulation, bricks: Ints, search: Search) -> None:
        self.all, self.bricks, self.search = formulation.bricks, bricks, search
        self.copies = formulation.identical.copies(bricks)
        self._nodes = FIRST_NODES
        self._rays: dict[tuple[int, bytes], Floats] = {}
        self._rays_given = 0

    @cached_property
    def _bricks(self) -> list[_Brick]:
        return [_Brick(self.all.program_of(number)) for number in self.bricks]

    def deepen(self) -> bool:
        """Allow more nodes, and tell whether any brick needs them."""
        unsettled = [brick for brick in self._bricks if not brick.settled]
        self._nodes *= NODE_GROWTH
        for brick in unsettled:
            brick.cost = None
        return bool(unsettled)

    def cheapest(self, prices: Floats, most: int) -> Priced:
        priced = self.all.cost - self.all.linking @ prices
        for number, brick in zip(self.bricks, self._bricks, strict=True):
            cost = priced[self.all.starts[number] : self.all.starts[number + 1]]
            if brick.cost is None or not np.array_equal(cost, brick.cost):
                self._price(int(number), brick, cost.copy())
        found = [[] if brick.x is None else [brick.x] for brick in self._bricks]
        shortfall = float(np.dot([brick.shortfall for brick in self._bricks], self.copies))
        return Priced(self._table(self.bricks, found, self.copies), shortfall, self._new_rays())

    def within(self, prices: Floats, allowance: float, most: int) -> tuple[PointTable, Floats]:
        return self.cheapest(prices, most).table, np.zeros(len(self.bricks))

    def _new_rays(self) -> PointTable:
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

    def _table(self, owners: Ints, points: list[list[Floats]], count: Floats) -> PointTable:
        sizes = np.array([len(own) for own in points], int)
        first = np.repeat(self.all.starts[owners], sizes)
        widths = np.repeat(self.all.starts[owners + 1], sizes) - first
        values = np.concatenate([np.zeros(0), *(x for own in points for x in own)])
        matrix = sparse.csr_array(
            (values, positions(first, widths).astype(np.int32), starts_of(widths)),
            shape=(len(first), len(self.all.cost)),
        )
        matrix.eliminate_zeros()
        return PointTable(
            starts=starts_of(sizes),
            count=count,
            owner=owners,
            additive=np.isinf(count),
            cost=matrix @ self.all.cost,
            pattern=np.arange(len(first), dtype=np.int32),
            usage=matrix @ self.all.linking,
            values=matrix,
        )

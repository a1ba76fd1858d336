"""Prices any brick, on all threads.

A chain of balance rows has a dynamic programme. Other bricks get the native branch-and-bound, each from its
last basis and its last point, and those that it does not finish go to HiGHS.
"""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from brickwork._kernels import ChainBricks
from brickwork.highs.instance import lp_tolerances
from brickwork.highs.referee import highs_noise
from brickwork.highs.run import run_highs
from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.derived import part_of
from brickwork.model.program import Program
from brickwork.model.segments import positions, starts_of
from brickwork.model.tolerances import CHAIN_NOISE, LP_TOLERANCE, SIMPLEX_ROW
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.pricing.dynamic import DynamicPricer, programme_for
from brickwork.nfold.pricing.points import PointTable
from brickwork.nfold.pricing.pricer import Priced
from brickwork.search.rays import is_improving_ray, ray_program
from brickwork.search.state import Search, Stalled, objective_step
from brickwork.simplex.batch import Batch

# Nodes times entries. This much takes as long as HiGHS does on a small brick, which then pays with its cuts.
NATIVE_WORK = 2_000_000
LEAST_NODES = 200
# For HiGHS at first. A harder brick gives its bound instead of its optimum.
FIRST_NODES = 200
NODE_GROWTH = 8
# A ray of integer columns must come back to whole numbers within this many steps.
LONGEST_PERIOD = 10_000


class GeneralPricer:
    """`program` holds its bricks side by side, without the linking rows."""

    def __init__(
        self, formulation: Formulation, bricks: Ints, search: Search, stand_ins: bool = True
    ) -> None:
        self.formulation, self.bricks, self.search = formulation, bricks, search
        whole = formulation.bricks
        widths, heights = np.diff(whole.starts)[bricks], np.diff(whole.row_starts)[bricks]
        self.columns, rows = (
            positions(whole.starts[bricks], widths),
            positions(whole.row_starts[bricks], heights),
        )
        self.starts, self.row_starts = starts_of(widths), starts_of(heights)
        self.program = Program(
            whole.cost[self.columns],
            whole.local[self.columns].T.tocsr()[rows],
            *(whole.row_lower[rows], whole.row_upper[rows]),
            *(whole.lower[self.columns], whole.upper[self.columns], whole.integer[self.columns]),
        )
        self.linking: Matrix = whole.linking[self.columns]
        self.copies = formulation.identical.copies(bricks)
        chains = ChainBricks(whole, bricks, search.workers) if stand_ins else None
        self.chains = chains if chains and chains.count else None
        self._nodes, self._cut_short = FIRST_NODES, False
        self._rays: set[tuple[int, bytes]] = set()

    def cheapest(self, prices: Floats, most: int, gap: float) -> Priced:
        program = self.program._with(cost=self.program.cost - self.linking @ prices)
        each = np.arange(len(self.bricks))
        bound, value, x = self._along_chains(program)
        if len(rest := np.flatnonzero(np.isnan(value))):
            self.batch.set_data(program)
            nodes = LEAST_NODES + NATIVE_WORK * len(each) // (program.matrix.nnz + 1)
            found = self.batch.solve(rest, nodes, gap=gap, from_last=True)
            x = np.where(np.repeat(np.isnan(value), np.diff(self.starts)), self.batch.solution(), x)
            bound[rest], value[rest] = found.bound, found.value
        rays: list[tuple[int, Floats]] = []
        self._cut_short = False
        with np.errstate(invalid="ignore"):
            unsettled = (bound < math.inf) & ~(value - bound < 2 * gap + LP_TOLERANCE * (1 + np.abs(value)))
        for brick in np.flatnonzero(unsettled).tolist():
            own = slice(*self.starts[brick : brick + 2])
            part = part_of(
                program, np.arange(*self.row_starts[brick : brick + 2]), np.arange(own.start, own.stop)
            )
            start = x[own] if value[brick] < math.inf else None
            bound[brick], value[brick], x[own], ray = self._by_highs(part, start, bound[brick], gap)
            if ray is not None and (brick, ray.tobytes()) not in self._rays:
                self._rays.add((brick, ray.tobytes()))
                rays.append((brick, ray))
        feasible = value < math.inf
        shortfall = float(np.maximum(value[feasible] - bound[feasible], 0) @ self.copies[feasible])
        kept = x[np.repeat(feasible, np.diff(self.starts))]
        return Priced(
            self._table(each, feasible.astype(np.int32), kept, self.copies), shortfall, self._ray_table(rays)
        )

    @cached_property
    def batch(self) -> Batch:
        return Batch.of(self.program, self.starts, self.row_starts, self.search.workers)

    def _along_chains(self, program: Program) -> tuple[Floats, Floats, Floats]:
        """Bounds, values and points. A value is NaN unless its point is right, and as cheap as the bound."""
        if self.chains is None:
            return (
                np.full(len(self.bricks), np.nan),
                np.full(len(self.bricks), np.nan),
                np.zeros(len(program.cost)),
            )
        least, x = self.chains.solve(
            self.starts, program.cost, program.lower, program.upper, self.search.workers
        )
        x = np.where(program.integer, np.rint(x), x)
        terms, activity = program.cost * x, program.matrix @ x
        value, size = (np.add.reduceat(each, self.starts[:-1]) for each in (terms, np.abs(terms)))
        missed = np.maximum(program.row_lower - activity, activity - program.row_upper) > SIMPLEX_ROW
        wrong = ~(np.abs(value - least) <= LP_TOLERANCE * (1 + size))
        wrong[np.searchsorted(self.row_starts, np.flatnonzero(missed), side="right") - 1] = True
        return np.minimum(least, value) - CHAIN_NOISE * size, np.where(wrong, np.nan, value), x

    def deepen(self) -> bool:
        self._nodes *= NODE_GROWTH
        return self._cut_short

    def of_bricks(self, formulation: Formulation, bricks: Ints) -> "GeneralPricer":
        return GeneralPricer(formulation, bricks, self.search, self.chains is not None)

    def within(self, prices: Floats, allowance: float, most: int) -> tuple[PointTable, Floats]:
        if self._programme:
            return self._programme.within(prices, allowance, most)
        return self.cheapest(prices, most, 0.0).table, np.zeros(len(self.bricks))

    @property
    def lists_near_points(self) -> bool:
        return self._programme is not None

    @cached_property
    def _programme(self) -> DynamicPricer | None:
        return programme_for(self.formulation, self.bricks, self.search.workers)

    def _by_highs(
        self, brick: Program, start: Floats | None, bound: float, gap: float
    ) -> tuple[float, float, Floats, Floats | None]:
        """A bound, a point's value, that point, and a ray if the brick is unbounded."""
        answer = run_highs(brick, self.search, absolute_gap=gap, start=start, node_limit=self._nodes)
        self.search.check()
        self._cut_short |= answer.limited
        if answer.x is None:
            if answer.bound < math.inf:
                raise Stalled("HiGHS found no point of a brick")
            return math.inf, math.inf, np.zeros(len(brick.cost)), None
        bound = max(bound, answer.bound - highs_noise(answer.bound, objective_step(brick)))
        return bound, answer.objective, answer.x, self._ray(brick) if answer.unbounded else None

    def _ray(self, brick: Program) -> Floats:
        rays = ray_program(brick)
        direction = run_highs(rays, self.search, options=lp_tolerances(LP_TOLERANCE)).x
        if direction is not None:
            steps = [Fraction(step).limit_denominator(LONGEST_PERIOD) for step in direction[brick.integer]]
            period = math.lcm(*(step.denominator for step in steps))
            direction = np.where(np.abs(direction) > LP_TOLERANCE, direction, 0) * min(period, LONGEST_PERIOD)
            direction = np.where(brick.integer, np.rint(direction), direction)
            size = np.abs(direction).max()
            if size and is_improving_ray(rays, direction / size):
                return direction
        raise Stalled("a brick has a ray that is numerically too hard")

    def _ray_table(self, rays: list[tuple[int, Floats]]) -> PointTable | None:
        if not rays:
            return None
        values = np.concatenate([part for _, ray in rays for part in (0 * ray, ray)])
        return self._table(
            np.array([brick for brick, _ in rays]), np.full(len(rays), 2), values, np.full(len(rays), np.inf)
        )

    def _table(self, owners: Ints, sizes: Ints, values: Floats, count: Floats) -> PointTable:
        """`values` has each point's columns in turn."""
        whole, of_point = self.formulation.bricks, np.repeat(self.bricks[owners], sizes)
        widths = whole.starts[of_point + 1] - whole.starts[of_point]
        columns = positions(whole.starts[of_point], widths).astype(np.int32)
        matrix: Matrix = sparse.csr_array(
            (values, columns, starts_of(widths)), shape=(len(widths), len(whole.cost))
        )
        matrix.eliminate_zeros()
        return PointTable(
            starts=starts_of(sizes),
            count=count,
            owner=self.bricks[owners],
            additive=np.isinf(count),
            cost=np.asarray(matrix @ whole.cost),
            pattern=np.arange(len(widths), dtype=np.int32),
            usage=matrix @ whole.linking,
            values=matrix,
        )

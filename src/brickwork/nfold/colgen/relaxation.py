"""The best prices, or the proof that the program is infeasible or unbounded."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from brickwork._kernels import Workers, reduced_costs, sum_cheapest
from brickwork.highs.instance import lp_tolerances
from brickwork.highs.run import run_highs
from brickwork.model.arrays import Floats
from brickwork.model.derived import without_cost
from brickwork.model.program import Program
from brickwork.model.tolerances import LP_TOLERANCE
from brickwork.nfold.colgen.choice import Choice, Reference
from brickwork.nfold.colgen.cutting_planes import estimate_prices
from brickwork.nfold.colgen.lagrangian import LagrangianBound
from brickwork.nfold.colgen.master import RestrictedMaster
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.colgen.solution import columns_of
from brickwork.search.rays import is_improving_ray, ray_program
from brickwork.search.state import Search, Stalled

# With fewer points or kinds, the master can hold all that it will ever need, and an estimate saves nothing.
FEW_POINTS = 600
FEW_KINDS_PER_ROW = 20
# From this size on, a pass over the points is most of a round, and a sample saves half of the passes.
SAMPLED_POINTS, SAMPLED_KINDS = 150_000, 5_000
SAMPLE_STRIDE = 17  # a prime, to be out of step with the order of the model
SAMPLE_ERROR = 2.0  # standard errors of a typical price


def start_master(pool: ColumnPool) -> RestrictedMaster:
    table, linking = pool.table, pool.linking
    few_points = not pool.pricers and len(table.cost) <= FEW_POINTS
    if few_points or not 0 < FEW_KINDS_PER_ROW * len(linking) < table.kinds:
        return RestrictedMaster(pool, np.zeros(len(linking)), radius=1.0)
    columns, start = len(pool.formulation.bricks.cost), None
    if not pool.pricers and len(table.cost) > SAMPLED_POINTS and table.kinds > SAMPLED_KINDS:
        sample = partial(cheapest_sums, pool, stride=SAMPLE_STRIDE)
        prices, radius = estimate_prices(
            sample, linking, pool.formulation.cost_scale, columns, stride=SAMPLE_STRIDE
        )
        # A sample that cannot meet the rows says nothing about their prices.
        start = (prices, SAMPLE_ERROR / math.sqrt(table.kinds / SAMPLE_STRIDE)) if radius < 1 else None
    sums = partial(_reported_sums, pool)
    return RestrictedMaster(
        pool, *estimate_prices(sums, linking, pool.formulation.cost_scale, columns, start)
    )


def _reported_sums(pool: ColumnPool, prices: Floats) -> tuple[float, Floats]:
    """Rounds can take seconds, so a time limit that falls among them should find what they have shown."""
    cost, usage = cheapest_sums(pool, prices)
    table, search = pool.table, pool.search

    def build() -> Floats:
        cheapest = Reference.of(table, reduced_costs(table, prices, Workers(1))[1])
        return columns_of(
            Choice(cheapest, np.zeros(0, int), np.zeros(0)),
            pool.formulation.bricks,
            pool.formulation.identical,
        )

    if not len(table.rays) and not pool.linking.missed(usage).any():
        search.offer(cost + search.program.offset, build)
    if pool.pricers:
        search.raise_bound(LagrangianBound.at(prices, pool).tolerant_bound)
    return cost, usage


def cheapest_sums(pool: ColumnPool, prices: Floats, stride: int = 1) -> tuple[float, Floats]:
    """The cheapest points' total cost and usage, from a sample. A ray goes far enough to fill any row."""
    pool.refresh(prices)
    table, linking = pool.table, pool.linking
    count = table.count
    if len(table.rays):
        limits = np.abs([linking.lower, linking.upper]) / linking.scale
        count = np.minimum(count, table.finite_count.sum() + 2 * limits[np.isfinite(limits)].max(initial=1))
    cost, usage = sum_cheapest(table, count, prices, stride, pool.workers)
    return stride * cost, stride * usage


def settle_without_prices(pool: ColumnPool, rays_pay: bool, solve: Callable[[Search], None]) -> None:
    """Prove the program infeasible or unbounded, by running `solve` on it without its costs."""
    search, program = pool.search, pool.search.program
    if not program.cost.any() or (rays_pay and not _has_improving_ray(pool)):
        raise Stalled("the prices run away")
    inner = search.beside(without_cost(program))
    solve(inner)
    x = inner.solution()
    if inner.bound == math.inf:
        search.raise_bound(math.inf)
    elif x is not None and rays_pay:
        search.declare_unbounded()
    elif x is not None:
        search.offer(float(program.cost @ x) + program.offset, lambda: x)


def _has_improving_ray(pool: ColumnPool) -> bool:
    """Whether the bricks' rays add up to one that no linking row bricks, checked on the program itself."""
    table, linking = pool.table, pool.linking
    steps = table.starts[table.rays] + 1
    combined = Program(table.cost[steps], table.usage[steps].T, linking.lower, linking.upper)
    amounts = run_highs(ray_program(combined), pool.search, options=lp_tolerances(LP_TOLERANCE)).x
    if amounts is None:
        return False
    direction = np.empty(len(pool.formulation.bricks.cost))
    direction[pool.formulation.bricks.order] = np.asarray(table.values[steps].T @ amounts)
    size = np.abs(direction).max()
    return bool(size) and is_improving_ray(ray_program(pool.search.program), direction / size)

"""Step 2 of the engine: the best prices, or the proof that the program is infeasible or unbounded."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from brickwork._kernels import Workers, reduced_costs, sum_cheapest
from brickwork.model.arrays import Floats
from brickwork.model.derived import without_cost
from brickwork.model.program import Program
from brickwork.model.tolerances import LP_TOLERANCE
from brickwork.nfold.catalog import Catalog
from brickwork.nfold.choice import Choice, Reference
from brickwork.nfold.estimate import estimate_prices
from brickwork.nfold.master import Master
from brickwork.nfold.pricing import Pricing
from brickwork.nfold.solution import columns_of
from brickwork.search.highs.instance import lp_tolerances
from brickwork.search.highs.run import run_highs
from brickwork.search.rays import is_improving_ray, ray_program
from brickwork.search.state import Search, Stalled

# With fewer options or kinds, the master can hold all that it will ever need, and an estimate saves nothing.
FEW_OPTIONS = 600
FEW_KINDS_PER_ROW = 20
# From this size on, a pass over the points is most of a round, and a sample saves half of the passes.
SAMPLED_OPTIONS, SAMPLED_KINDS = 150_000, 5_000
SAMPLE_STRIDE = 17  # a prime, to be out of step with the order of the model
SAMPLE_ERROR = 2.0  # standard errors of a typical price


def start_master(catalog: Catalog) -> Master:
    table, linking = catalog.table, catalog.linking
    few_options = catalog.all_listed and len(table.cost) <= FEW_OPTIONS
    if few_options or not 0 < FEW_KINDS_PER_ROW * len(linking) < table.kinds:
        return Master(catalog, np.zeros(len(linking)), radius=1.0)
    columns, start = len(catalog.blocks.cost), None
    if catalog.all_listed and len(table.cost) > SAMPLED_OPTIONS and table.kinds > SAMPLED_KINDS:
        sample = partial(cheapest_sums, catalog, stride=SAMPLE_STRIDE)
        prices, radius = estimate_prices(sample, linking, catalog.cost_scale, columns, stride=SAMPLE_STRIDE)
        # A sample that cannot meet the rows says nothing about their prices.
        start = (prices, SAMPLE_ERROR / math.sqrt(table.kinds / SAMPLE_STRIDE)) if radius < 1 else None
    sums = partial(_reported_sums, catalog)
    return Master(catalog, *estimate_prices(sums, linking, catalog.cost_scale, columns, start))


def _reported_sums(catalog: Catalog, prices: Floats) -> tuple[float, Floats]:
    """Rounds can take seconds, so a time limit that falls among them should find what they have shown."""
    cost, usage = cheapest_sums(catalog, prices)
    table, search = catalog.table, catalog.search

    def build() -> Floats:
        cheapest = Reference.of(table, reduced_costs(table, prices, Workers(1))[1])
        return columns_of(Choice(cheapest, np.zeros(0, int), np.zeros(0)), catalog.blocks, catalog.twins)

    if not len(table.rays) and not catalog.linking.missed(usage).any():
        search.offer(cost + search.program.offset, build)
    if not catalog.all_listed:
        search.raise_bound(Pricing.at(prices, catalog).tolerant_bound)
    return cost, usage


def cheapest_sums(catalog: Catalog, prices: Floats, stride: int = 1) -> tuple[float, Floats]:
    """The cheapest points' total cost and usage, from a sample. A ray goes far enough to fill any row."""
    catalog.refresh(prices)
    table, linking = catalog.table, catalog.linking
    count = table.count
    if len(table.rays):
        limits = np.abs([linking.lower, linking.upper]) / linking.scale
        count = np.minimum(count, table.finite_count.sum() + 2 * limits[np.isfinite(limits)].max(initial=1))
    cost, usage = sum_cheapest(table, count, prices, stride, catalog.workers)
    return stride * cost, stride * usage


def settle_without_prices(catalog: Catalog, rays_pay: bool, solve: Callable[[Search], None]) -> None:
    """Prove the program infeasible or unbounded, by running `solve` on it without its costs."""
    search, program = catalog.search, catalog.search.program
    if not program.cost.any() or (rays_pay and not _has_improving_ray(catalog)):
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


def _has_improving_ray(catalog: Catalog) -> bool:
    """Whether the bricks' rays add up to one that no linking row blocks, checked on the program itself."""
    table, linking = catalog.table, catalog.linking
    steps = table.starts[table.rays] + 1
    combined = Program(table.cost[steps], table.usage[steps].T, linking.lower, linking.upper)
    amounts = run_highs(ray_program(combined), catalog.search, options=lp_tolerances(LP_TOLERANCE)).x
    if amounts is None:
        return False
    direction = np.empty(len(catalog.blocks.cost))
    direction[catalog.blocks.order] = np.asarray(table.points[steps].T @ amounts)
    size = np.abs(direction).max()
    return bool(size) and is_improving_ray(ray_program(catalog.search.program), direction / size)

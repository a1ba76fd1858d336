"""Stabilised column generation: the pool's softened dual, held near the best prices, says where to price.

This is a proximal bundle method with one bundle for each brick.
"""

import math

import numpy as np

from brickwork._kernels import reduced_costs, round_mixtures
from brickwork.model.arrays import Floats
from brickwork.nfold.colgen.choice import Choice, Reference
from brickwork.nfold.colgen.lagrangian import LagrangianBound
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.colgen.price_limits import PriceLimits
from brickwork.nfold.colgen.softened import Ascent, Softened
from brickwork.nfold.pricing.assignment import Assignment
from brickwork.search.state import Search

# The restricted master finishes from prices that leave about this many bricks on the wrong point. With k of n
# bricks wrong, each by k / n of a cost, the bound is k * k / n costs too low.
MOVES_LEFT = 30
# A sample has at least this many bricks for each linking row, and this many more.
SAMPLED_PER_ROW, LEAST_SAMPLE = 3, 30
# Strides are primes, to be out of step with the order of the model.
STRIDES = (17, 11, 7, 5)
# A pass over fewer listed points is too quick for a sample to save anything.
SAMPLED_POINTS = 30_000
SAMPLE_GAP = 1e-3
# Exploring aims at a new point for this share of the bricks in each pass.
EXPLORED_SHARE = 0.2
MOST_ROUNDS = 1_000
LEAST_WEIGHT = 0.02


class ColumnGeneration:
    """`dual` has the best prices so far. A sample's pool is `silent`, since its bounds prove nothing."""

    def __init__(
        self, pool: ColumnPool, sample: "ColumnGeneration | None" = None, silent: bool = False
    ) -> None:
        self.pool, self.sample, self.silent = pool, sample, silent
        self.ascent = Ascent(pool.softened_sums, pool.linking, pool.formulation.cost_scale)
        self.limits = PriceLimits.of(pool.table, pool.linking)
        pool.limiting = self.limits.kinds
        self.ascent.limit(self.limits.least, self.limits.most)
        if sample:
            self.ascent.following(sample.ascent)
        self.value = -math.inf
        self.rounds = 0
        self._random, self._spread = np.random.default_rng(pool.search.seed), 0.1
        self._dual: LagrangianBound | None = None
        self.promised, self._shortfall = 0.0, 0.0

    @property
    def dual(self) -> LagrangianBound:
        if self._dual is None or self._dual.table is not self.pool.table:
            prices = self.ascent.centre / self.pool.linking.scale
            self._dual = LagrangianBound.known(prices, self.pool, self._shortfall)
        return self._dual

    def run(self, gap: float) -> None:
        """Until the relaxation's optimum is probably within this relative gap of the bound."""
        if not self.pool.pricers:
            near = MOVES_LEFT**2 * self.pool.formulation.cost_scale / len(self.pool.search.program.cost)
            self._accept(self.ascent.run(lambda at: max(near, self._enough(at.value, gap) / 3)))
            return
        if self.value == -math.inf:
            self._start()
        while self.rounds < MOST_ROUNDS and not (self.pool.search.done or self.ascent.runaway):
            if (at := self._next_prices(self._enough(self.value, gap))) is None:
                return
            self._price(at)

    def rounded(self) -> Choice:
        """Whole copies whose usage is near that of the last mixture."""
        table, ascent, count = self.pool.table, self.ascent, self.pool.softened_count
        base, points, amounts = round_mixtures(
            table, count, ascent.prices, ascent.softness, self.pool.linking.scale
        )
        # A ray's reference is to stay, even where it pays.
        paying = table.rays[base[table.rays] != table.starts[table.rays]]
        left = count[paying] - np.bincount(table.kind_of(points), amounts, table.kinds)[paying]
        points, amounts = np.append(points, base[paying]), np.append(amounts, left)
        base[paying] = table.starts[paying]
        points, amounts = (
            np.append(points, table.starts[self.limits.kinds] + 1),
            np.append(amounts, self._limiting_amounts()),
        )
        points, amounts = points[amounts > 0], amounts[amounts > 0]
        return Choice.of(Reference.of(table, base), points, amounts).rebased().rounded()

    def mixture(self) -> Choice:
        """The last mixture, without the points that it hardly takes."""
        ascent, table = self.ascent, self.pool.table
        reduced, best = reduced_costs(table, ascent.prices, self.pool.workers)[:2]
        weights = np.exp(-np.minimum(reduced / ascent.softness, 50))
        weights /= np.repeat(np.add.reduceat(weights, table.starts[:-1]), table.sizes)
        weights *= np.repeat(self.pool.softened_count, table.sizes)
        best[table.rays] = table.starts[table.rays]
        weights[table.starts[self.limits.kinds] + 1] = self._limiting_amounts()
        points = np.flatnonzero(weights > LEAST_WEIGHT)
        return Choice.of(Reference.of(table, best), points, weights[points])

    def _limiting_amounts(self) -> Floats:
        if not len(self.limits.kinds):
            return np.zeros(0)
        return self.limits.amounts(self.ascent.evaluate(self.ascent.scaled).held * self.pool.linking.scale)

    def _enough(self, value: float, gap: float) -> float:
        search = self.pool.search
        return max(gap * abs(value + search.program.offset), search.step / 100)

    def explore(self, passes: int) -> None:
        """Price a little away from the best prices, so that bricks near a tie get their other points."""
        ascent, pool = self.ascent, self.pool
        for _ in range(passes):
            size, noise = len(pool.table.cost), self._random.normal(size=len(ascent.centre))
            reach = np.abs(ascent.centre) + np.abs(ascent.centre).mean() / 4
            pool.refresh(
                pool.linking.signed(ascent.centre + self._spread * noise * reach) / pool.linking.scale,
                self.promised,
            )
            fresh = (len(pool.table.cost) - size) / len(pool.generated_kinds)
            self._spread = min(
                self._spread
                * (2 if fresh < EXPLORED_SHARE / 2 else 1 / 2 if fresh > 2 * EXPLORED_SHARE else 1),
                1,
            )

    def _start(self) -> None:
        """A sample's curvature says how far the prices can move before the bricks turn to unknown points."""
        ascent = self.ascent
        if not np.array_equal(self.pool.priced_at, ascent.prices):
            self.pool.refresh(ascent.prices)
        self._accept(at := ascent.evaluate(ascent.centre))
        ascent.stiffness = max(float(np.abs(at.slope).max(initial=0)), 1.0) / ascent.radius
        if self.sample and (metric := self.sample.ascent.broad_curvature()) is not None:
            ascent.metric, ascent.stiffness = metric, 1.0
        self.sample = None

    def _next_prices(self, enough: float) -> Softened | None:
        """None if the pool promises too little, and its mixture meets the rows."""
        ascent = self.ascent
        for _ in range(8):
            ascent.softness *= 2
            at = ascent.run(lambda at: max(at.value - self.value, enough) / 2)
            pull = np.abs(ascent.pull(at.scaled - ascent.centre))
            missing = float(pull @ np.abs(at.scaled))
            self.promised = at.value - self.value
            if self.promised > enough / 2 or ascent.runaway:
                return at
            if missing <= enough:
                break
            ascent.stiffness /= 8
        return None

    def _price(self, at: Softened) -> None:
        ascent, pool = self.ascent, self.pool
        self.rounds += 1
        pool.refresh(ascent.prices, self.promised / 10)
        exact = ascent.evaluate(at.scaled)
        ratio = (exact.value - pool.shortfall - self.value) / self.promised
        if ratio > 0:
            self._accept(exact)
        ascent.stiffness *= 1 / 8 if ratio > 0.8 else 1 / 3 if ratio > 1 / 2 else 2 if ratio < -1 / 4 else 1
        pool.search.log.counts(lambda: f"{self.rounds:,} rounds of pricing, {len(pool.table.cost):,} columns")

    def _accept(self, at: Softened) -> None:
        pool = self.pool
        self.ascent.centre, self.value = at.scaled, at.value - pool.shortfall
        self._dual, self._shortfall = None, pool.shortfall
        if not self.silent:
            self.dual.report(pool)


def _stride(assigned: Assignment) -> int | None:
    """Of a sample that is worth taking."""
    rows, generated = len(assigned.formulation.linking), assigned.generated
    if not rows:
        return None
    least = LEAST_SAMPLE + SAMPLED_PER_ROW * rows
    # Pricing is costly enough for a rough start to pay, as long as each row gets some bricks.
    entries = max(assigned.formulation.bricks.linking.nnz / rows, 1)
    strides = generated / min(least, 2 * LEAST_SAMPLE * max(generated / entries, 1))
    if strides < STRIDES[-1] and len(assigned.listed.cost) >= max(SAMPLED_POINTS, 1_000 * generated):
        strides = np.count_nonzero(assigned.light) / least
    return next((stride for stride in STRIDES if stride <= strides), None)


def start_generation(assigned: Assignment, search: Search, silent: bool = False) -> ColumnGeneration:
    """With a first point of every brick, at the best prices for a sample of them if there are enough."""
    sample, rows = None, len(assigned.formulation.linking)
    if stride := _stride(assigned):
        sample = start_generation(assigned.sample(stride), search, silent=True)
        if not sample.pool.lacks_a_point:
            sample.run(SAMPLE_GAP if assigned.generated else rows * stride / assigned.listed.kinds / 100)
        # A sample that cannot meet the rows says nothing about their prices.
        sample = None if sample.pool.lacks_a_point or sample.ascent.runaway else sample
    prices = sample.ascent.centre / assigned.formulation.linking.scale if sample else np.zeros(rows)
    return ColumnGeneration(ColumnPool.of(assigned, search, prices), sample, silent)

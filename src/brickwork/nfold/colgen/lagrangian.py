"""The Lagrangian bound that a vector of prices proves, and the reduced cost of every known point."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork._kernels import reduced_costs
from brickwork.model.arrays import Floats, Ints
from brickwork.model.segments import smallest
from brickwork.model.tolerances import RAY_SLACK, ROUNDING
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.pricing.points import PointTable

# Selecting among millions of points is slow, so a sample of about this many says which to look at.
CUT_OFF_SAMPLE = 10_000


@dataclass(frozen=True, eq=False)
class LagrangianBound:
    """A solution costs at least `bound`, plus its points' `reduced` costs, plus its rows' priced slack."""

    table: PointTable
    prices: Floats
    reduced: Floats
    best: Ints  # each kind's cheapest point; a ray's is to stay
    bound: float  # with the objective's constant; -inf if a ray pays
    tolerant_bound: float  # holds also for rows missed within their tolerance, which runaway prices magnify

    @classmethod
    def at(cls, prices: Floats, pool: ColumnPool) -> Self:
        pool.refresh(prices)
        return cls.known(prices, pool, pool.shortfall)

    @classmethod
    def known(cls, prices: Floats, pool: ColumnPool, shortfall: float) -> Self:
        """Without pricing, when no points are cheaper than the pool's by more than `shortfall` in all."""
        table, rays = pool.table, pool.table.rays
        reduced, best, least, size = reduced_costs(table, prices, pool.workers)
        paying = least[rays] < -RAY_SLACK * size[rays]
        best[rays] = table.starts[rays]
        reduced[best[rays[~paying]]] = 0
        limits = prices * pool.linking.priced_limits(prices)
        # NumPy's `sum` is pairwise, so its error does not grow with the number of bricks.
        value = (table.finite_count * least).sum() + limits.sum() + pool.search.program.offset
        noise = ROUNDING * ((table.finite_count * size).sum() + np.abs(limits).sum())
        noise += np.abs(prices) @ pool.linking.noise
        bound = -np.inf if paying.any() else value - noise - shortfall
        return cls(
            table,
            prices,
            reduced,
            best,
            float(bound),
            float(bound - np.abs(prices) @ pool.linking.tolerance),
        )

    def report(self, pool: ColumnPool) -> None:
        search = pool.search
        if self.tolerant_bound >= search.bound or not search.prices:
            search.prices = pool.linking.by_row(self.prices)
        search.raise_bound(self.tolerant_bound)

    def cheapest_moves(self, base: Ints, most: int, below: float = np.inf) -> tuple[Ints, float]:
        """Up to `most` points beside `base` that cost less than `below`, and a floor for any other."""
        limit = self._cut_off(most, below)
        while True:
            cheap = self.reduced <= limit if limit < below else self.reduced < below
            cheap[base] = False
            points = np.flatnonzero(cheap)
            if len(points) > most or limit >= below:
                break
            limit = below
        if len(points) <= most:
            return points, below
        reduced = self.reduced[points]
        return points[smallest(reduced, most)], float(np.partition(reduced, most)[most])

    def _cut_off(self, most: int, below: float) -> float:
        """A reduced cost that a sample expects several times `most` points to stay within."""
        stride = len(self.reduced) // CUT_OFF_SAMPLE | 1
        sample = self.reduced[::stride]
        sample = sample[sample > 0]
        rank = 3 * most // stride + 8
        return min(float(np.partition(sample, rank)[rank]), below) if rank < len(sample) else below

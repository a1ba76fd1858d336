"""The Lagrangian bound that a vector of prices proves, and the reduced cost of every known point."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork._kernels import reduced_costs
from brickwork.model.arrays import Floats, Ints
from brickwork.model.segments import smallest
from brickwork.model.tolerances import RAY_SLACK, ROUNDING
from brickwork.nfold.catalog import Catalog
from brickwork.nfold.table import Table

# Selecting among millions of options is slow, so a sample of about this many says which to look at.
CUT_OFF_SAMPLE = 10_000


@dataclass(frozen=True, eq=False)
class Pricing:
    """A solution costs at least `bound`, plus its options' `reduced` costs, plus its rows' priced slack."""

    table: Table
    prices: Floats
    reduced: Floats
    best: Ints  # each kind's cheapest option; a ray's is to stay
    bound: float  # with the objective's constant; -inf if a ray pays
    tolerant_bound: float  # holds also for rows missed within their tolerance, which runaway prices magnify

    @classmethod
    def at(cls, prices: Floats, catalog: Catalog) -> Self:
        catalog.refresh(prices)
        table, rays = catalog.table, catalog.table.rays
        reduced, best, least, size = reduced_costs(table, prices, catalog.workers)
        paying = least[rays] < -RAY_SLACK * size[rays]
        best[rays] = table.starts[rays]
        reduced[best[rays[~paying]]] = 0
        limits = prices * catalog.linking.priced_limits(prices)
        # NumPy's `sum` is pairwise, so its error does not grow with the number of bricks.
        value = (table.finite_count * least).sum() + limits.sum() + catalog.search.program.offset
        noise = ROUNDING * ((table.finite_count * size).sum() + np.abs(limits).sum())
        noise += np.abs(prices) @ catalog.linking.noise
        bound = -np.inf if paying.any() else value - noise - catalog.opaque.shortfall
        return cls(
            table,
            prices,
            reduced,
            best,
            float(bound),
            float(bound - np.abs(prices) @ catalog.linking.tolerance),
        )

    def cheapest_moves(self, base: Ints, most: int, below: float = np.inf) -> tuple[Ints, float]:
        """Up to `most` options beside `base` that cost less than `below`, and a floor for any other."""
        limit = self._cut_off(most, below)
        while True:
            cheap = self.reduced <= limit if limit < below else self.reduced < below
            cheap[base] = False
            options = np.flatnonzero(cheap)
            if len(options) > most or limit >= below:
                break
            limit = below
        if len(options) <= most:
            return options, below
        reduced = self.reduced[options]
        return options[smallest(reduced, most)], float(np.partition(reduced, most)[most])

    def _cut_off(self, most: int, below: float) -> float:
        """A reduced cost that a sample expects several times `most` options to stay within."""
        stride = len(self.reduced) // CUT_OFF_SAMPLE | 1
        sample = self.reduced[::stride]
        sample = sample[sample > 0]
        rank = 3 * most // stride + 8
        return min(float(np.partition(sample, rank)[rank]), below) if rank < len(sample) else below

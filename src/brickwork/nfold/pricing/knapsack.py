"""Prices bricks that are knapsacks, with any real weights: by lists of undominated sums, or depth first."""

import math
from functools import cached_property

from brickwork._kernels import KnapsackBricks, Workers
from brickwork.model.arrays import Floats, Ints
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.pricing.dynamic import DynamicPricer, programme_for
from brickwork.nfold.pricing.points import PointTable
from brickwork.nfold.pricing.pricer import Priced

# In states of a list. At first a brick gets some hundredths of a second, and at most some hundred MiB.
FIRST_EFFORT, MOST_EFFORT = 2**17, 2**23
EFFORT_GROWTH = 4
# When several points are wanted, and need not be the cheapest.
ROUGH_EFFORT = 2**11
# With a larger table, a search lists the points of a plain knapsack sooner.
QUICK_STATES = 1_000_000
PLAIN = 2  # the shape of a knapsack without choices and negative weights


class KnapsackPricer:
    def __init__(
        self, formulation: Formulation, bricks: Ints, forms: KnapsackBricks, workers: Workers
    ) -> None:
        self.formulation, self.bricks, self.forms, self.workers = formulation, bricks, forms, workers
        self._effort, self._cut_short = FIRST_EFFORT, False

    def cheapest(self, prices: Floats, most: int, gap: float) -> Priced:
        bricks, identical = self.formulation.bricks, self.formulation.identical
        effort = ROUGH_EFFORT if most > 1 and gap > 0 else self._effort
        arrays, short = self.forms.cheapest(bricks, self.bricks, prices, most, gap, effort, self.workers)
        table = PointTable.from_kernel(arrays, bricks, identical)
        self._cut_short = bool((short > 2 * gap).any())
        return Priced(table, float(short @ table.count))

    def deepen(self) -> bool:
        self._effort, before = min(EFFORT_GROWTH * self._effort, MOST_EFFORT), self._effort
        return self._cut_short and self._effort > before

    def of_bricks(self, formulation: Formulation, bricks: Ints) -> "KnapsackPricer":
        return KnapsackPricer(formulation, bricks, self.forms, self.workers)

    def within(self, prices: Floats, allowance: float, most: int) -> tuple[PointTable, Floats]:
        if self._programme:
            return self._programme.within(prices, allowance, most)
        bricks, effort = self.formulation.bricks, max(self._effort, 64 * most)
        arrays, complete = self.forms.within(
            bricks, self.bricks, prices, allowance, most, effort, self.workers
        )
        return PointTable.from_kernel(arrays, bricks, self.formulation.identical), complete

    @property
    def lists_near_points(self) -> bool:
        return bool((self.forms.shapes()[self.bricks] == PLAIN).all() or self._programme)

    @cached_property
    def _programme(self) -> DynamicPricer | None:
        plain = (self.forms.shapes()[self.bricks] == PLAIN).all()
        return programme_for(self.formulation, self.bricks, self.workers, QUICK_STATES if plain else math.inf)

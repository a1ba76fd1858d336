"""Step 3 of the engine: the moves that are cheap enough to be in a better solution."""

import math
from dataclasses import dataclass

import numpy as np

from brickwork.model.arrays import Ints
from brickwork.nfold.catalog import Catalog
from brickwork.nfold.choice import Choice
from brickwork.nfold.pricing import Pricing

FIRST_POINTS = 8
POINT_GROWTH = 8
# A dynamic programme keeps this many paths at once, in all bricks together, within a few seconds.
MOST_POINTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Core:
    """Any option that is in neither `anchor` nor `options` has a reduced cost of at least `allowance`."""

    pricing: Pricing
    anchor: Choice  # the relaxation's optimum, rounded to whole copies
    options: Ints  # they ascend, and hold the anchor's but none of its reference
    allowance: float
    exhaustive: bool  # a larger core would hold nothing more that could improve on the incumbent


class Cores:
    """The cores of every size around the relaxation's optimum."""

    def __init__(self, catalog: Catalog, pricing: Pricing, relaxed: Choice) -> None:
        self.catalog, self.pricing = catalog, pricing
        self.relaxed = relaxed.rebased()
        self._complete = 0.0 if len(catalog.programmed) else math.inf
        self._points = FIRST_POINTS
        self._follow_table()

    @property
    def gap(self) -> float:
        """A move this dear is in no solution that is worth finding."""
        return self.catalog.search.target - self.pricing.bound

    def of_size(self, moves: int) -> Core:
        programmed = len(self.catalog.programmed)
        while True:
            options, allowance = self.pricing.cheapest_moves(self.relaxed.reference.base, moves, self.gap)
            most_points = min(POINT_GROWTH * moves, MOST_POINTS // max(programmed, 1))
            if allowance <= self._complete or self._points > max(most_points, FIRST_POINTS):
                break
            self._complete = self.catalog.widen(self.pricing.prices, allowance, self._points)
            self._points *= POINT_GROWTH if self._complete < allowance else 1
            self._follow_table()
        growing = self._complete < allowance and POINT_GROWTH * moves * programmed < MOST_POINTS
        return Core(
            pricing=self.pricing,
            anchor=self.relaxed.rounded(),
            options=np.union1d(options, self.relaxed.options),
            allowance=0.0 if len(self.catalog.opaque) else min(allowance, self._complete),
            exhaustive=allowance >= self.gap and not growing,
        )

    def _follow_table(self) -> None:
        if self.pricing.table is not self.catalog.table:
            self.pricing = Pricing.at(self.pricing.prices, self.catalog)
        self.relaxed = self.relaxed.on(self.pricing.table)

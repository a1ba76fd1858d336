"""The column pool: every point of a listed brick, and the points found so far of any other."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Self

import numpy as np

from brickwork._kernels import reduced_costs, softened_sums
from brickwork.model.arrays import Floats, Ints
from brickwork.model.tolerances import ROUNDING
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.pricing.assignment import Assignment
from brickwork.nfold.pricing.points import PointTable
from brickwork.nfold.pricing.pricer import Pricer
from brickwork.search.state import Search, Stalled

# With fewer bricks than rows, one point of each would take many rounds to fill a basis.
MOST_POINTS_A_ROUND = 20
# What the first point of a brick may miss the cheapest by, in typical costs.
FIRST_GAP = 0.01
# Typical entries for each column of the program.
FAR_STEPS = 100


class ColumnPool:
    """The table's kinds are the listed bricks', then each pricer's, then the rays that pricers found.

    Points are only ever appended to their kind, so each keeps its rank there.
    """

    def __init__(
        self, formulation: Formulation, search: Search, table: PointTable, pricers: dict[Pricer, Ints]
    ) -> None:
        self.formulation, self.linking = formulation, formulation.linking
        self.search, self.workers = search, search.workers
        self.table = table
        self.pricers = pricers  # with the kinds of their bricks
        self.weight = 1  # how many bricks each of a sample stands for
        self.shortfall = 0.0  # how much cheaper points than the table's there may be, at the last prices
        self.limiting: Ints = np.zeros(0, np.int64)  # the rays that count as limits on prices, not in sums
        self.priced_at, self._slack = np.full(1, np.nan), math.inf

    @classmethod
    def of(cls, assigned: Assignment, search: Search, prices: Floats) -> Self:
        """With a first point of every brick, at these prices. The kind of an infeasible brick has none."""
        table, kinds, found = assigned.listed, {}, []
        for pricer in assigned.pricers:
            kinds[pricer] = table.kinds + np.arange(len(pricer.bricks))
            found.append(pricer.cheapest(prices, 1, FIRST_GAP * assigned.formulation.cost_scale))
            table = table.followed_by(replace(found[-1].table, count=found[-1].table.count * assigned.weight))
        for rays in filter(None, (priced.rays for priced in found)):
            table = table.followed_by(rays)
        pool = cls(assigned.formulation, search, table, kinds)
        pool.weight, pool.priced_at = assigned.weight, prices
        pool.shortfall = assigned.weight * sum(priced.shortfall for priced in found)
        return pool

    @property
    def generated_kinds(self) -> Ints:
        return np.concatenate([np.zeros(0, np.int64), *self.pricers.values()])

    @property
    def lists_near_points(self) -> bool:
        """Whether `widen` can tell that no point is missing."""
        return all(pricer.lists_near_points for pricer in self.pricers)

    @property
    def lacks_a_point(self) -> bool:
        """Whether a brick has none, or a row without entries cannot be met."""
        return self.formulation.misses_an_empty_row or not self.table.sizes.all()

    @property
    def softened_count(self) -> Floats:
        """The table's counts, where a direction goes only far enough to fill any row."""
        table, linking = self.table, self.linking
        if not len(table.count) or table.count.max() <= 1:
            return table.count
        limits = np.abs([linking.lower, linking.upper]) / linking.scale
        far = FAR_STEPS * len(self.formulation.bricks.cost) + 2 * limits[np.isfinite(limits)].max(initial=1)
        count: Floats = np.minimum(table.count, far)
        count[self.limiting] = 0
        return count

    def softened_sums(self, prices: Floats, softness: float, full: bool) -> Floats:
        """Over the points that the table holds."""
        self.search.check()
        return softened_sums(self.table, self.softened_count, prices, softness, full, self.workers)

    def refresh(self, prices: Floats, slack: float = 0.0) -> None:
        """Price the bricks, until the table's cheapest points are about `slack` too costly in all."""
        self.search.check()
        if not self.pricers or (np.array_equal(prices, self.priced_at) and self._slack <= slack):
            return
        kinds = self.generated_kinds
        most = min(max(2 * len(self.linking) // len(kinds), 1), MOST_POINTS_A_ROUND)
        gap, self.shortfall = max(slack, 0) / max(self.table.count[kinds].sum(), 1), 0.0
        for pricer, kinds in self.pricers.items():
            priced = pricer.cheapest(prices, most, gap)
            self._add_cheaper(priced.table, kinds, prices)
            self.shortfall += self.weight * priced.shortfall
            if priced.rays:
                self.table = self.table.followed_by(priced.rays)
        self.priced_at, self._slack = prices, slack

    def deepen(self) -> bool:
        """Let the pricers work harder, and tell whether any brick needs that."""
        self._slack = math.inf
        return sum(pricer.deepen() for pricer in self.pricers) > 0

    def widen(self, prices: Floats, allowance: float, most_points: int) -> float:
        """Add each brick's points near its cheapest. Returns the allowance with none missing."""
        least = math.inf
        for kinds, found, complete in self.near(prices, allowance, most_points):
            fresh = np.flatnonzero(self.table.unlike(found, kinds))
            self.table = self.table.with_points(found, fresh, kinds[found.kind_of(fresh)])
            least = min(least, float(complete.min()))
        return least

    def near(self, prices: Floats, allowance: float, most: int) -> Iterator[tuple[Ints, PointTable, Floats]]:
        for pricer, kinds in self.pricers.items():
            yield kinds, *pricer.within(prices, allowance, most)

    def _add_cheaper(self, found: PointTable, kinds: Ints, prices: Floats) -> None:
        if not found.sizes.all():
            raise Stalled("a brick has no point within its narrowed bounds")
        known = reduced_costs(self.table, prices, self.workers)[2][kinds]
        reduced, _, least, size = reduced_costs(found, prices, self.workers)
        noise = ROUNDING * size
        cheaper = np.flatnonzero(reduced < np.repeat(known - least - noise, found.sizes))
        self.shortfall += self.weight * float(found.count @ (known - least).clip(0, noise))
        if len(cheaper):
            self.table = self.table.with_points(found, cheaper, kinds[found.kind_of(cheaper)])

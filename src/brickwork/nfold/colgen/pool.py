"""The column pool: every point of a listed brick, and the points found so far of any other."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np

from brickwork._kernels import reduced_costs
from brickwork.model.arrays import Floats, Ints
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.pricing.general import GeneralPricer
from brickwork.nfold.pricing.points import PointTable
from brickwork.nfold.pricing.pricer import Pricer
from brickwork.search.state import Search, Stalled

# With fewer bricks than rows, one point of each would take many rounds to fill a basis.
MOST_POINTS_A_ROUND = 20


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
        self.shortfall = 0.0  # how much cheaper points than the table's there may be, at the last prices
        self._priced_at = np.full(1, np.nan)

    @classmethod
    def of(cls, formulation: Formulation, search: Search, table: PointTable, pricers: list[Pricer]) -> Self:
        """With a first point of every brick. The kind of an infeasible brick has none."""
        prices, kinds, found = np.zeros(len(formulation.linking)), {}, []
        for pricer in pricers:
            kinds[pricer] = table.kinds + np.arange(len(pricer.bricks))
            found.append(pricer.cheapest(prices, 1))
            table = table.followed_by(found[-1].table)
        for rays in filter(None, (priced.rays for priced in found)):
            table = table.followed_by(rays)
        pool = cls(formulation, search, table, kinds)
        pool.shortfall, pool._priced_at = sum(priced.shortfall for priced in found), prices
        return pool

    @property
    def generated_kinds(self) -> Ints:
        return np.concatenate([np.zeros(0, np.int64), *self.pricers.values()])

    @property
    def lacks_a_point(self) -> bool:
        """Whether a brick has none, or a row without entries cannot be met."""
        return self.formulation.misses_an_empty_row or not self.table.sizes.all()

    def refresh(self, prices: Floats) -> None:
        """Make sure that the table holds each brick's cheapest point at these prices."""
        self.search.check()
        if not self.pricers or np.array_equal(prices, self._priced_at):
            return
        most = min(max(2 * len(self.linking) // len(self.generated_kinds), 1), MOST_POINTS_A_ROUND)
        self.shortfall = 0.0
        for pricer, kinds in self.pricers.items():
            priced = pricer.cheapest(prices, most)
            self._add_cheaper(priced.table, kinds, prices)
            self.shortfall += priced.shortfall
            if priced.rays:
                self.table = self.table.followed_by(priced.rays)
        self._priced_at = prices

    def deepen(self) -> bool:
        """Let the pricers work harder, and tell whether any brick needs that."""
        self._priced_at = np.full(1, np.nan)
        return any([pricer.deepen() for pricer in self.pricers if isinstance(pricer, GeneralPricer)])  # noqa: C419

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
        reduced, _, least, _ = reduced_costs(found, prices, self.workers)
        cheaper = np.flatnonzero(reduced < np.repeat(known - least, found.sizes))
        if len(cheaper):
            self.table = self.table.with_points(found, cheaper, kinds[found.kind_of(cheaper)])

"""The moves that are cheap enough to be in a better solution."""

import math
from dataclasses import dataclass

import numpy as np

from brickwork.model.arrays import Ints
from brickwork.nfold.colgen.choice import Choice
from brickwork.nfold.colgen.lagrangian import LagrangianBound
from brickwork.nfold.colgen.pool import ColumnPool

FIRST_POINTS = 8
POINT_GROWTH = 8
# A dynamic programme keeps this many paths at once, in all bricks together, within a few seconds.
MOST_POINTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Core:
    """Any point that is in neither `anchor` nor `points` has a reduced cost of at least `allowance`."""

    dual: LagrangianBound
    anchor: Choice  # the relaxation's optimum, rounded to whole copies
    points: Ints  # they ascend, and hold the anchor's but none of its reference
    allowance: float
    exhaustive: bool  # a larger core would hold nothing more that could improve on the incumbent


@dataclass(frozen=True)
class Ending:
    """Of one solver's search of a core."""

    bound: float  # on those of its solutions that are worth finding
    spent: bool  # more effort would not help


class Cores:
    """The cores of every size around the relaxation's optimum."""

    def __init__(self, pool: ColumnPool, dual: LagrangianBound, relaxed: Choice) -> None:
        self.pool, self.dual = pool, dual
        self.relaxed = relaxed.rebased()
        self._complete = 0.0 if pool.pricers else math.inf
        self._points = FIRST_POINTS
        self._follow_table()

    @property
    def gap(self) -> float:
        """A move this costly is in no solution that is worth finding."""
        return self.pool.search.target - self.dual.bound

    def of_size(self, moves: int) -> Core:
        generated = len(self.pool.generated_kinds)
        while True:
            points, allowance = self.dual.cheapest_moves(self.relaxed.reference.base, moves, self.gap)
            most_points = min(POINT_GROWTH * moves, MOST_POINTS // max(generated, 1))
            if allowance <= self._complete or self._points > max(most_points, FIRST_POINTS):
                break
            self._complete = self.pool.widen(self.dual.prices, allowance, self._points)
            self._points *= POINT_GROWTH if self._complete < allowance else 1
            self._follow_table()
        growing = self._complete < allowance and POINT_GROWTH * moves * generated < MOST_POINTS
        return Core(
            dual=self.dual,
            anchor=self.relaxed.rounded(),
            points=np.union1d(points, self.relaxed.points),
            allowance=min(allowance, self._complete),
            exhaustive=allowance >= self.gap and not growing,
        )

    def _follow_table(self) -> None:
        if self.dual.table is not self.pool.table:
            self.dual = LagrangianBound.at(self.dual.prices, self.pool)
        self.relaxed = self.relaxed.on(self.dual.table)

"""Prices large integer bricks by dynamic programming over their rows."""

from dataclasses import dataclass

import numpy as np

from brickwork._kernels import Workers, count_states, points_within
from brickwork.model.arrays import Floats, Ints
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.pricing.points import PointTable
from brickwork.nfold.pricing.pricer import Priced

# One thread's table of doubles takes 160 MB at this size, and a pass over all bricks a few seconds.
MOST_STATES = 20_000_000
MOST_STATES_IN_ALL = 5e9


def programme_states(formulation: Formulation, bricks: Ints, workers: Workers) -> Floats:
    """The size of each brick's dynamic programme, or `inf` if it has none of bearable size."""
    most_states = min(MOST_STATES, MOST_STATES_IN_ALL / max(len(bricks), 1))
    return count_states(formulation.bricks, bricks, most_states, workers)


@dataclass(frozen=True, eq=False)
class DynamicPricer:
    formulation: Formulation
    bricks: Ints
    workers: Workers
    lists_near_points = True

    def cheapest(self, prices: Floats, most: int, gap: float) -> Priced:
        return Priced(self.within(prices, np.inf if most > 1 else 0.0, most)[0])

    def deepen(self) -> bool:
        return False

    def of_bricks(self, formulation: Formulation, bricks: Ints) -> "DynamicPricer":
        return DynamicPricer(formulation, bricks, self.workers)

    def within(self, prices: Floats, allowance: float, most: int) -> tuple[PointTable, Floats]:
        bricks, identical = self.formulation.bricks, self.formulation.identical
        arrays, complete = points_within(bricks, self.bricks, prices, allowance, most, self.workers)
        return PointTable.from_kernel(arrays, bricks, identical), complete


def programme_for(
    formulation: Formulation, bricks: Ints, workers: Workers, most_states: float = np.inf
) -> DynamicPricer | None:
    """To list points near the cheapest: its table of what can still be saved leads straight to each."""
    fits = (programme_states(formulation, bricks, workers) < most_states).all()
    return DynamicPricer(formulation, bricks, workers) if fits else None

"""Integer weights for the engine, so that its sums and comparisons are exact, and the way back."""

import math

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.packing.graph import Weights
from brickwork.search.state import Search

# The weights' total stays below this power of two, which leaves 64-bit sums room for rounding and marks.
TOTAL_BITS = 58


def offer_rows(search: Search, rows: Ints) -> None:
    cost = search.program.cost

    def build() -> Floats:
        x = np.zeros(len(cost))
        x[rows] = 1
        return x

    search.offer(float(cost[rows].sum()), build)


class Scoreboard:
    """Tells the search of choices and bounds. Its `weight` counts in `unit`s, rounded up if they are real."""

    def __init__(self, search: Search, rows: Ints) -> None:
        """`rows` are the shapes that the engine numbers from 0."""
        self.search, self.rows = search, rows
        gains = -search.program.cost[rows]
        finest = math.ldexp(1.0, math.frexp(gains.sum())[1] - TOTAL_BITS)
        self.whole = search.step >= finest
        self.unit = search.step if self.whole else finest
        self.weight: Weights = (np.rint if self.whole else np.ceil)(gains / self.unit).astype(np.int64)
        self.chosen: Ints = np.zeros(0, np.int32)
        self.value = 0

    def offer(self, chosen: Ints) -> None:
        if (value := int(self.weight[chosen].sum())) > self.value:
            self.chosen, self.value = chosen, value
            offer_rows(self.search, self.rows[chosen])

    def prove(self, bound: float) -> None:
        """Record that no choice weighs more than `bound`, unless the best one offered does."""
        bound = max(math.floor(bound), self.value)
        # The search allows for rounding, which on sums near 2**53 would keep an exact proof open.
        exact = self.whole and bound == self.value
        self.search.raise_bound(math.inf if exact else -bound * self.unit)

    @property
    def done(self) -> bool:
        return self.search.done

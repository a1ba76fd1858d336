"""The linear relaxation over cliques and cuts. Any prices give a bound, so it need not be solved exactly."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork import _kernels
from brickwork._kernels import Workers
from brickwork.model.arrays import Flags, Floats
from brickwork.packing.graph import Graph, Vertices, Weights, where
from brickwork.packing.rows import Rows

# The method of multipliers: its penalty relative to a row's mean weight, the price updates between two
# searches for cuts, and the sweeps for each. Chosen for the fewest sweeps on maps and on random boxes.
STIFFNESS = 0.2
UPDATES = 48
SWEEPS = 2
# Sweeps crawl where many vertices contend for a row, so beyond this many, which maps seldom have, the penalty
# falls in proportion. A vertex contends unless it loses the given share of its weight at the best prices.
FEW_CONTENDERS = 10
HOPELESS_LOSS = 0.3
# The point is only roughly feasible, so smaller violations are noise.
CLIQUE_VIOLATION = 0.02
CUT_VIOLATION = 0.05
# New cliques through one vertex in one round. More of them mostly repeat each other.
CLIQUES_EACH = 2
# Cuts come from windows of this many fractional vertices. Longer or more cuts cost more than they close.
CUT_WINDOW = 64
CUTS_EACH = 10
LONGEST_CUT = 20
# A row without a price is dropped when it has this much room.
IDLE_ROOM = 0.1


@dataclass(eq=False)
class Relaxation:
    """No choice weighs more than `bound`, less `abs(profit)` for each vertex that it holds
    at a loss or leaves out at a profit.
    """

    weight: Weights
    rows: Rows
    x: Floats
    prices: Floats
    profit: Floats
    bound: float = math.inf

    @classmethod
    def without_rows(cls, weight: Weights) -> Self:
        return cls(weight, Rows.none(), np.ones(len(weight)), np.zeros(0), weight.astype(float))

    def add(self, rows: Rows) -> int:
        self.rows += rows
        self.prices = np.concatenate([self.prices, np.zeros(len(rows))])
        return len(rows)

    def add_new(self, rows: Rows) -> int:
        """Add the rows that are not here yet. Mistaking one for another would only weaken the bound."""
        marks = np.random.default_rng(0).integers(2**64, size=len(self.weight), dtype=np.uint64)
        return self.add(rows.selected(~np.isin(rows.sums(marks), self.rows.sums(marks))))

    def add_cliques(self, graph: Graph, workers: Workers) -> int:
        rows = self.rows
        lists, limit = _kernels.violated_cliques(
            *(graph.starts, graph.neighbours, rows.starts, rows.members, self.x, self.profit),
            *(CLIQUE_VIOLATION, CLIQUES_EACH, workers),
        )
        return self.add(Rows(*lists, limit))

    def add_cuts(self, seed: int, workers: Workers) -> int:
        """Add violated {0, 1/2}-cuts, of which odd cycles are the simplest, and drop idle rows."""
        rows = self.rows
        lists, limit = _kernels.violated_half_sums(
            *rows.arrays, self.x, CUT_WINDOW, CUTS_EACH, LONGEST_CUT, CUT_VIOLATION, seed, workers
        )
        self.drop_idle_rows()
        return self.add(Rows(*lists, limit))

    def drop_idle_rows(self) -> None:
        busy = (self.prices > 0) | (self.rows.limit - self.rows.sums(self.x) < IDLE_ROOM)
        self.rows, self.prices = self.rows.selected(busy), self.prices[busy]

    def improve(self, enough: float, workers: Workers, updates: int = UPDATES) -> int:
        """Move the prices, and stop early at a bound below `enough`. Returns the work done."""
        bound, profit, self.x, self.prices = _kernels.price_rows(
            *(*self.rows.arrays, self.weight, self.x, self.prices),
            *(self._stiffness(), updates, SWEEPS, enough, workers),
        )
        if bound < self.bound:
            self.bound, self.profit = bound, profit
        return updates * SWEEPS * (len(self.rows.members) + len(self.weight))

    def _stiffness(self) -> float:
        contending = (self.profit > -HOPELESS_LOSS * self.weight)[self.rows.members]
        contenders = int(np.count_nonzero(contending)) / max(int(self.rows.limit.sum()), 1)
        return STIFFNESS / max(contenders / FEW_CONTENDERS, 1)

    @property
    def appeal(self) -> Floats:
        """The fractional choice, with its ties broken by profit."""
        return self.x + 1e-3 * self.profit / self.weight

    def settled(self, needed: int) -> tuple[Vertices, Flags]:
        """The vertices that every choice of weight `needed` or more holds, and those that none holds."""
        allowance = self.bound - needed
        return where(self.profit > allowance), self.profit < -allowance

    def restricted(self, kept: Vertices, taken: Flags) -> Self:
        """The relaxation on `kept`, none of which is next to `taken`. Its bound is still to be found."""
        rows, sources = self.rows.restricted(kept, taken)
        return type(self)(self.weight[kept], rows, self.x[kept], self.prices[sources], self.profit[kept])

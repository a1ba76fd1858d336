"""The order of work on one formulation: a rough bound and a solution first, and the proof last."""

import math

from brickwork.nfold.branching.search import branch_and_price
from brickwork.nfold.colgen.generation import ColumnGeneration
from brickwork.nfold.colgen.lagrangian import LagrangianBound
from brickwork.nfold.colgen.master import RestrictedMaster
from brickwork.nfold.colgen.solution import offer
from brickwork.nfold.core.search import CoreSearch
from brickwork.nfold.core.selection import Cores
from brickwork.nfold.heuristics.portfolio import Heuristics

# Pricing pauses for a first solution at this relative gap...
ROUGH_GAP = 1e-2
# ... and the restricted master takes over at the latest at this one.
FINE_GAP = 1e-6


class Root:
    def __init__(self, generation: ColumnGeneration) -> None:
        self.generation, self.pool, self.search = generation, generation.pool, generation.pool.search
        self.heuristics = Heuristics(generation)
        self.bound = -math.inf
        self._cores: CoreSearch | None = None

    def solve(self) -> None:
        """The relaxation, and what can be made of it in about as much time again."""
        pool, search, generation = self.pool, self.search, self.generation
        if len(pool.linking):
            search.phase("column generation")
            if pool.pricers:
                generation.run(ROUGH_GAP)
                self.heuristics.round(2 * ROUGH_GAP)
            generation.run(max(search.gap / 3, FINE_GAP if pool.pricers else 0))
            self.heuristics.round()
        if search.done:
            return
        master = self._settled_master()
        self.bound = master.dual.bound
        if search.done or not search.program.integer.any() or self.bound == -math.inf:
            return
        search.phase("searching cores")
        self._cores = CoreSearch(Cores(pool, master.dual, master.choice))
        if pool.pricers and len(pool.linking) and not self.heuristics.needless:
            self.heuristics.improve(patience=1)
        if pool.lists_near_points and not search.done:
            self._cores.begin()

    def prove(self) -> None:
        if self._cores and self.pool.lists_near_points:
            self._cores.finish()
        if self._cores and not self.search.done:
            turns = self.heuristics.turns() if len(self.pool.linking) else None
            branch_and_price(self.pool.formulation, self.search, self._cores.cores.dual.prices, turns)

    def _settled_master(self) -> RestrictedMaster:
        pool, search, ascent = self.pool, self.search, self.generation.ascent
        search.phase("restricted master")
        prices = ascent.centre / pool.linking.scale * (not ascent.runaway)
        radius = 1.0 if ascent.runaway else min(3 * ascent.softness / ascent.cost_scale, 1)
        reference = self.generation.rounded().reference if len(pool.linking) else None
        while True:
            master = RestrictedMaster(pool, LagrangianBound.at(prices, pool), radius, reference)
            master.optimise()
            prices = master.dual.prices
            search.prices = pool.linking.by_row(prices)
            if not (len(pool.linking) and search.program.integer.any()):
                offer(master.choice, pool)
            # Harder work on a few bricks pays only once their doubt is most of the gap.
            if search.done or 2 * pool.shortfall < search.best - search.bound < math.inf or not pool.deepen():
                return master

"""Which primal heuristic runs when: those that gain go on, and the others rest."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property

from brickwork.nfold.colgen.generation import ColumnGeneration
from brickwork.nfold.core.mip import solve_core_by_highs
from brickwork.nfold.heuristics.local_search import core_around, search_locally
from brickwork.nfold.heuristics.neighbourhoods import Neighbourhoods

# With so few linking rows and most points listed, meeting in the middle is quicker than any heuristic.
FEW_ROWS = 3
# A heuristic gains if it closes this share of the gap.
GAINING_SHARE = 1 / 20
EXPLORING_PASSES = 2
# Local search takes a fraction of the time of the heuristics that call HiGHS.
QUICK_TRIES = 4
# What a turn counts as beside the work of a tree.
TURN_WORK = 0.05


class Heuristics:
    def __init__(self, generation: ColumnGeneration) -> None:
        self.generation, self.pool, self.search = generation, generation.pool, generation.pool.search
        self._mixed = not self.search.program.integer.all()
        self._chains_help = True
        self._failures: Counter[str] = Counter()

    @cached_property
    def neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self.generation)

    @property
    def needless(self) -> bool:
        pool = self.pool
        listed = 2 * len(pool.generated_kinds) < pool.table.kinds and pool.lists_near_points
        return len(pool.linking) <= FEW_ROWS and (listed or not pool.pricers)

    def round(self, enough: float = 0.0) -> None:
        """From the latest prices, until the relative gap is `enough`."""
        search, pool = self.search, self.pool
        if self.needless or not search.program.integer.any():
            return
        search.phase("rounding and local search")

        def wanted() -> bool:
            return not search.done and search.best - search.bound > enough * abs(search.bound)

        if self._mixed and wanted():
            self.neighbourhoods.complete()
        if wanted():
            known = search.best
            self._eject(0.2 if enough else 1)
            self._chains_help = search.best < known or not self._mixed
        far = search.best - search.bound > abs(search.bound) / 100 if self._mixed else search.best == math.inf
        if wanted() and pool.pricers and far:
            self.neighbourhoods.near_mixture()

    def improve(self, patience: int) -> None:
        """Until each heuristic has failed this many times in a row."""
        self.search.phase("improving the solution")
        while not self.search.done and self._next()[0] < patience:
            self._take_turn()

    def turns(self) -> Iterator[float]:
        """Yields the work of each, and never ends."""
        while True:
            self._take_turn()
            yield TURN_WORK

    def _next(self) -> tuple[float, Callable[[], None]]:
        """The heuristic with the fewest failures, and their number."""
        slow = self.neighbourhoods.near_mixture, self.neighbourhoods.few_bricks, self._choose_among_known
        ranked: list[tuple[float, Callable[[], None]]] = [
            (self._failures["_explore"] // QUICK_TRIES, self._explore)
        ]
        ranked += [(self._failures[each.__name__], each) for each in slow]
        return min(ranked, key=lambda entry: entry[0])

    def _take_turn(self) -> None:
        search, heuristic = self.search, self._next()[1]
        known, name = search.best, heuristic.__name__
        heuristic()
        gained = search.best < known and not known - search.best < GAINING_SHARE * (known - search.bound)
        self._failures[name] = max(self._failures[name] - 1, 0) if gained else self._failures[name] + 1

    def _eject(self, effort: float = 1) -> None:
        known = self.search.best
        search_locally(self.pool, self.generation.dual, self.generation.rounded(), effort)
        self._polish(known)

    def _polish(self, known: float) -> None:
        search = self.search
        if self._mixed and search.best < known and not search.done and self._failures["_polish"] < 2:
            known = search.best
            self.neighbourhoods.polish()
            self._failures["_polish"] += known - search.best < GAINING_SHARE * (known - search.bound)

    def _explore(self) -> None:
        if (self._chains_help or self._failures["_explore"] % QUICK_TRIES == 0) and self.pool.pricers:
            self.generation.explore(EXPLORING_PASSES)
            self._eject()

    def _choose_among_known(self) -> None:
        known = self.search.best
        solve_core_by_highs(core_around(self.generation.dual, self.generation.rounded()), self.pool, 1)
        self._polish(known)

"""Which solver searches which core, and with how much effort."""

import math
from collections.abc import Callable
from itertools import count
from typing import TypeAlias

from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.core.meet_in_the_middle import MeetInTheMiddle
from brickwork.nfold.core.mip import solve_core_by_highs, solve_core_natively
from brickwork.nfold.core.one_row import is_knapsack, solve_from_the_break, solve_heaviest_first
from brickwork.nfold.core.selection import Core, Cores, Ending

# Takes a core and an effort. At 1, it works for about a tenth of a second.
Solver: TypeAlias = Callable[[Core, ColumnPool, int], Ending]

FIRST_MOVES, MOVES_PER_ROW = 128, 8
GROWTH = 4
# The longest list of sets grows with the program, because so does the time that any other way would need.
SETS_PER_COLUMN = 64
LEAST_SETS, MOST_SETS = 2**13, 2**23
QUICK_ROWS = 6
# Large bricks have so many points that their own columns soon describe them better than a core does.
MOVES_PER_COLUMN, LISTED_MOVES = 4, 2_048


class CoreSearch:
    """Cores grow until they hold every point that matters. Then their solvers get ever more effort."""

    def __init__(self, cores: Cores) -> None:
        self.cores, self.pool, self.search = cores, cores.pool, cores.pool.search
        self.moves = FIRST_MOVES + MOVES_PER_ROW * len(self.pool.linking)
        self._columns = len(self.pool.formulation.bricks.cost)
        self._most_moves = max(MOVES_PER_COLUMN * self._columns, LISTED_MOVES)
        self._bounds: dict[Solver, float] = dict.fromkeys(
            [solve_core_natively, solve_core_by_highs], -math.inf
        )

    def begin(self) -> None:
        """What takes about as long as the relaxation did."""
        listing = MeetInTheMiddle(self.cores, self._most_moves)
        listing.run(LEAST_SETS)
        if is_knapsack(self.pool):
            return
        if not (self.search.done or listing.promising):
            self._search_once()
        # Each further row makes the search for a set's partner about twice as long.
        listing.run(min(SETS_PER_COLUMN * self._columns, MOST_SETS) >> max(listing.rows - QUICK_ROWS, 0))

    def finish(self) -> None:
        """Ends when the search is done, or when the points that matter cannot all be listed."""
        if is_knapsack(self.pool):
            others, self._bounds = (
                self._bounds,
                {solve_from_the_break: -math.inf, solve_heaviest_first: -math.inf},
            )
            self._exhaust()
            self._bounds = others
        self._exhaust()

    def _exhaust(self) -> None:
        while not (self.search.done or self.cores.of_size(self.moves).exhaustive):
            if self.pool.pricers and self.moves > self._most_moves:
                return
            self._search_once()
        for turn in count():
            if self.search.done or (core := self.cores.of_size(self.moves)).allowance < self.cores.gap:
                return
            # The solver with the best bound goes on. The other gets every second turn, with less effort.
            ranked = sorted(self._bounds, key=self._bounds.__getitem__, reverse=True)
            for rank, solver in enumerate(ranked[: 2 - turn % 2]):
                if self._search(core, solver, GROWTH ** max(turn - rank, 0)):
                    return
            if not self._bounds:
                return

    def _search_once(self) -> None:
        core = self.cores.of_size(self.moves)
        any(self._search(core, solver, 1) for solver in list(self._bounds))
        self.moves *= GROWTH

    def _search(self, core: Core, solver: Solver, effort: int) -> bool:
        """Whether the core holds nothing more."""
        ending = solver(core, self.pool, effort)
        self.search.raise_bound(min(ending.bound, core.dual.bound + core.allowance))
        self.search.check()
        if core.exhaustive and ending.spent:
            del self._bounds[solver]
        elif core.exhaustive:
            self._bounds[solver] = ending.bound
        return self.search.done or ending.bound >= self.search.target

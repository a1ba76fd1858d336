"""For few rows: lists the sets of moves within the gap, and meets in the middle."""

import math

import numpy as np

from brickwork._kernels import meet_in_the_middle
from brickwork.model.arrays import Floats
from brickwork.nfold.colgen.solution import offer
from brickwork.nfold.core.group_relaxation import solve_group_relaxation
from brickwork.nfold.core.groups import Groups
from brickwork.nfold.core.moves import moves_and_slacks, slack_points
from brickwork.nfold.core.penalties import Penalties
from brickwork.nfold.core.selection import Cores

FIRST_MOVES = 128
FIRST_SETS = 512
GROWTH = 4
# In more dimensions, a k-d tree is no better than comparing all pairs.
MOST_ROWS = 12
# A search for solutions gains little from taking one move more often than this.
MOST_NEAR_COPIES = 32
MOST_SETS_OF_COUNTS = 2_048


class MeetInTheMiddle:
    """Rounds of growing size. Rows without a price are left out until a solution misses them."""

    def __init__(self, cores: Cores, most_moves: int) -> None:
        self.cores, self.pool, self.search = cores, cores.pool, cores.pool.search
        self.sets = FIRST_SETS
        self._moves, self._most_moves = FIRST_MOVES, most_moves
        linking = self.pool.linking
        self._watched = (cores.dual.prices != 0) | (linking.lower == linking.upper)
        self._spent = False
        self._cornered: Groups | None = None
        self._load()

    @property
    def rows(self) -> int:
        return int(self._watched.sum())

    @property
    def applies(self) -> bool:
        return not self._spent and self.rows <= MOST_ROWS

    @property
    def promising(self) -> bool:
        """Whether there is a solution, and longer lists will raise the bound towards it."""
        return self.search.best < math.inf and self._exact_below > 0

    def run(self, most_sets: int) -> None:
        while self.applies and self.sets <= most_sets and not self.search.done:
            self._round()

    def _load(self) -> None:
        self.core = core = self.cores.of_size(self._moves)
        table, reduced = core.dual.table, core.dual.reduced
        slack = slack_points(table, self.pool.linking)
        self.moves, self.slacks = moves_and_slacks(core, self.pool.linking)
        # A fraction of a move costs a fraction of its reduced cost, so sets say nothing about blends.
        self._exact_below = min(core.allowance, reduced[table.blends & ~slack].min(initial=math.inf))
        self._watch()

    def _watch(self) -> None:
        rows, activity = np.flatnonzero(self._watched), self.core.anchor.totals()[1]
        self.penalties = Penalties.of(rows, self.pool.linking, self.core.dual.prices, activity, self.slacks)
        self.groups = Groups.of(self.moves, self.penalties.changes_of(self.moves))

    def _round(self) -> None:
        watched = self._watched.copy()
        wanted = self.cores.gap if self.core.exhaustive else min(self.cores.gap, self._reach)
        total, proved = self._meet(wanted, nearest=False)
        self._prove(min(total, proved))
        crowded = self._ties_crowd(proved)
        if crowded and not self.search.done:
            self._solve_group_relaxation()
        if crowded and not self.search.done:
            self._meet(self.cores.gap, nearest=True)
        if self.search.done:
            return
        if (watched != self._watched).any():
            self._watch()
        elif proved < min(wanted, total):
            # Where a few free moves have endless sets, no list is long enough.
            self._spent = crowded and self.sets >= MOST_SETS_OF_COUNTS and self._counts_tie
            self.sets *= GROWTH
            if crowded and self._can_grow and self._moves < self.sets // GROWTH:
                self._grow()
        elif self._can_grow and total > proved:
            self._grow()
        else:
            self._spent = True

    def _prove(self, cost: float) -> None:
        self.search.raise_bound(self.core.dual.bound + min(cost, self._exact_below))

    @property
    def _counts_tie(self) -> bool:
        return bool(self.moves.room.max(initial=0) >= MOST_NEAR_COPIES)

    def _solve_group_relaxation(self) -> None:
        moves, penalties = self.moves, self.penalties
        if not 0 < len(penalties.whole) == len(penalties.rows) or self._cornered is self.groups:
            return
        self._cornered = self.groups
        change, (steps, slopes) = penalties.changes_of(moves), penalties.cheapest_steps()
        cost, room = np.append(moves.reduced, slopes), np.append(moves.room, np.zeros(len(slopes)))
        if corner := solve_group_relaxation(np.vstack([change, steps]), cost, room, penalties.target):
            if corner.amounts is not None:
                self._offer(corner.amounts[: len(moves)])
            self._prove(corner.bound)

    @property
    def _can_grow(self) -> bool:
        return not self.core.exhaustive and GROWTH * self._moves <= self._most_moves

    @property
    def _reach(self) -> float:
        """Sets costlier than all of the core's moves are better spent on a larger core."""
        return max(self.core.allowance, float(np.nextafter(self.groups.reduced.max(initial=0), math.inf)))

    def _ties_crowd(self, proved: float) -> bool:
        """Whether the sets cost so little that only how near they come to the limits can matter."""
        bound = self.core.dual.bound
        affordable = max(self.search.attainable(bound) - bound, self.search.tolerance(bound))
        return GROWTH * proved < affordable

    def _grow(self) -> None:
        self._moves *= GROWTH
        self._load()

    def _meet(self, allowance: float, nearest: bool) -> tuple[float, float]:
        """Offers the best set. Returns what it costs, and the cost below which there is no other."""
        groups, penalties = self.groups, self.penalties
        total, chosen, proved = meet_in_the_middle(
            groups.starts,
            np.minimum(groups.copies, MOST_NEAR_COPIES) if nearest else groups.copies,
            groups.reduced,
            groups.change,
            penalties,
            allowance,
            self.cores.gap,
            self.sets,
            nearest,
            self._dominance_price,
            self.search.workers,
        )
        if total < math.inf:
            self._offer(groups.amounts(chosen, self.moves))
        return total, proved

    @property
    def _dominance_price(self) -> float:
        rows = self.penalties.rows
        if len(rows) != 1 or not self.pool.linking.favoured[rows[0]]:
            return -1.0
        return float(abs(self.core.dual.prices[rows[0]] * self.penalties.unit[0]))

    def _offer(self, amounts: Floats) -> None:
        if choice := self.penalties.completed(self.core.anchor, self.moves, amounts, self.slacks):
            self._watched |= offer(choice, self.pool)

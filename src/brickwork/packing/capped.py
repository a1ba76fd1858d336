"""At most so many shapes: charge a fee for each, and look for the fee at which just that many are chosen."""

from dataclasses import dataclass

import numpy as np

from brickwork._kernels import component_lists
from brickwork.packing.capped_program import solve_capped_program
from brickwork.packing.conflicts import Layout
from brickwork.packing.crowds import layout_standings
from brickwork.packing.graph import NOTHING, Vertices, where
from brickwork.packing.scoreboard import TOTAL_BITS, Scoreboard

# Fees are multiples of this fraction of a weight unit, as far as the weights leave room.
FEE_BITS = 20
# The work that one fee gets, in the unit of `proof.Steps`. It grows by the factor until fees are settled.
FIRST_WORK = 1e9
WORK_GROWTH = 4
# The first fees are interpolated. Staying this share from both ends brings the far end close as well.
GUESSES = 3
MARGIN = 0.1
# A fee is settled when its gap is at most this share of the whole search's.
SETTLED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class _Choice:
    """What was chosen at a fee, with its weight before fees."""

    fee: int
    chosen: Vertices
    weight: int


def solve_capped(layout: Layout, most: int, board: Scoreboard) -> None:
    fees, work = _Fees(layout, most, board), FIRST_WORK
    for chosen in layout.filled(NOTHING, layout.weight.astype(float), board.search.workers):
        fees.offer(chosen)
        if len(chosen) >= most:
            break
    while not fees.search(work) and not board.done:
        work *= WORK_GROWTH
    if not board.done:
        solve_capped_program(layout, fees.hopeful(), most, board)


class _Fees:
    """For any fee, `most` times it plus the optimum of the weights less it is a bound. Both are scaled."""

    def __init__(self, layout: Layout, most: int, board: Scoreboard) -> None:
        self.layout, self.most, self.board = layout, most, board
        self.bits = max(min(FEE_BITS, TOTAL_BITS - int(layout.weight.sum()).bit_length()), 0)
        self.weight = layout.weight << self.bits
        self.ranked = np.sort(self.weight)[::-1]
        self.bound, self.best_fee = int(self.ranked[:most].sum()), int(self.ranked[most - 1])
        self.settled = True

    def search(self, work: float) -> bool:
        """Close in on the best fee from both sides. Returns whether `work` was enough for every fee."""
        self.settled = True
        few, candidates = _Choice(int(self.ranked[0]), NOTHING, 0), 2 * self.most
        while not self.board.done:
            fee = int(self.ranked[candidates]) if candidates < len(self.ranked) else 0
            candidates *= 2
            if fee == few.fee:
                continue
            if len((many := self._choose(fee, work)).chosen) > self.most:
                self._close_in(few, many, work)
                break
            if fee == 0:
                break
            few = many
        return self.settled

    def hopeful(self) -> Vertices:
        """The shapes whose loss at the best fee leaves room for a better choice."""
        return where(self.best_fee - self.weight <= self.bound - ((self.board.value + 1) << self.bits))

    def _close_in(self, few: _Choice, many: _Choice, work: float) -> None:
        guesses = GUESSES
        while True:
            self.offer(self._mixed(few.chosen, many.chosen))
            if self.board.done or few.fee - many.fee < 2:
                return
            more = len(many.chosen) - len(few.chosen)
            if guesses:
                # While the fees are far apart, the count falls about evenly between them.
                share = min(max((self.most - len(few.chosen)) / more, MARGIN), 1 - MARGIN)
                fee = few.fee - int(share * (few.fee - many.fee))
            else:
                # At this fee the two choices are equally good. If no third beats them, it is the best fee.
                fee = (many.weight - few.weight) // more
            found = self._choose(min(max(fee, many.fee + 1), few.fee - 1), work)
            if guesses or len(few.chosen) < len(found.chosen) < len(many.chosen):
                few, many = (few, found) if len(found.chosen) > self.most else (found, many)
                guesses = max(guesses - 1, 0)
            else:
                self.offer(self._mixed(few.chosen, found.chosen))
                self.offer(self._mixed(found.chosen, many.chosen))
                return

    def _choose(self, fee: int, work: float) -> _Choice:
        board, paying = self.board, where(self.weight > fee)
        net = self.weight[paying] - fee
        unit = int(np.gcd.reduce(net))
        part = Layout.of(self.layout.ranks[paying], self.layout.group[paying], net // unit)
        for standing in layout_standings(part, board.search):
            chosen = paying[standing.chosen]
            self.offer(chosen)
            if (bound := self.most * fee + unit * standing.bound) < self.bound:
                self.bound, self.best_fee = bound, fee
            board.prove(self.bound >> self.bits)
            gap = unit * standing.bound - int(net[standing.chosen].sum())
            if board.done:
                break
            # While the limit does not bind even without a fee, there is no other fee to try.
            if fee == 0 and len(chosen) <= self.most:
                continue
            if gap <= SETTLED_SHARE * (self.bound - (board.value << self.bits)):
                break
            if standing.work > work:
                self.settled = False
                break
        return _Choice(fee, chosen, int(self.weight[chosen].sum()))

    def offer(self, chosen: Vertices) -> None:
        self.board.offer(chosen[np.argsort(-self.weight[chosen], kind="stable")[: self.most]])
        self.board.prove(self.bound >> self.bits)

    def _mixed(self, few: Vertices, many: Vertices) -> Vertices:
        """Switch from `few` to `many` in the regions that gain most for each shape, while there is room."""
        differing = np.setxor1d(few, many)
        graph = self.layout.subset(differing).graph(self.board.search.workers)
        starts, order = component_lists(graph.starts, graph.neighbours)
        sign = np.where(np.isin(differing[order], many), 1, -1)
        more = np.add.reduceat(sign, starts[:-1])
        gain = np.add.reduceat(sign * graph.weight[order], starts[:-1])
        switched = (more <= 0) & (gain >= 0)
        room = self.most - len(few) - int(more[switched].sum())
        growing = np.flatnonzero((more > 0) & (gain > 0))
        for region in growing[np.argsort(-gain[growing] / more[growing], kind="stable")].tolist():
            if more[region] <= room:
                switched[region], room = True, room - more[region]
        return np.setxor1d(few, differing[order[np.repeat(switched, np.diff(starts))]])

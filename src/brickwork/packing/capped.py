"""At most so many shapes: put a price on each, and look for the one at which just that many are chosen."""

from dataclasses import dataclass

import numpy as np

from brickwork._kernels import component_lists
from brickwork.packing.capped_program import solve_capped_program
from brickwork.packing.conflicts import RankedShapes
from brickwork.packing.crowds import layout_standings
from brickwork.packing.graph import NOTHING, Vertices, where
from brickwork.packing.scoreboard import TOTAL_BITS, Scoreboard

# Prices have this many binary places below a weight unit, as far as the weights leave room.
PRICE_BITS = 20
# The work that one price gets, in the unit of `proof.Steps`. It grows by the factor until prices are settled.
FIRST_WORK = 1e9
WORK_GROWTH = 4
# The first prices are interpolated. Staying this share from both ends brings the far end close as well.
GUESSES = 3
MARGIN = 0.1
# A price is settled when its gap is at most this share of the whole search's.
SETTLED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class _Choice:
    """What was chosen at a price, with its weight before prices."""

    price: int
    chosen: Vertices
    weight: int


def solve_capped(layout: RankedShapes, most: int, board: Scoreboard) -> None:
    prices, work = _CountPrices(layout, most, board), FIRST_WORK
    for chosen in layout.filled(NOTHING, layout.weight.astype(float), board.search.workers):
        prices.offer(chosen)
        if len(chosen) >= most:
            break
    while not prices.search(work) and not board.done:
        work *= WORK_GROWTH
    if not board.done:
        solve_capped_program(layout, prices.hopeful(), most, board)


class _CountPrices:
    """The Lagrangian dual of the count: any price p gives the bound most * p + optimum(weight - p).

    Weights and prices are scaled by 2**bits.
    """

    def __init__(self, layout: RankedShapes, most: int, board: Scoreboard) -> None:
        self.layout, self.most, self.board = layout, most, board
        self.bits = max(min(PRICE_BITS, TOTAL_BITS - int(layout.weight.sum()).bit_length()), 0)
        self.weight = layout.weight << self.bits
        self.ranked = np.sort(self.weight)[::-1]
        self.bound, self.best_price = int(self.ranked[:most].sum()), int(self.ranked[most - 1])
        self.settled = True

    def search(self, work: float) -> bool:
        """Close in on the best price from both sides. Returns whether `work` was enough for every price."""
        self.settled = True
        few, candidates = _Choice(int(self.ranked[0]), NOTHING, 0), 2 * self.most
        while not self.board.done:
            price = int(self.ranked[candidates]) if candidates < len(self.ranked) else 0
            candidates *= 2
            if price == few.price:
                continue
            if len((many := self._choose(price, work)).chosen) > self.most:
                self._close_in(few, many, work)
                break
            if price == 0:
                break
            few = many
        return self.settled

    def hopeful(self) -> Vertices:
        """The shapes whose loss at the best price leaves room for a better choice."""
        return where(self.best_price - self.weight <= self.bound - ((self.board.value + 1) << self.bits))

    def _close_in(self, few: _Choice, many: _Choice, work: float) -> None:
        guesses = GUESSES
        while True:
            self.offer(self._mixed(few.chosen, many.chosen))
            if self.board.done or few.price - many.price < 2:
                return
            more = len(many.chosen) - len(few.chosen)
            if guesses:
                # While the prices are far apart, the count falls about evenly between them.
                share = min(max((self.most - len(few.chosen)) / more, MARGIN), 1 - MARGIN)
                price = few.price - int(share * (few.price - many.price))
            else:
                # At this price the two choices are equally good. If no third beats them, it is the best.
                price = (many.weight - few.weight) // more
            found = self._choose(min(max(price, many.price + 1), few.price - 1), work)
            if guesses or len(few.chosen) < len(found.chosen) < len(many.chosen):
                few, many = (few, found) if len(found.chosen) > self.most else (found, many)
                guesses = max(guesses - 1, 0)
            else:
                self.offer(self._mixed(few.chosen, found.chosen))
                self.offer(self._mixed(found.chosen, many.chosen))
                return

    def _choose(self, price: int, work: float) -> _Choice:
        board, paying = self.board, where(self.weight > price)
        net = self.weight[paying] - price
        unit = int(np.gcd.reduce(net))
        part = RankedShapes.of(self.layout.ranks[paying], self.layout.group[paying], net // unit)
        for standing in layout_standings(part, board.search):
            chosen = paying[standing.chosen]
            self.offer(chosen)
            if (bound := self.most * price + unit * standing.bound) < self.bound:
                self.bound, self.best_price = bound, price
            board.prove(self.bound >> self.bits)
            gap = unit * standing.bound - int(net[standing.chosen].sum())
            if board.done:
                break
            # While the limit does not bind even without a price, there is no other price to try.
            if price == 0 and len(chosen) <= self.most:
                continue
            if gap <= SETTLED_SHARE * (self.bound - (board.value << self.bits)):
                break
            if standing.work > work:
                self.settled = False
                break
        return _Choice(price, chosen, int(self.weight[chosen].sum()))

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

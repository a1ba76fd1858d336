"""Prices the linking rows by sums over the shards, then solves ever larger windows of undecided bricks."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from brickwork._kernels import Stopped
from brickwork.model.arrays import Flags, Floats
from brickwork.model.tolerances import ROUNDING
from brickwork.nfold.colgen.generation import MOVES_LEFT
from brickwork.nfold.colgen.softened import Ascent
from brickwork.nfold.sharded.groups import Groups
from brickwork.nfold.sharded.outline import Outline
from brickwork.nfold.sharded.refutation import refuting_prices
from brickwork.nfold.sharded.shard import BrickShard, Cheapest
from brickwork.nfold.sharded.window import Window
from brickwork.parallel.shards import Shards
from brickwork.search.state import Search, Stalled
from brickwork.structure.detection import FEW_LINKING, Decomposition

# The ordinary engine takes hardly longer on so many bricks than on a few, and its cores seldom need more.
FIRST_BRICKS = 2_000
BRICKS_PER_ROW = 100
# Where each row gets bricks of its own, and more only if it needs them, fewer will do.
OWN_BRICKS = 25
GROWTH = 4
# A window of more columns takes over 10 GiB to solve.
MOST_COLUMNS = 50_000_000


@dataclass(frozen=True, eq=False)
class Solution:
    """Checked in parts: the closed bricks by their shards, and the others and the linking rows here."""

    value: float
    window: Window
    x: Floats  # of the window
    cheapest: Sequence[Cheapest]

    @property
    def usage(self) -> Floats:
        """Of the linking rows."""
        window = self.window
        closed = np.sum([pane.totals[1:] for pane in window.panes], axis=0)
        return np.asarray(closed + window.program.matrix[: window.linking] @ self.x)

    def by_shard(self) -> Iterator[Floats]:
        parts = zip(self.cheapest, self.window.panes, self.window.by_shard(self.x), strict=True)
        for cheapest, pane, values in parts:
            x = cheapest.unpacked()
            x[pane.columns] = values
            yield x


class ShardedEngine:
    """`offer` takes each solution that beats the search's incumbent, and must offer it to the search."""

    def __init__(
        self, shards: Shards[BrickShard], outline: Outline, search: Search, offer: Callable[[Solution], None]
    ) -> None:
        self.shards, self.outline, self.search, self.offer = shards, outline, search, offer
        self.linking = outline.linking
        self.prices = np.zeros(len(self.linking))
        self.bound = -math.inf  # that the prices prove, also for rows that are missed within their tolerance

    def run(self, first_bricks: int | None = None, regroup: bool = False) -> None:
        """Ends when the search is done, or when the window has become the program or too large to hold.

        With `regroup`, many linking rows are searched for those that tie only a few bricks.
        """
        outline, search, linking = self.outline, self.search, self.linking
        if linking.crossed or any(part.infeasible for part in outline.sketches):
            search.raise_bound(math.inf)
            return
        regroup = regroup and len(linking) > FEW_LINKING
        bricks = first_bricks or FIRST_BRICKS + (0 if regroup else BRICKS_PER_ROW * len(linking))
        by_row = np.full(len(linking), float(OWN_BRICKS if regroup else 0))
        if outline.mostly_open:
            search.log.note("most bricks cannot list their near points, so the client solves them all")
            bricks = outline.bricks
        elif bricks + by_row.sum() >= outline.bricks:
            bricks += int(by_row.sum())
        elif len(linking):
            self.prices = self._estimate()
        self._try_prices(self.prices)
        doubted = False
        while not search.done:
            window = self._window(bricks, by_row)
            narrow = self._search(window, window.blocks(regroup))
            if not (doubted or search.done) and search.best == math.inf:
                doubted = True
                self._try_to_refute()
            if window.margin == math.inf or GROWTH * len(window.program.cost) > MOST_COLUMNS:
                return
            by_row[narrow[1:]] *= GROWTH
            bricks *= GROWTH if narrow[0] else 1

    def _window(self, bricks: int, by_row: Floats) -> Window:
        """A row's bricks come from the shards that have its entries."""
        entries = np.array([sketch.entries for sketch in self.outline.sketches])
        shares = np.ceil(entries * (by_row / entries.sum(axis=0).clip(1)).clip(max=1)).astype(np.int64)
        ask = partial(partial, BrickShard.pane, prices=self.prices, most=math.ceil(bricks / len(entries)))
        return Window.of(self.shards.ask_each([ask(by_row=own) for own in shares]), self.outline)

    def _estimate(self) -> Floats:
        outline = self.outline
        ascent = Ascent(self._softened_sums, self.linking, outline.cost_scale)
        ascent.run(lambda _: MOVES_LEFT**2 * outline.cost_scale / outline.columns)
        return np.zeros(len(self.linking)) if ascent.runaway else ascent.prices

    def _softened_sums(self, prices: Floats, softness: float, full: bool) -> Floats:
        self.search.check()
        answers = self.shards.ask(partial(BrickShard.sums, prices=prices, softness=softness, full=full))
        return np.asarray(np.sum(answers, axis=0))

    def _usage(self, prices: Floats) -> Floats:
        """Of the cheapest points."""
        return self._softened_sums(prices, self.outline.cost_scale, False)[3 : 3 + len(prices)]

    def _try_prices(self, prices: Floats) -> None:
        """Take them unless they prove less than those before."""
        self.search.check()
        limits = prices * self.linking.priced_limits(prices)
        shares = self.shards.ask(partial(BrickShard.bound, prices=prices))
        bound = math.fsum([*shares, *limits, self.outline.miniature.offset]) - ROUNDING * np.abs(limits).sum()
        bound -= np.abs(prices) @ self.linking.tolerance
        if bound >= self.bound:
            self.prices, self.bound = prices, float(bound)
            self.search.prices = self.linking.by_row(prices)
            self.search.raise_bound(math.inf if bound > self.outline.cost_ceiling else self.bound)

    def _try_to_refute(self) -> None:
        """Otherwise only a window of all bricks would show limits to be just out of reach."""
        outline = self.outline
        if len(self.linking) and outline.cost_ceiling < math.inf:
            prices = refuting_prices(self._usage, self.linking, outline.cost_scale, outline.columns)
            if prices is not None:
                self._try_prices(prices)

    def _search(self, window: Window, blocks: Decomposition) -> Flags:
        """Returns where the window is too narrow: among all bricks, and then in each linking row."""
        search, cheapest = self.search, None
        narrow = np.ones(1 + window.linking, bool)

        def complete(value: float, x: Floats) -> None:
            nonlocal cheapest
            if value < search.best:
                with suppress(Stopped):  # the caller may be HiGHS, which notices a stop by itself
                    cheapest = self._closed_parts(window) if cheapest is None else cheapest
                if cheapest:
                    self.offer(Solution(value, window, x, cheapest))

        inner = window.solve(blocks, search, complete)
        if inner.best == -math.inf:
            search.declare_unbounded()
            return narrow
        outside = math.inf if window.margin == math.inf else self.bound + window.margin
        search.raise_bound(min(inner.bound - window.noise, outside))
        if not search.done and outside < inner.bound and (found := self._by_groups(window, blocks)):
            outside, narrow = found
            search.raise_bound(min(inner.bound - window.noise, outside))
        if inner.prices and not search.stopped:
            prices = [inner.prices.get(row, price) for row, price in enumerate(self.prices.tolist())]
            self._try_prices(self.linking.signed(np.array(prices)))
        return narrow

    def _by_groups(self, window: Window, blocks: Decomposition) -> tuple[float, Flags] | None:
        """A bound on the solutions outside the window, and where the window is too narrow."""
        groups = None
        with suppress(Stalled):
            groups = Groups.of(window, blocks, self.prices, self.search)
        if groups is None:
            return None
        ask = partial(partial, BrickShard.margins_by_group, prices=self.prices, groups=groups.of_rows)
        margins = np.min(self.shards.ask_each([ask(columns=pane.columns) for pane in window.panes]), axis=0)
        narrow = groups.narrow(margins, self.search.target - self.bound)
        if not narrow.any():  # the gap has another cause
            narrow[:] = True
        return self.bound + groups.outside(margins), narrow[np.append(0, groups.of_rows)]

    def _closed_parts(self, window: Window) -> list[Cheapest]:
        """Nothing if they fail their check, or if a shard that was built afresh broke a tie otherwise."""
        ask = partial(partial, BrickShard.closed_part, prices=self.prices)
        try:
            answers = self.shards.ask_each([ask(columns=pane.columns) for pane in window.panes])
        except Stalled:
            return []
        pairs = zip(answers, window.panes, strict=True)
        same = all(np.array_equal(totals, pane.totals) for (_, totals), pane in pairs)
        return [cheapest for cheapest, _ in answers] if same else []

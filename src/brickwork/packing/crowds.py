"""Shapes with too many conflicts to list: price crowded points, and list conflicts only within a core."""

import math
from collections.abc import Iterator

import numpy as np

from brickwork._kernels import Workers
from brickwork.model.arrays import Floats
from brickwork.packing.conflicts import RankedShapes
from brickwork.packing.graph import NOTHING, Vertices, vertices, where
from brickwork.packing.relaxation import CLIQUE_VIOLATION, Relaxation
from brickwork.packing.rounds import Standing, graph_standings
from brickwork.search.state import Search

# A conflict takes about 40 bytes at the peak, so this many stay within 2 GiB.
MOST_PAIRS = 5 * 10**7
# Beyond this many conflicts for each shape, pricing is quicker than reducing, unless they are few in all.
PAIRS_EACH = 100
FEW_PAIRS = 5 * 10**6
# Thinning is repeated while it leaves at most this share, so all of it costs five passes at most.
THINNED_SHARE = 0.8
# A first core has conflicts that take a fraction of a second to search. Later ones grow by the factor.
FIRST_CORE = 5 * 10**5
CORE_GROWTH = 2
# Rounds of new points between two cores, and the entries that one round may add for each shape.
PRICING_ROUNDS = 4
ENTRIES_EACH = 10
# Where shapes lie thousands deep, fewer entries than this leave most of the plane without a row.
LEAST_ENTRIES = 10**6
# The work that a core gets for each of its conflicts, in the unit of `proof.Steps`.
CORE_WORK = 200
# At the largest size, the search gives up after this many cores without a gain.
FRUITLESS_CORES = 3


def layout_standings(layout: RankedShapes, search: Search) -> Iterator[Standing]:
    """Ever better standings, for any shapes. They end at a proof, or when memory allows none."""
    crowded = layout.pair_count > min(PAIRS_EACH * len(layout), MOST_PAIRS)
    if crowded and (kept := _thinned(layout, search.workers)) is not None:
        for standing in layout_standings(layout.subset(kept), search):
            yield Standing(kept[standing.chosen], standing.bound, standing.work)
    elif crowded and layout.pair_count > FEW_PAIRS:
        search.phase("pricing crowded points, as the conflicts are too many to list")
        yield from _Crowd(layout, search).standings()
    else:
        yield from graph_standings(layout.graph(search.workers), search)


def _thinned(layout: RankedShapes, workers: Workers) -> Vertices | None:
    """Far fewer shapes with the same optimum, if their places alone show that."""
    if len(kept := layout.without_duplicates()) > THINNED_SHARE * len(layout):
        kept = kept[layout.subset(kept).undominated(workers)]
    return kept if len(kept) <= THINNED_SHARE * len(layout) else None


def price_points(layout: RankedShapes, relaxation: Relaxation, needed: int, workers: Workers) -> int:
    """Add a round of points that the fractional choice overfills, and move the prices. Returns the work."""
    relaxation.drop_idle_rows()
    relaxation.add_new(layout.group_rows())
    entries = max(ENTRIES_EACH * len(layout), LEAST_ENTRIES)
    relaxation.add_new(layout.crowded_rows(relaxation.x, 1 + CLIQUE_VIOLATION, entries, workers))
    if math.isinf(relaxation.bound):
        relaxation.x = np.zeros(len(layout))
    return relaxation.improve(needed, workers)


class _Crowd:
    def __init__(self, layout: RankedShapes, search: Search) -> None:
        self.layout, self.search = layout, search
        self.chosen, self.value = NOTHING, 0
        self.bound = int(layout.weight.sum())
        self.work = 0.0

    def standings(self) -> Iterator[Standing]:
        layout = self.layout
        relaxation = Relaxation.without_rows(layout.weight)
        pairs, fruitless = FIRST_CORE, 0
        self._fill(layout.rough_appeal())
        yield self._standing()
        while fruitless < FRUITLESS_CORES:
            for _ in range(PRICING_ROUNDS):
                self.work += price_points(layout, relaxation, self.value + 1, self.search.workers)
                self.bound = min(self.bound, max(math.floor(relaxation.bound), self.value))
                yield self._standing()
                if self.bound == self.value:
                    return
            hopeful = where(~relaxation.settled(self.value + 1)[1])
            if layout.subset(hopeful).pair_count <= pairs:
                yield from self._finish(hopeful)
                return
            before = self.value
            yield from self._search_core(relaxation.appeal, pairs)
            fruitless = fruitless + 1 if pairs == MOST_PAIRS and self.value == before else 0
            pairs = min(CORE_GROWTH * pairs, MOST_PAIRS)

    def _standing(self, more_work: float = 0) -> Standing:
        return Standing(self.chosen, self.bound, self.work + more_work)

    def _offer(self, chosen: Vertices) -> None:
        if (value := int(self.layout.weight[chosen].sum())) > self.value:
            self.chosen, self.value = chosen, value

    def _fill(self, appeal: Floats) -> None:
        for chosen in self.layout.filled(self.chosen, appeal, self.search.workers):
            self._offer(chosen)

    def _search_core(self, appeal: Floats, pairs: float) -> Iterator[Standing]:
        core = np.union1d(self.layout.sparse_head(vertices(np.argsort(-appeal)), pairs), self.chosen)
        graph = self.layout.subset(core).graph(self.search.workers)
        known = vertices(np.searchsorted(core, self.chosen))
        for standing in graph_standings(graph, self.search, known):
            self._offer(core[standing.chosen])
            yield self._standing(standing.work)
            if standing.work > CORE_WORK * pairs or standing.bound <= self.value:
                break
        self.work += standing.work
        self._fill(appeal)
        yield self._standing()

    def _finish(self, hopeful: Vertices) -> Iterator[Standing]:
        """Every heavier choice lies within `hopeful`."""
        for standing in graph_standings(self.layout.subset(hopeful).graph(self.search.workers), self.search):
            self._offer(hopeful[standing.chosen])
            self.bound = min(self.bound, max(standing.bound, self.value))
            yield self._standing(standing.work)

"""Solutions for many linking rows: round one column of the master up, generate columns, and repeat."""

from contextlib import suppress

import numpy as np

from brickwork.model.tolerances import INTEGRALITY
from brickwork.nfold.master import Master, NoFinitePrices
from brickwork.nfold.solution import offer
from brickwork.search.state import Stalled

# A step tries this many columns for one that leaves a better solution possible.
CANDIDATES = 4
# Each dive has the last one's solution to beat, which steers it elsewhere.
MOST_DIVES = 3


def dive(master: Master) -> None:
    """Afterwards the master is no longer at its optimum."""
    search, radius = master.catalog.search, master.radius
    with suppress(NoFinitePrices, Stalled):
        for _ in range(MOST_DIVES):
            known, dive = search.best, _Dive(master, radius)
            while not search.done and dive.step():
                pass
            if search.done or search.best == known:
                return
            dive.release()


class _Dive:
    def __init__(self, master: Master, radius: float) -> None:
        self.master, self.radius = master, radius
        self.least: dict[int, float] = {}  # by column

    def step(self) -> bool:
        """Tell whether another step can follow."""
        master = self.master
        amounts = master.box.amounts
        whole = np.floor(amounts + INTEGRALITY)
        if not offer(master.choice.rounded(), master.catalog).any() and master.catalog.search.done:
            return False
        fractions = amounts - whole
        candidates = np.argsort(-fractions, kind="stable")[:CANDIDATES]
        for column in np.flatnonzero(whole):
            self._hold(column, whole[column])
        for column in candidates[fractions[candidates] > INTEGRALITY]:
            self._hold(column, whole[column] + 1)
            if self._optimise():
                return True
            self._hold(column, whole[column])
        return False

    def release(self) -> None:
        for column in self.least:
            self._hold(column, 0.0)
        self._optimise()

    def _optimise(self) -> bool:
        catalog, self.master.radius = self.master.catalog, self.radius
        return self.master.optimise(min(catalog.search.target, catalog.dearest))

    def _hold(self, column: int | np.integer, least: float) -> None:
        if self.least.get(int(column), 0.0) != least:
            self.least[int(column)] = least
            self.master.hold(int(column), least)

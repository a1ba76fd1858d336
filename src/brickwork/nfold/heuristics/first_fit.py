"""A first solution where identical bricks cover demands: first fit decreasing, under the bricks' own rows."""

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Floats
from brickwork.model.checker import check
from brickwork.model.segments import owners
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.search.state import Search


def offer_first_fit(formulation: Formulation, search: Search) -> None:
    """Each copy in turn is filled with the largest items that are still wanted."""
    bricks, identical = formulation.bricks, formulation.identical
    if identical.image is None or not np.isfinite(bricks.upper - bricks.lower).all():
        return
    x = bricks.lower.copy()
    wanted = formulation.linking.lower - bricks.linking.T @ x
    for model in np.flatnonzero(np.diff(identical.starts) > 1).tolist():
        kind, members = (
            _Bin(formulation, model),
            identical.members[slice(*identical.starts[model : model + 2])],
        )
        while len(members):
            search.check()
            point, covered = kind.filled(wanted)
            if not (rows := covered > 0).any():
                break
            copies = int(np.clip((wanted[rows] // covered[rows]).min(), 1, len(members)))
            x[identical.image[bricks.starts[members[:copies], None] + np.arange(len(point))]] = point
            wanted, members = wanted - copies * covered, members[copies:]
    solution = np.empty(len(x))
    solution[bricks.order] = x
    if (wanted <= 0).all() and (verdict := check(search.program, solution)).accepted:
        search.offer(verdict.objective, lambda: solution)


class _Bin:
    """Its items are the columns with one positive entry in the linking rows."""

    def __init__(self, formulation: Formulation, brick: int) -> None:
        bricks, own = formulation.bricks, formulation.bricks.program_of(brick)
        linking = bricks.linking[bricks.starts[brick] : bricks.starts[brick + 1]]
        limits = np.concatenate([own.row_upper, -own.row_lower])
        uses = sparse.vstack([own.matrix, -own.matrix], format="csr")[np.isfinite(limits)]
        items = np.flatnonzero((np.diff(linking.indptr) == 1) & (linking.sum(axis=1) > 0))
        opening = uses.minimum(0).sum(axis=0) < 0
        opening[items] = False
        self.start, self.upper = np.where(opening, own.upper, own.lower), own.upper
        self.room = limits[np.isfinite(limits)] - uses @ self.start
        sizes = uses.T @ np.divide(1, self.room, out=np.zeros(len(self.room)), where=self.room > 0)
        self.items = items[np.argsort(-sizes[items], kind="stable")]
        self.uses = sparse.csr_array(uses.maximum(0)[:, self.items].T)
        self.item_of = owners(self.uses.indptr)
        first = linking.indptr[self.items]
        self.rows, self.amounts = linking.indices[first], linking.data[first]

    def filled(self, wanted: Floats) -> tuple[Floats, Floats]:
        """A point, and what it covers of each linking row."""
        x, room, uses, covered = self.start.copy(), self.room.copy(), self.uses, np.zeros(len(wanted))
        for _ in self.items:
            most = np.minimum(
                np.ceil((wanted - covered)[self.rows] / self.amounts), (self.upper - x)[self.items]
            )
            np.minimum.at(most, self.item_of, np.floor(room[uses.indices] / uses.data))
            if not len(fitting := np.flatnonzero(most > 0)):
                break
            item = fitting[0]
            own = slice(*uses.indptr[item : item + 2])
            x[self.items[item]] += most[item]
            room[uses.indices[own]] -= most[item] * uses.data[own]
            covered[self.rows[item]] += most[item] * self.amounts[item]
        return x, covered

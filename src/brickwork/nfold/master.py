"""The linear program over the bricks' integer hulls, solved on the few moves that its prices call for."""

import math

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.segments import positions, smallest, starts_of
from brickwork.model.tolerances import LP_TOLERANCE
from brickwork.nfold.boxed import BoxedProgram
from brickwork.nfold.catalog import Catalog
from brickwork.nfold.choice import Choice, Reference
from brickwork.nfold.pricing import Pricing
from brickwork.search.state import Stalled

FIRST_MOVES = 100
MOVES_PER_ROW = 30
BATCH_GROWTH = 4
# A move must gain this share of a typical cost to enter: the simplex method would ignore less.
LEAST_GAIN = LP_TOLERANCE
RADIUS_GROWTH = 4
# Beyond this multiple of the typical price, costs drown in the rounding of priced usage.
LARGEST_RADIUS = 1e9
# Column generation settles in far fewer rounds unless its numbers are out of hand.
MOST_ROUNDS = 5_000


class NoFinitePrices(Exception):
    """The prices run away: the program is probably infeasible, or unbounded if `rays_pay`."""

    def __init__(self, rays_pay: bool) -> None:
        self.rays_pay = rays_pay


class Master:
    """Its columns move copies from the reference to other options. A kind with one move needs no row."""

    def __init__(self, catalog: Catalog, prices: Floats, radius: float) -> None:
        self.catalog, self.radius = catalog, radius
        self._accept(Pricing.at(prices, catalog))
        self.reference = Reference.of(self.pricing.table, self.pricing.best)
        self.options: Ints = np.zeros(0, int)
        self.box = BoxedProgram(catalog.linking, self.reference.usage, catalog.cost_scale)
        self._sum_of = np.full(catalog.table.kinds, -1, np.int32)
        self._batch = FIRST_MOVES + MOVES_PER_ROW * len(prices)
        self._add(self.pricing.cheapest_moves(self.reference.base, self._batch)[0])

    @property
    def choice(self) -> Choice:
        return Choice.of(self.reference, self.options, np.maximum(self.box.amounts, 0))

    def optimise(self) -> None:
        """Find the best prices, and a choice with at most one split brick for each row (Lemma 2.6)."""
        for _ in range(MOST_ROUNDS):
            self.box.place(self.pricing.prices, self.radius)
            prices = self.box.solve()
            if prices is not None:
                pricing = Pricing.at(prices, self.catalog)
                settled = not self._extend(pricing)
                if pricing.bound > self.pricing.bound or settled:
                    self._accept(pricing)
                if not settled:
                    continue
                if not self.box.pressed:
                    self.catalog.search.raise_bound(pricing.bound)
                    return
            self.radius *= RADIUS_GROWTH
            if self.radius > LARGEST_RADIUS:
                raise NoFinitePrices(rays_pay=prices is None)
        raise Stalled("the prices do not settle")

    def _extend(self, pricing: Pricing) -> bool:
        """Add the options that are cheaper than all that the master has of their kind, if there are any."""
        table, reduced = pricing.table, pricing.reduced
        self.options = self.reference.table.into(table, self.options)
        self.reference = self.reference.on(table)
        had = reduced[self.reference.base]
        np.minimum.at(had, table.kind_of(self.options), reduced[self.options])
        least_gain = LEAST_GAIN * self.catalog.cost_scale
        kinds = np.flatnonzero((had > least_gain) & (table.count > 0))
        options = positions(table.starts[kinds], table.sizes[kinds])
        loss = reduced[options] - np.repeat(had[kinds], table.sizes[kinds])
        gaining = np.flatnonzero(loss < -least_gain)
        self._add(options[gaining[smallest(loss[gaining], self._batch)]])
        if len(kinds) > self._batch:
            self._batch *= BATCH_GROWTH
        return bool(len(gaining))

    def _accept(self, pricing: Pricing) -> None:
        """Make these the best prices so far, and the centre of the box."""
        self.pricing, search = pricing, self.catalog.search
        bound = pricing.tolerant_bound
        if self.radius >= 1 and bound > self.catalog.dearest:
            search.raise_bound(math.inf)
            raise NoFinitePrices(rays_pay=False)
        search.raise_bound(bound)

    def _add(self, options: Ints) -> None:
        if not len(options):
            return
        table = self.reference.table
        self._sum_of = np.append(self._sum_of, np.full(table.kinds - len(self._sum_of), -1, np.int32))
        kinds = table.kind_of(options)
        self.box.add_columns(*self.reference.changes(options), table.count[kinds], self._sum_of[kinds])
        self.options = np.concatenate([self.options, options])
        owners = table.kind_of(self.options)
        loose = np.flatnonzero(self._sum_of[owners] < 0)
        loose = loose[np.argsort(owners[loose], kind="stable")]
        kinds, sizes = np.unique(owners[loose], return_counts=True)
        if (several := sizes > 1).any():
            columns = loose[np.repeat(several, sizes)]
            sums = self.box.add_sums(table.count[kinds[several]], starts_of(sizes[several]), columns)
            self._sum_of[kinds[several]] = sums

"""The linear program over the bricks' integer hulls, solved on the few moves that its prices call for."""

import math

import numpy as np

from brickwork.model.arrays import Ints
from brickwork.model.segments import positions, smallest, starts_of
from brickwork.model.tolerances import LP_TOLERANCE
from brickwork.nfold.colgen.box_step import BoxStep
from brickwork.nfold.colgen.choice import Choice, Reference
from brickwork.nfold.colgen.lagrangian import LagrangianBound
from brickwork.nfold.colgen.pool import ColumnPool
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


class RestrictedMaster:
    """Its columns move copies from the reference to other points. A kind with one move needs no row."""

    def __init__(
        self, pool: ColumnPool, dual: LagrangianBound, radius: float, reference: Reference | None = None
    ) -> None:
        self.pool, self.radius = pool, radius
        self._accept(dual)
        self.reference = reference.on(dual.table) if reference else Reference.of(dual.table, dual.best)
        self.points: Ints = np.zeros(0, int)
        self.box = BoxStep(pool.linking, self.reference.usage, pool.formulation.cost_scale)
        self._sum_of = np.full(pool.table.kinds, -1, np.int32)
        self._batch = FIRST_MOVES + MOVES_PER_ROW * len(dual.prices)
        self._add(self.dual.cheapest_moves(self.reference.base, self._batch)[0])

    @property
    def choice(self) -> Choice:
        return Choice.of(self.reference, self.points, np.maximum(self.box.amounts, 0))

    def optimise(self) -> None:
        """Find the best prices, and a choice with at most one split brick for each row (Lemma 2.6)."""
        for _ in range(MOST_ROUNDS):
            self.box.place(self.dual.prices, self.radius)
            prices = self.box.solve()
            if prices is not None:
                dual = LagrangianBound.at(prices, self.pool)
                settled = not self._extend(dual)
                if dual.bound > self.dual.bound or settled:
                    self._accept(dual)
                    # The best prices are still some way off.
                    self.radius *= 2 if self.box.pressed and not settled and self.radius < 1 else 1
                if not settled:
                    continue
                if not self.box.pressed:
                    self.pool.search.raise_bound(dual.bound)
                    return
            self.radius *= RADIUS_GROWTH
            if self.radius > LARGEST_RADIUS:
                raise NoFinitePrices(rays_pay=prices is None)
        raise Stalled("the prices do not settle")

    def _extend(self, dual: LagrangianBound) -> bool:
        """Add the points that are cheaper than all that the master has of their kind, if there are any."""
        table, reduced = dual.table, dual.reduced
        self.points = self.reference.table.into(table, self.points)
        self.reference = self.reference.on(table)
        had = reduced[self.reference.base]
        np.minimum.at(had, table.kind_of(self.points), reduced[self.points])
        least_gain = LEAST_GAIN * self.pool.formulation.cost_scale
        kinds = np.flatnonzero((had > least_gain) & (table.count > 0))
        points = positions(table.starts[kinds], table.sizes[kinds])
        loss = reduced[points] - np.repeat(had[kinds], table.sizes[kinds])
        gaining = np.flatnonzero(loss < -least_gain)
        self._add(points[gaining[smallest(loss[gaining], self._batch)]])
        if len(kinds) > self._batch:
            self._batch *= BATCH_GROWTH
        return bool(len(gaining))

    def _accept(self, dual: LagrangianBound) -> None:
        """Make these the best prices so far, and the centre of the box."""
        self.dual, search = dual, self.pool.search
        bound = dual.tolerant_bound
        if self.radius >= 1 and bound > self.pool.formulation.cost_ceiling:
            search.raise_bound(math.inf)
            raise NoFinitePrices(rays_pay=False)
        search.raise_bound(bound)

    def _add(self, points: Ints) -> None:
        if not len(points):
            return
        table = self.reference.table
        self._sum_of = np.append(self._sum_of, np.full(table.kinds - len(self._sum_of), -1, np.int32))
        kinds = table.kind_of(points)
        self.box.add_columns(*self.reference.changes(points), table.count[kinds], self._sum_of[kinds])
        self.points = np.concatenate([self.points, points])
        owners = table.kind_of(self.points)
        loose = np.flatnonzero(self._sum_of[owners] < 0)
        loose = loose[np.argsort(owners[loose], kind="stable")]
        kinds, sizes = np.unique(owners[loose], return_counts=True)
        if (several := sizes > 1).any():
            columns = loose[np.repeat(several, sizes)]
            sums = self.box.add_sums(table.count[kinds[several]], starts_of(sizes[several]), columns)
            self._sum_of[kinds[several]] = sums

"""The master of the L-shaped method: the least value that the cuts allow in a box.

HiGHS suggests multipliers, and they prove the bound.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from brickwork.highs.linear import Ending, LinearProgram
from brickwork.model.arrays import Flags, Floats
from brickwork.model.tolerances import LP_TOLERANCE
from brickwork.search.state import Stalled
from brickwork.stochastic.benders.oracle import Oracle
from brickwork.stochastic.benders.pool import CutPool
from brickwork.stochastic.benders.proof import Proof
from brickwork.stochastic.box import Box
from brickwork.stochastic.cuts import FEASIBILITY_CUT, Cuts

# Costs are scaled so that a group's is about this. The simplex method's absolute tolerance is then far
# inside the smallest gap, and still far above rounding errors.
SCALED_COST = 1e3
# Stands in for a missing bound once the master has been unbounded, and grows as needed. Beyond the last, the
# program itself may be unbounded.
FIRST_RADIUS = 1e2
LAST_RADIUS = 1e10
# A solve takes time in proportion to the rows. Once this many have been added, the cuts that recent solutions
# did not lean on wait in a pool until a point violates them.
CROWDED_ROWS = 100
RECENT_SOLVES = 5
# A look into the pool should cost a small part of a pass over the scenarios.
POOL_SHARE = 1 / 2
SMALLEST_POOL = 100_000
# A cut is worth a row if all groups' like it would raise the bound by this share of the tolerance.
WORTH_A_ROW = 0.05
# The master's point is taken for an integer within this distance: a hundred times its tolerance.
FRACTIONAL = 1e-7


@dataclass(frozen=True, eq=False)
class Suggestion:
    """`bound` is proved for the whole box. `estimate` is the cuts' value at `point`.

    A solution `x` costs at least `bound + abs(reduced[j] * (x[j] - side))`, where `side` is the box's lower
    bound on `x[j]` if `reduced[j]` is positive, and else its upper one.
    """

    bound: float
    point: Floats
    estimate: float
    reduced: Floats
    confined: bool = False  # the point lies on a bound that the box does not have

    def fractional(self, integer: Flags) -> Flags:
        return integer & (np.abs(self.point - np.rint(self.point)) > FRACTIONAL)

    def snapped(self, integer: Flags) -> Floats:
        return np.where(integer & ~self.fractional(integer), np.rint(self.point), self.point)

    def tightened(self, box: Box, integer: Flags, best: float) -> Box:
        """An integer cannot move further from its side than the gap to `best` pays for."""
        room, reduced = best - self.bound, self.reduced
        if not 0 <= room < math.inf:
            return box
        steep = integer & (np.abs(reduced) * 1e9 > room)
        reach = np.floor(room / np.abs(np.where(steep, reduced, 1.0)) + FRACTIONAL)
        with np.errstate(invalid="ignore"):
            upper = np.where(steep & (reduced > 0), np.minimum(box.upper, box.lower + reach), box.upper)
            lower = np.where(steep & (reduced < 0), np.maximum(box.lower, box.upper - reach), box.lower)
        return Box(lower, upper, box.bound)


class BendersMaster:
    """Its columns are the first stage, and one for the cost of each group of scenarios."""

    def __init__(self, recourse: Oracle) -> None:
        self.recourse, self.first = recourse, recourse.first
        self.width, self.height, groups = len(self.first.cost), len(self.first.row_lower), recourse.groups
        self.radius = math.inf
        self.scale = float(np.abs(self.first.cost).max(initial=0)) or 1.0
        self.cuts = recourse.rows[np.zeros(0, np.int64)]
        self.pool = CutPool(self.cuts, max(POOL_SHARE * recourse.entries, SMALLEST_POOL))
        self.used = np.zeros(0, np.int64)  # for each cut, the last solve that leaned on it
        self.has_cut = np.zeros(groups, bool)
        self.solves = self.seen = 0
        self.crowded = CROWDED_ROWS
        self._proof = Proof(self.first)
        self._values = np.zeros(self.width + groups)
        self._lp = LinearProgram(np.zeros(0), np.zeros(0), recourse.search.check)
        self._first, fixed = np.arange(self.width, dtype=np.int32), np.zeros(self.width + groups)
        self._lp.add_columns(fixed, fixed, fixed.astype(np.int32), np.zeros(0, np.int32), np.zeros(0))
        self._lp.add_rows(self.first.row_lower, self.first.row_upper, self.first.matrix)
        self._lp.set_costs(self._first, self.first.cost / self.scale)

    def solve(self, box: Box, region: Box | None = None) -> Suggestion | None:
        """The best point of a `region` of the box, or of all of it if the region has none.

        None if the box is proved to hold no solution.
        """
        self.recourse.search.check()
        self._thin_out()
        if fresh := self.recourse.cuts_since(self.seen):
            self.seen += len(fresh)
            self.pool.add(replace(cuts := Cuts.joined(fresh), constant=cuts.constant.copy()))
            self._recall()
        while True:
            lower, upper = self._with_stand_ins(region or box)
            self._lp.set_bounds(self._first, lower, upper)
            if (ending := self._lp.solve()) is Ending.OPTIMAL:
                self._values = self._lp.values
                if not self._recall():
                    return self._suggestion(box, lower, upper)
            elif ending is Ending.UNBOUNDED and math.isinf(self.radius):
                self.radius = FIRST_RADIUS
            elif self._refutes(box):
                return None
            elif region:
                region = None
            elif np.array_equal(lower, box.lower) and np.array_equal(upper, box.upper):
                raise Stalled("the master's infeasibility could not be proved")
            else:
                self.widen()

    def widen(self) -> None:
        self.radius *= 10
        if self.radius > LAST_RADIUS:
            raise Stalled("the first stage may be unbounded")

    def _with_stand_ins(self, box: Box) -> tuple[Floats, Floats]:
        if math.isinf(self.radius):
            return box.lower, box.upper
        anchor = np.clip(0.0, box.lower, box.upper)
        lower = np.where(np.isfinite(box.lower), box.lower, anchor - self.radius)
        return lower, np.where(np.isfinite(box.upper), box.upper, anchor + self.radius)

    def _suggestion(self, box: Box, lower: Floats, upper: Floats) -> Suggestion:
        cuts, first = self.cuts, self.first
        point = np.clip(self._values[: self.width], lower, upper)
        confined = bool(
            (((point == lower) & (lower > box.lower)) | ((point == upper) & (upper < box.upper))).any()
        )
        prices = self._lp.prices
        weights = np.maximum(prices[self.height :], 0.0)
        self.solves += 1
        self.used[weights > 0] = self.solves
        # The weights of a group's cuts must sum to 1. Index -1 collects those of the feasibility cuts.
        sums = np.bincount(cuts.group % (len(self.has_cut) + 1), weights, len(self.has_cut) + 1).astype(float)
        if not (sums[:-1] > 0).all():
            return Suggestion(-math.inf, point, -math.inf, np.zeros(self.width), confined)
        sums[-1] = 1 / self.scale
        bound, reduced = self._proof.least(
            box, first.cost, self.scale * prices[: self.height], cuts, weights / sums[cuts.group], self.scale
        )
        estimate = self.scale * self._lp.objective + first.offset
        return Suggestion(bound + first.offset, point, estimate, reduced, confined)

    def _refutes(self, box: Box) -> bool:
        """Whether a sum of rows and feasibility cuts, or one alone, is violated in the whole box."""
        hard = self.cuts.group == FEASIBILITY_CUT
        if (ray := self._lp.farkas_prices) is not None:
            prices, weights = ray[: self.height], np.maximum(ray[self.height :], 0) * hard
            if self._proof.least(box, np.zeros(self.width), prices, self.cuts, weights, 0.0)[0] > 0:
                return True
        return box.violates(Cuts.joined([self.recourse.rows, self.cuts[hard]]))

    def _recall(self) -> bool:
        """Load the cuts of the pool that the last solution violates, and tell whether there was any."""
        point, costs = np.split(self._values, [self.width])
        costs = np.where(self.has_cut, self.scale * costs, -np.inf)
        value = self.recourse.first_cost(point) + float(costs[self.has_cut].sum())
        worth = max(
            LP_TOLERANCE * self.scale, WORTH_A_ROW * self.recourse.search.tolerance(value) / len(costs)
        )
        if len(cuts := self.pool.take(point, costs, worth, LP_TOLERANCE)):
            self._load(cuts)
        return len(cuts) > 0

    def _load(self, cuts: Cuts) -> None:
        costly, slope = cuts.group != FEASIBILITY_CUT, cuts.slope
        if costly.any() and not self.has_cut.any():
            self._choose_scale(cuts[costly])
        if len(groups := cuts.group[costly & ~self.has_cut[cuts.group]]):
            self.has_cut[groups], endless = True, np.full(len(groups), math.inf)
            self._lp.set_costs(self.width + groups, np.ones(len(groups)))
            self._lp.set_bounds(self.width + groups, -endless, endless)
        divisor, ends = np.where(costly, self.scale, 1.0), slope.indptr[1:][costly]
        values = np.insert(-slope.data / np.repeat(divisor, np.diff(slope.indptr)), ends, 1.0)
        columns = np.insert(slope.indices, ends, self.width + cuts.group[costly])
        starts = slope.indptr + np.append(0, np.cumsum(costly)).astype(np.int32)
        rows = sparse.csr_array((values, columns, starts), (len(cuts), self._lp.columns))
        self._lp.add_rows(cuts.constant / divisor, np.full(len(cuts), math.inf), rows)
        self.cuts = Cuts.joined([self.cuts, cuts])
        self.used = np.append(self.used, np.full(len(cuts), self.solves))

    def _choose_scale(self, cuts: Cuts) -> None:
        cost = self.first.cost
        size = max(
            np.abs(cuts.constant).mean(), np.abs(cuts.slope.data).max(initial=0), np.abs(cost).max(initial=0)
        )
        self.scale = 2.0 ** round(math.log2((size or 1.0) / SCALED_COST))
        self._lp.set_costs(self._first, cost / self.scale)

    def _thin_out(self) -> None:
        if len(self.cuts) < self.crowded:
            return
        idle = (self.used <= self.solves - RECENT_SOLVES) & (self.used < self.solves)
        self._lp.delete_rows(self.height + np.flatnonzero(idle))
        self.pool.add(self.cuts[np.flatnonzero(idle)])
        self.cuts, self.used = self.cuts[~idle], self.used[~idle]
        self.crowded = len(self.cuts) + CROWDED_ROWS

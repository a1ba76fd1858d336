"""The master of the L-shaped method: the least value that the cuts allow in a box.

The simplex method suggests multipliers, and they prove the bound.
"""

import math
from dataclasses import dataclass

import numpy as np

from brickwork._kernels import CutMaster
from brickwork.model.arrays import Flags, Floats
from brickwork.model.tolerances import LP_TOLERANCE
from brickwork.search.rays import MaybeUnbounded
from brickwork.search.state import Stalled
from brickwork.simplex.batch import TOLERANCES
from brickwork.stochastic.benders.oracle import Oracle
from brickwork.stochastic.box import Box
from brickwork.stochastic.cuts import FEASIBILITY_CUT, Cuts

OPTIMAL, INFEASIBLE, UNBOUNDED, CUT_OFF, FAILED = range(5)
# Costs are scaled so that a group's is about this. The simplex method's absolute tolerance is then far
# inside the smallest gap, and still far above rounding errors.
SCALED_COST = 1e3
# A master that is stuck is scaled again if a group's cost has fallen this many times below that.
COARSE = 100
# Stands in for a missing bound once the master has been unbounded, and grows as needed. Beyond the last, the
# program itself may be unbounded.
FIRST_STAND_IN = 1e2
LAST_STAND_IN = 1e12
# A solve takes time in proportion to the rows, so cuts that so many solves did not lean on wait in the pool.
RECENT_SOLVES = 3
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
        first, matrix = self.first, self.first.matrix
        self.radius, self.solves, self.seen = math.inf, 0, 0
        self.kernel = CutMaster(
            *(matrix.indptr, matrix.indices, matrix.data, first.row_lower, first.row_upper, first.cost),
            *(recourse.groups, np.append(LP_TOLERANCE, TOLERANCES[1:])),
        )
        self.kernel.scale = float(np.abs(first.cost).max(initial=0)) or 1.0
        self._scaled, self._estimate = False, 0.0

    def solve(self, box: Box, region: Box | None = None) -> Suggestion | None:
        """The best point of a `region` of the box, or of all of it if the region has none.

        None if the box is proved to hold no solution. A point means nothing if its bound reaches the target.
        """
        search = self.recourse.search
        search.check()
        for cuts in (fresh := self.recourse.cuts_since(self.seen)):
            self._add(cuts)
        self.seen += len(fresh)
        worth = (
            WORTH_A_ROW * search.tolerance(min(abs(self._estimate), abs(search.best))) / self.recourse.groups
        )
        cutoff = math.inf if region else search.best - self.first.offset
        while True:
            lower, upper = self._with_stand_ins(region or box)
            ending = self.kernel.solve(lower, upper, worth, cutoff, RECENT_SOLVES, search.workers)
            if ending in (OPTIMAL, CUT_OFF):
                found = self._suggestion(box, lower, upper)
                if ending == OPTIMAL or found.bound >= search.target:
                    return found
                cutoff = math.inf
            elif ending == FAILED:
                raise Stalled("the master is numerically too hard")
            elif ending == UNBOUNDED and math.isinf(self.radius):
                self.radius = FIRST_STAND_IN
            elif ending == INFEASIBLE and self._proof(box, of_ray=True)[0] > 0:
                return None
            elif region:
                region = None
            elif np.array_equal(lower, box.lower) and np.array_equal(upper, box.upper):
                raise Stalled("the master's infeasibility could not be proved")
            else:
                self.widen()

    def widen(self) -> None:
        self.radius *= 10
        if self.radius > LAST_STAND_IN:
            raise MaybeUnbounded("the first stage may be unbounded")

    def refine(self) -> bool:
        """Take a smaller unit of cost, if a penalty made the first cuts huge. Tell whether that was so."""
        share = abs(self._estimate - self.first.offset) / self.recourse.groups
        size = float(np.abs(self.first.cost).max(initial=share))
        if not (self._scaled and 0 < COARSE * size < SCALED_COST * self.kernel.scale):
            return False
        self.kernel.scale = 2.0 ** round(math.log2(size / SCALED_COST))
        self.kernel.restore(self.kernel.basis(), keep=True)  # so that its rows are built again
        return True

    def _with_stand_ins(self, box: Box) -> tuple[Floats, Floats]:
        if math.isinf(self.radius):
            return box.lower, box.upper
        anchor = np.clip(0.0, box.lower, box.upper)
        lower = np.where(np.isfinite(box.lower), box.lower, anchor - self.radius)
        return lower, np.where(np.isfinite(box.upper), box.upper, anchor + self.radius)

    def _suggestion(self, box: Box, lower: Floats, upper: Floats) -> Suggestion:
        point = np.minimum(np.maximum(self.kernel.point(), lower), upper)
        confined = (lower is not box.lower) and bool(
            (((point == lower) & (lower > box.lower)) | ((point == upper) & (upper < box.upper))).any()
        )
        self.solves += 1
        bound, reduced = self._proof(box, of_ray=False)
        estimate = self.kernel.objective + self.first.offset
        self._estimate = estimate if math.isfinite(estimate) else 0.0
        return Suggestion(bound + self.first.offset, point, estimate, reduced, confined)

    def _proof(self, box: Box, of_ray: bool) -> tuple[float, Floats]:
        """The least value in the box of the rows and cuts times their multipliers, and that sum's slope."""
        constant, slope, size = self.kernel.combination(of_ray)
        if (endless := np.isinf(np.where(slope > 0, box.lower, box.upper))).any():
            # Towards a missing bound, only a slope within the simplex method's tolerance counts as 0.
            unit = min(self.kernel.scale, size.mean()) if not of_ray else size.mean() / 100
            slope[endless & (np.abs(slope) <= LP_TOLERANCE * (size + unit))] = 0
        return constant + box.least(slope), slope

    def _add(self, cuts: Cuts) -> None:
        if not self._scaled and len(costly := cuts[cuts.group != FEASIBILITY_CUT]):
            slopes = np.abs(np.append(costly.slope.data, self.first.cost))
            size = max(np.abs(costly.constant).mean(), slopes.max(initial=0))
            self.kernel.scale, self._scaled = 2.0 ** round(math.log2((size or 1.0) / SCALED_COST)), True
        slope, most = cuts.slope, int(max(POOL_SHARE * self.recourse.entries, SMALLEST_POOL))
        self.kernel.add(cuts.group, cuts.constant, slope.indptr, slope.indices, slope.data, most)

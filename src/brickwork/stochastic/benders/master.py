"""The least value that the cuts allow in a box. HiGHS suggests multipliers, and they prove the bound."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from brickwork.highs.linear import Ending, LinearProgram
from brickwork.model.arrays import Floats, Matrix
from brickwork.model.tolerances import LP_TOLERANCE, ROUNDING
from brickwork.search.state import Stalled
from brickwork.stochastic.benders.recourse import Recourse
from brickwork.stochastic.box import Box
from brickwork.stochastic.cuts import FEASIBILITY_CUT, Cuts

# Costs are scaled so that a group's is about this. The simplex method's absolute tolerance is then far
# inside the smallest gap, and still far above rounding errors.
SCALED_COST = 1e3
# Stands in for a missing bound at first, and grows as needed. Beyond the last, the program may be unbounded.
FIRST_RADIUS = 1e2
LAST_RADIUS = 1e9
# A solve takes time in proportion to the rows. Once this many have been added, the cuts that recent solutions
# did not lean on wait in a pool until a point violates them.
CROWDED_ROWS = 100
RECENT_SOLVES = 5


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
    confined: bool = False  # the point lies on a stand-in for a missing bound


class BendersMaster:
    """Its columns are the first stage, and one for the cost of each group of scenarios."""

    def __init__(self, recourse: Recourse) -> None:
        self.recourse = recourse
        self.cost = recourse.first.cost
        self.width, groups = len(self.cost), recourse.groups
        self.radius = FIRST_RADIUS
        self.scale = 0.0  # unknown before the first cut on costs
        self.cuts = recourse.rows[np.zeros(0, np.int64)]
        self.pool = self.cuts
        self.used = np.zeros(0, np.int64)  # for each row, the last solve that leaned on it
        self.has_cut = np.zeros(groups, bool)
        self.solves = self.seen = 0
        self.crowded = CROWDED_ROWS
        self._lp = LinearProgram(np.zeros(0), np.zeros(0), recourse.search.check)
        self._first, fixed = np.arange(self.width, dtype=np.int32), np.zeros(self.width + groups)
        self._lp.add_columns(fixed, fixed, fixed.astype(np.int32), np.zeros(0, np.int32), np.zeros(0))
        self._lp.set_costs(self._first, self.cost / np.abs(self.cost).max(initial=1e-300))

    def solve(self, box: Box) -> Suggestion | None:
        """None if the box is proved to hold no solution."""
        self.recourse.search.check()
        self._thin_out()
        if fresh := self.recourse.cuts[self.seen :]:
            self.seen += len(fresh)
            self._load(Cuts.joined(fresh))
        while True:
            anchor = np.clip(0.0, box.lower, box.upper)
            lower = np.where(np.isfinite(box.lower), box.lower, anchor - self.radius)
            upper = np.where(np.isfinite(box.upper), box.upper, anchor + self.radius)
            self._lp.set_bounds(self._first, lower, upper)
            if self._lp.solve() is Ending.OPTIMAL:
                if self._recall():
                    continue
                return self._suggestion(box, lower, upper)
            if self._refutes(box):
                return None
            if np.isfinite(box.upper - box.lower).all():
                raise Stalled("the master's infeasibility could not be proved")
            self.widen()

    def widen(self) -> None:
        self.radius *= 10
        if self.radius > LAST_RADIUS:
            raise Stalled("the first stage may be unbounded")

    def _suggestion(self, box: Box, lower: Floats, upper: Floats) -> Suggestion:
        cuts = self.cuts
        point = np.clip(self._lp.values[: self.width], lower, upper)
        confined = bool(
            (((point == lower) & (lower > box.lower)) | ((point == upper) & (upper < box.upper))).any()
        )
        weights = np.maximum(self._lp.prices, 0.0) if len(cuts) else np.zeros(0)
        self.solves += 1
        self.used[weights > 0] = self.solves
        # The weights of a group's cuts must sum to 1. Index -1 collects those of the feasibility cuts.
        sums = np.bincount(cuts.group % (len(self.has_cut) + 1), weights, len(self.has_cut) + 1).astype(float)
        if not (sums[:-1] > 0).all():
            return Suggestion(-math.inf, point, -math.inf, np.zeros(self.width), confined)
        sums[-1] = 1 / self.scale
        bound, reduced = self._proof(box, weights / sums[cuts.group], self.cost)
        offset = self.recourse.first.offset
        estimate = self.scale * self._lp.objective + offset
        return Suggestion(bound + offset, point, estimate, reduced, confined)

    def _proof(self, box: Box, weights: Floats, cost: Floats) -> tuple[float, Floats]:
        """The least value in the box of the cost plus a weighted sum of cuts, and that sum's slope."""
        active = np.flatnonzero(weights)
        cuts, weights = self.cuts[active], weights[active]
        reduced = cost + weights @ cuts.slope
        # Towards a missing bound, only a slope that is lost in rounding counts as 0.
        lost = np.abs(reduced) <= 1e-11 * (np.abs(cost) + weights @ np.abs(cuts.slope))
        reduced[lost & np.isinf(np.where(reduced > 0, box.lower, box.upper))] = 0
        noise = ROUNDING * float(weights @ np.abs(cuts.constant))
        return float(weights @ cuts.constant) - noise + box.least(reduced), reduced

    def _refutes(self, box: Box) -> bool:
        """Whether a sum of feasibility cuts, or one alone, is positive in the whole box."""
        hard, no_cost = self.cuts.group == FEASIBILITY_CUT, np.zeros(self.width)
        if (ray := self._lp.farkas_prices) is not None and self._proof(
            box, np.maximum(ray, 0) * hard, no_cost
        )[0] > 0:
            return True
        cuts = self.cuts[hard]
        return any(
            constant + box.least(slope) > 0 for constant, slope in zip(cuts.constant, cuts.slope, strict=True)
        )

    def _recall(self) -> bool:
        """Load each group's most violated cut from the pool, and tell whether there was any."""
        if not len(pool := self.pool):
            return False
        point, costs = np.split(self._lp.values, [self.width])
        miss = (pool.constant + pool.slope @ point) / self.scale - costs[pool.group]
        if not len(violated := np.flatnonzero(miss > LP_TOLERANCE)):
            return False
        ranked = violated[np.argsort(-miss[violated])]
        chosen = np.zeros(len(pool), bool)
        chosen[ranked[np.unique(pool.group[ranked], return_index=True)[1]]] = True
        self.pool = pool[~chosen]
        self._load(pool[chosen])
        return True

    def _load(self, cuts: Cuts) -> None:
        costly = cuts.group != FEASIBILITY_CUT
        if costly.any() and not self.scale:
            self._choose_scale(cuts[costly])
        groups = np.unique(cuts.group[costly & ~self.has_cut[cuts.group]])
        if len(groups):
            self.has_cut[groups], endless = True, np.full(len(groups), math.inf)
            self._lp.set_costs(self.width + groups, np.ones(len(groups)))
            self._lp.set_bounds(self.width + groups, -endless, endless)
        divisor = np.where(costly, self.scale, 1.0)
        entries = np.column_stack([-cuts.slope / divisor[:, None], costly])
        row, place = np.nonzero(entries)
        column = np.where(place == self.width, self.width + cuts.group[row], place)
        parts = entries[row, place], column, np.searchsorted(row, np.arange(len(cuts) + 1))
        rows: Matrix = sparse.csr_array(parts, (len(cuts), self._lp.columns))
        self._lp.add_rows(cuts.constant / divisor, np.full(len(cuts), math.inf), rows)
        self.cuts = Cuts.joined([self.cuts, cuts])
        self.used = np.append(self.used, np.full(len(cuts), self.solves))

    def _choose_scale(self, cuts: Cuts) -> None:
        size = max(
            np.abs(cuts.constant).mean(), np.abs(cuts.slope).max(initial=0), np.abs(self.cost).max(initial=0)
        )
        self.scale = 2.0 ** round(math.log2((size or 1.0) / SCALED_COST))
        self._lp.set_costs(self._first, self.cost / self.scale)

    def _thin_out(self) -> None:
        if len(self.cuts) < self.crowded:
            return
        idle = (self.used < self.solves - RECENT_SOLVES) & (self.cuts.group != FEASIBILITY_CUT)
        self._lp.delete_rows(np.flatnonzero(idle))
        self.pool = Cuts.joined([self.pool, self.cuts[idle]])
        self.cuts, self.used = self.cuts[~idle], self.used[~idle]
        self.crowded = len(self.cuts) + CROWDED_ROWS

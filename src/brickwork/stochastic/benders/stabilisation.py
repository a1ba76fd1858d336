"""Minimises the relaxation over a box by Benders cuts, in a trust region (Linderoth and Wright 2003)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from brickwork.model.arrays import Flags, Floats
from brickwork.search.rays import MaybeUnbounded
from brickwork.stochastic.benders.master import LAST_STAND_IN, BendersMaster
from brickwork.stochastic.benders.oracle import Oracle
from brickwork.stochastic.box import Box

# Radii are relative to the size of the centre's columns.
FIRST_RADIUS = 0.3
LAST_RADIUS = 1e3
SHRINKING = 1.5  # after an infeasible point
# Without stabilisation the method can crawl. This many passes for each column are several times the usual.
PASSES_PER_COLUMN = 50
# Inside a region, the master proves little. It is solved without one whenever the passes have grown so much.
BOUND_SPACING = 1.5
# A region that promises less than this share of the allowed gap is widened, so that its cuts prove the bound.
LEAST_PROMISE = 0.3
# Shares of the way from a point that is infeasible by rounding errors to one that is well inside.
STEPS_INSIDE = (1e-12, 1e-9, 1e-6, 1e-3, 0.5)


@dataclass
class TrustRegion:
    """`value` is that of the relaxation at `centre`, or `inf` if that is unknown."""

    centre: Floats | None = None
    radius: float = FIRST_RADIUS
    value: float = math.inf

    def within(self, box: Box, linked: Flags) -> Box | None:
        """Only the columns that scenarios see are confined."""
        if self.centre is None or self.radius > LAST_RADIUS:
            return None
        size = np.abs(self.centre)
        usual = size[linked & (size > 0)]
        size = np.minimum(np.maximum(size, usual.mean() if len(usual) else 1.0), box.upper - box.lower)
        reach = np.where(linked, self.radius * size, np.inf)
        return Box(np.maximum(box.lower, self.centre - reach), np.minimum(box.upper, self.centre + reach))

    def learn(self, point: Floats, value: float, estimate: float, confined: bool) -> None:
        if math.isfinite(value) and math.isfinite(promised := self.value - estimate):
            achieved = (self.value - value) / promised if promised > 0 else 0.0
            if achieved > 1 / 2 and confined:
                self.radius *= 2
            elif achieved < -1 / 2:
                self.radius = min(self.radius, 1) / min(1 - achieved, 3)
        elif value == math.inf and self.value < math.inf:
            self.radius = min(self.radius, 1) / SHRINKING
        if value < self.value:
            self.centre, self.value = point, value


def solve_relaxation(
    box: Box, master: BendersMaster, gap: float, elsewhere: float, trust: TrustRegion, share: float = 0.9
) -> float:
    """A bound on the box. `trust` ends at a point within the relative `gap` of it, unless the box has lost.

    `elsewhere` bounds all solutions outside the box. Only this `share` of the gap is used up.
    """
    recourse, search = master.recourse, master.recourse.search
    bound, trial, bound_due, refused = box.bound, None, 1.0, False
    endless = np.isinf(box.upper - box.lower)
    if trust.centre is not None and trust.value == math.inf:
        trust.value = recourse.visit(trust.centre)
    for count in range(PASSES_PER_COLUMN * (len(box.lower) + 1)):
        region = trust.within(box, recourse.linked)
        for confinement in (None, region) if region and count > bound_due else (region,):
            if (found := master.solve(box, confinement)) is None:
                return math.inf
            bound = max(bound, found.bound)
        assert found
        bound_due *= BOUND_SPACING if count > bound_due else 1
        search.raise_bound(min(bound, elsewhere))
        if found.estimate > trust.value + search.tolerance(trust.value):
            trust.value = math.inf  # a rounded cut excludes the centre
        best = trust.value
        enough = share * max(gap * abs(best), search.tolerance(best)) if best < math.inf else 0.0
        if bound >= search.target or best - bound <= enough:
            break
        repeated = trial is not None and np.array_equal(trial, found.point)
        if found.confined and (repeated or best - found.estimate <= LEAST_PROMISE * enough):
            if region:
                trust.radius *= 3
            else:
                master.widen()
            trial = None
        elif repeated:
            if not (refused and _step_inside(found.point, box, recourse, trust)) and not master.refine():
                break
        elif np.abs(found.point[endless]).max(initial=0) > LAST_STAND_IN:
            raise MaybeUnbounded("the first stage may be unbounded")
        else:
            refused = (value := recourse.visit(trial := found.point)) == math.inf
            trust.learn(trial, value, found.estimate, found.confined)
            if trust.centre is None and count == 0:
                # Cuts from infeasible points are shallow, so the search had better start inside.
                inside = recourse.generous(trial, box)
                if (value := recourse.visit(inside)) < math.inf:
                    trust.centre, trust.value = inside, math.inf if recourse.breaks_rows(inside) else value
    return bound


def points_inside(point: Floats, box: Box, recourse: Oracle, *others: Floats) -> Iterator[Floats]:
    """Ever further from `point`, towards what suits the scenarios and towards some `others`."""
    reach = np.abs(point).max(initial=0)
    near = Box(np.maximum(box.lower, point - reach), np.minimum(box.upper, point + reach))
    for step, end in product(STEPS_INSIDE, (recourse.generous(point, near), *others)):
        if (end != point).any() and not recourse.breaks_rows(inside := point + step * (end - point)):
            yield inside


def _step_inside(point: Floats, box: Box, recourse: Oracle, trust: TrustRegion) -> bool:
    """Among large numbers, a cut may be too blunt to exclude its point. Tell whether one nearby is better."""
    for inside in points_inside(point, box, recourse, *([] if trust.centre is None else [trust.centre])):
        if (value := recourse.visit(inside)) < math.inf:
            if better := value < trust.value:
                trust.centre, trust.value = inside, value
            return better
    return False

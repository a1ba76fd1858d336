"""Minimises the relaxation over a box by Benders cuts, taken between the best point and the master's."""

import math

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.stochastic.benders.master import BendersMaster
from brickwork.stochastic.box import Box

# The share of the way to the master's point: it grows after a step that improved, and shrinks otherwise.
FIRST_STEP = 0.5
SHORTEST_STEP = 0.1
STEP_FACTOR = 1.25
# Without stabilisation the method can crawl. This many passes for each column are several times the usual.
PASSES_PER_COLUMN = 50


def solve_relaxation(
    box: Box, master: BendersMaster, gap: float, elsewhere: float
) -> tuple[float, Floats | None]:
    """A bound on the box, and a point within the relative `gap` of it, unless the box has lost.

    `elsewhere` bounds all solutions outside the box.
    """
    recourse, search = master.recourse, master.recourse.search
    bound, best, centre = box.bound, math.inf, None
    step, estimate, trial = FIRST_STEP, -math.inf, None
    for _ in range(PASSES_PER_COLUMN * (len(box.lower) + 1)):
        if (found := master.solve(box)) is None:
            return math.inf, None
        bound = max(bound, found.bound)
        search.raise_bound(min(bound, elsewhere))
        enough = max(gap * abs(best), search.tolerance(best)) / 2 if best < math.inf else 0.0
        if bound >= search.target or best - bound <= enough:
            break
        repeated = trial is not None and np.array_equal(trial, found.point)
        if repeated or best - found.estimate <= enough:
            if found.confined:
                master.widen()
                trial = None
                continue
            if repeated:
                break
        # If the last cuts did not move the master, only a cut at its own point will.
        cautious = centre is not None and found.estimate > estimate + enough
        trial = centre + step * (found.point - centre) if centre is not None and cautious else found.point
        trial, estimate = np.clip(trial, box.lower, box.upper), found.estimate
        if (value := recourse.relax(trial)) < best:
            best, centre, step = value, trial, min(step * STEP_FACTOR, 1.0)
        else:
            step = max(step / STEP_FACTOR, SHORTEST_STEP)
    return bound, centre

"""Solutions near the optimum of the relaxation, where the integer optimum is too (Lemma 3.1)."""

import math

import numpy as np

from brickwork.model.arrays import Flags, Floats
from brickwork.stochastic.benders.master import FRACTIONAL, BendersMaster
from brickwork.stochastic.benders.recourse import Recourse
from brickwork.stochastic.benders.stabilisation import TrustRegion, points_inside, solve_relaxation
from brickwork.stochastic.box import Box

# Where integers are still to come, the relaxation is needed only this closely.
ROUGH_GAP = 1e-4


def keeping_sum(point: Floats, integer: Flags) -> Floats:
    """The integers with the largest fractions go up, as many as those fractions add up to."""
    rounded = np.where(integer, np.floor(point + FRACTIONAL), point)
    part = np.maximum(point - rounded, 0)
    rounded[np.argsort(-part, kind="stable")[: round(part.sum())]] += 1
    return rounded


def try_roundings(whole: Box, master: BendersMaster, point: Floats, gap: float = ROUGH_GAP) -> None:
    """Keeping the sum, up and down, until one gives a better solution. Other columns adapt."""
    recourse = master.recourse
    integer, known = recourse.first.integer, recourse.search.best
    for near in (keeping_sum(point, integer), np.ceil(point - FRACTIONAL), np.floor(point + FRACTIONAL)):
        trial: Floats | None = np.where(integer, near, point)
        fixed = whole
        if integer.any() and not integer[recourse.decisions].all():
            near = np.clip(near, whole.lower, whole.upper)
            fixed = Box(np.where(integer, near, whole.lower), np.where(integer, near, whole.upper))
            solve_relaxation(fixed, master, gap, -math.inf, trust := TrustRegion())
            trial = trust.centre
        if trial is not None:
            value = recourse.evaluate(trial, thorough=not recourse.keeps_cuts)
            if isinstance(recourse, Recourse) and not recourse.integer and not integer.all():
                _mend(trial, value, fixed, recourse)
        if recourse.search.best < known or not integer.any():
            break


def _mend(point: Floats, value: float, box: Box, recourse: Recourse) -> None:
    """Among large numbers, a point may miss a row by too little to be refuted. Its cuts are then too low."""
    search = recourse.search
    relaxed = math.inf if search.done else recourse.relax(point)
    if relaxed >= search.target or value <= relaxed + search.tolerance(relaxed):
        return
    for inside in points_inside(point, box, recourse):
        if recourse.visit(inside) >= search.target:
            break

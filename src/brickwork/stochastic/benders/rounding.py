"""Solutions near the optimum of the relaxation, where the integer optimum is too (Lemma 3.1)."""

import math

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.stochastic.benders.master import BendersMaster
from brickwork.stochastic.benders.stabilisation import TrustRegion, solve_relaxation
from brickwork.stochastic.box import Box

# Where integers are still to come, the relaxation is needed only this closely.
ROUGH_GAP = 1e-4


def try_roundings(whole: Box, master: BendersMaster, point: Floats) -> None:
    """To the nearest, up and down, until one gives a better solution. Other columns adapt."""
    recourse = master.recourse
    integer, known = recourse.first.integer, recourse.search.best
    for near in (np.rint(point), np.ceil(point), np.floor(point)):
        trial: Floats | None = np.where(integer, near, point)
        if integer.any() and not integer[recourse.decisions].all():
            fixed = Box(*(np.where(integer, near, side) for side in (whole.lower, whole.upper)))
            solve_relaxation(fixed, master, ROUGH_GAP, -math.inf, trust := TrustRegion())
            trial = trust.centre
        if trial is not None:
            recourse.evaluate(trial, thorough=not recourse.keeps_cuts)
        if recourse.search.best < known or not integer.any():
            break

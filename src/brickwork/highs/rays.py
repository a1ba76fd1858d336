"""The direction that shows a feasible program to be unbounded."""

import math
from fractions import Fraction

import numpy as np

from brickwork.highs.instance import lp_tolerances
from brickwork.highs.run import run_highs
from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.model.tolerances import HIGHS_TIGHT, RAY_SLACK
from brickwork.search.rays import is_improving_ray, ray_program
from brickwork.search.state import Search

# A ray is lengthened by at most this factor to make its steps whole.
MOST_STRETCH = 10**6


def improving_ray(program: Program, search: Search) -> Floats | None:
    """A checked ray of a program that minimises, with whole steps on integer columns if that is short."""
    rays = ray_program(program)
    found = run_highs(rays, search, options=lp_tolerances(HIGHS_TIGHT)).x
    if found is None:
        return None
    found = found.clip(rays.lower, rays.upper)
    clean = np.where(np.abs(found) > RAY_SLACK, found, 0.0)
    stretch = 1
    for step in np.unique(clean[program.integer]).tolist():
        stretch = min(math.lcm(stretch, Fraction(step).limit_denominator(MOST_STRETCH).denominator), 2**62)
    whole = np.where(program.integer, np.rint(clean * stretch), clean * stretch)
    for ray, length in ((whole, stretch), (clean, 1), (found, 1)):
        if length <= MOST_STRETCH and is_improving_ray(rays, ray / length):
            return ray
    return None

"""Small packings with awkward weights and coordinates, against brute force in exact arithmetic."""

from fractions import Fraction

import numpy as np

import brickwork
from tests.differential.programs import NUMBERS, numbers
from tests.packing.conftest import Oracle


def fault(seed):
    """What is wrong with the result, if anything."""
    rng = np.random.default_rng(seed)
    count, touching = rng.integers(1, 19), rng.random() < 0.3
    boxes, weight = Oracle.boxes(rng, count), numbers(rng, rng.choice(NUMBERS), count)
    group = rng.integers(0, count, count) if rng.random() < 0.3 else None
    most = int(rng.integers(1, 6)) if rng.random() < 0.3 else None
    conflicts = Oracle.conflicts(boxes, group, touching)
    optimum = Oracle.heaviest(conflicts, np.array([Fraction(each) for each in weight]), most)
    # Only the order of the coordinates matters, so neighbouring doubles must do as well as whole numbers.
    origin = rng.choice([1.0, -1e15, 1e-300, 2.0**53, 1e300])
    places = origin + np.abs(np.spacing(origin)) * np.arange(boxes.max() + 1)
    result = brickwork.pack(places[boxes], weight, group, most, touching=touching, gap=0, threads=1)
    said = f"{result.status}, {result.objective} and bound {result.bound}; the optimum is {float(optimum)}"
    rounding, chosen = 4e-16 * float(optimum), sum(map(Fraction, weight[result.chosen]))
    if not Oracle.valid(conflicts, result.chosen) or len(result.chosen) > (most or count):
        return f"wrong choice: {said}"
    if abs(result.objective - chosen) > rounding:
        return f"wrong value: {said}"
    if result.bound < optimum - rounding - 1e-9:
        return f"wrong bound: {said}"
    if result.status == "optimal" and chosen < optimum - 1e-9 * max(optimum, 1):
        return f"wrong optimum: {said}"
    return None

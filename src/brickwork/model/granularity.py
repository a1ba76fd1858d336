"""The largest step of which some numbers are all multiples."""

import math
from collections.abc import Iterator

import numpy as np

from brickwork.model.arrays import Flags, Floats
from brickwork.model.tolerances import EXACT_INTEGERS, ROUNDING

# Money and percentages have a few decimals. Numbers with more are treated as real.
MOST_DECIMALS = 6
# Real-valued data shows itself in its first numbers, which spares the passes over all of them.
PROBE = 64
# The arrays made from this many numbers stay in the cache.
SLICE = 2**15


def decimal_scale(values: Floats) -> float:
    """The least power of ten that makes all `values` integers, or 0 if there is none."""
    for decimals in range(MOST_DECIMALS + 1):
        scale = 10.0**decimals
        if all(whole_when_scaled(part, scale).all() for part in _slices(values)):
            return scale
    return 0.0


def granularity(values: Floats) -> float:
    """The greatest common divisor of decimal numbers; 0 for real-valued ones, and when all are 0."""
    scale = decimal_scale(values)
    if not scale:
        return 0.0
    divisor = 0
    for part in _slices(values):
        divisor = math.gcd(divisor, np.gcd.reduce(np.rint(part * scale).astype(np.int64)))
        if divisor == 1:
            break
    return divisor / scale


def _slices(values: Floats) -> Iterator[Floats]:
    yield values[:PROBE]
    for start in range(PROBE, len(values), SLICE):
        yield values[start : start + SLICE]


def whole_when_scaled(values: Floats, scale: float) -> Flags:
    if scale == 1:
        return np.asarray((np.rint(values) == values) & (np.abs(values) < EXACT_INTEGERS))
    scaled = np.abs(values * scale)
    # Beyond 1e11, the allowed rounding error would let real numbers pass for decimals.
    return np.asarray((np.abs(scaled - np.rint(scaled)) <= ROUNDING / 4 * scaled) & (scaled < 1e11))

"""The everyday families, among which are those that both rows and columns link."""

import numpy as np

from benchmarks.workloads import everyday, variants
from brickwork import Program


def everyday_program(family, size):
    """With its rows and columns in the order in which they are stated."""
    return Program(**vars((everyday.FAMILIES | variants.FAMILIES)[family](size, np.random.default_rng(1))))

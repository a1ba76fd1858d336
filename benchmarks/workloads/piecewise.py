"""Bricks with a piecewise-linear gain, stated with SOS2 as modelling layers do."""

import numpy as np
from scipy import sparse

from brickwork import Program

POINTS = 6


def channels(n: int, seed: int = 1) -> Program:
    """Share one budget among n channels, whose gain rises with their spend but is not concave.

    A brick's columns are its spend, its gain, and a weight on each point of its curve.
    """
    rng = np.random.default_rng(seed)
    spend, gain = np.zeros((2, n, POINTS))
    steps = rng.uniform(1, 10, (n, POINTS - 1))
    spend[:, 1:], gain[:, 1:] = (
        steps.cumsum(axis=1),
        (steps * rng.lognormal(0, 0.8, steps.shape)).cumsum(axis=1),
    )
    bricks = np.zeros((n, 3, 2 + POINTS))
    bricks[:, 0, 0] = bricks[:, 1, 1] = -1
    bricks[:, 0, 2:], bricks[:, 1, 2:], bricks[:, 2, 2:] = spend, gain, 1
    place = np.tile(np.arange(2 + POINTS), n)
    diagonal = sparse.bsr_array((bricks, np.arange(n), np.arange(n + 1)))
    sides = np.tile([0, 0, 1], n)
    return Program(
        place == 1,
        sparse.vstack([diagonal.tocsr(), sparse.csr_array([place == 0])]),
        np.append(sides, -np.inf),
        np.append(sides, 0.3 * spend[:, -1].sum()),
        np.where(place == 1, -np.inf, 0),
        maximize=True,
        sos=[(2, weights) for weights in np.flatnonzero(place > 1).reshape(n, POINTS)],
    )

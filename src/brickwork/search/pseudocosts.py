"""Chooses the column to branch on by what branching on it has gained so far."""

import math
from dataclasses import dataclass

import numpy as np

from brickwork.model.arrays import Flags, Floats


@dataclass(frozen=True)
class Move:
    """A branch that moved a column `distance` away from the master's point, whose bound was `bound`."""

    column: int
    up: bool
    distance: float
    bound: float


class PseudoCosts:
    def __init__(self, width: int) -> None:
        self.gains = np.zeros((2, width))  # for each unit of distance: down, then up
        self.counts = np.zeros((2, width))

    def learn(self, move: Move, bound: float) -> None:
        if math.isfinite(bound - move.bound):
            self.gains[int(move.up), move.column] += max(bound - move.bound, 0) / move.distance
            self.counts[int(move.up), move.column] += 1

    def choose(self, point: Floats, fractional: Flags) -> int:
        """The column whose two branches promise the largest product of gains. An untried one is average."""
        mean = self.gains.sum() / self.counts.sum() if self.gains.any() else 1.0
        down, up = (self.gains + mean / 4) / (self.counts + 1 / 4)
        part = point - np.floor(point)
        return int(np.argmax(np.where(fractional, part * down * (1 - part) * up, -1)))

"""Chooses the column to branch on by what branching on it has gained so far."""

import math
from dataclasses import dataclass

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints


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
        self._total, self._count = 0.0, 0

    def learn(self, move: Move, bound: float) -> None:
        if math.isfinite(bound - move.bound):
            rate = max(bound - move.bound, 0) / move.distance
            self._total, self._count = self._total + rate, self._count + 1
            self.gains[int(move.up), move.column] += rate
            self.counts[int(move.up), move.column] += 1

    def expected(self, columns: Ints, part: Floats) -> Floats:
        """What going down and up from these fractional parts should gain. An untried column is average."""
        mean = self._total / self._count if self._total else 1.0
        rates = (self.gains[:, columns] + mean / 4) / (self.counts[:, columns] + 1 / 4)
        return np.asarray(rates * [part, 1 - part])

    def choose(self, point: Floats, fractional: Flags) -> int:
        """The column whose two branches promise the largest product of gains."""
        columns = np.flatnonzero(fractional)
        return int(columns[self.expected(columns, point[columns] % 1).prod(axis=0).argmax()])

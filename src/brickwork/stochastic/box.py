"""A box of first-stage values."""

import math
from dataclasses import dataclass, replace

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.model.tolerances import ROUNDING
from brickwork.search.pseudocosts import Move


@dataclass(frozen=True, eq=False)
class Box:
    """No solution in the box costs less than `bound`."""

    lower: Floats
    upper: Floats
    bound: float = -math.inf
    move: Move | None = None  # the branch that made it

    @property
    def points(self) -> float:
        """How many points it holds, if every column that is not fixed is an integer."""
        return math.prod((self.upper - self.lower + 1).tolist())

    def holds(self, point: Floats) -> bool:
        return bool(((self.lower <= point) & (point <= self.upper)).all())

    def bounded(self, bound: float) -> "Box":
        return replace(self, bound=max(self.bound, bound))

    def split(self, column: int, below: float, above: float) -> tuple["Box", "Box"]:
        lower, upper = self.lower.copy(), self.upper.copy()
        upper[column], lower[column] = below, above
        return replace(self, upper=upper), replace(self, lower=lower)

    def branch(self, column: int, value: float) -> tuple["Box", "Box"]:
        """The parts below and above a fractional value."""
        whole = math.floor(value)
        below, above = self.split(column, whole, whole + 1)
        return (
            replace(below, move=Move(column, False, value - whole, self.bound)),
            replace(above, move=Move(column, True, whole + 1 - value, self.bound)),
        )

    def listed(self) -> Floats:
        """Its points as columns, with the last coordinate changing fastest."""
        points, stride = np.empty((len(self.lower), int(self.points))), 1
        for column in reversed(range(len(points))):
            values = self.lower[column] + np.arange(int(self.upper[column] - self.lower[column]) + 1)
            points[column].reshape(-1, len(values), stride)[:] = values[:, None]
            stride *= len(values)
        return points

    def least(self, slope: Floats) -> float:
        """A lower bound on `slope @ x`."""
        terms = slope * np.where(slope > 0, self.lower, np.where(slope < 0, self.upper, 0))
        return float(terms.sum() - ROUNDING * np.abs(terms).sum())

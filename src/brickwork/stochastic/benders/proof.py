"""The bound that any multipliers of the first stage's rows and of some cuts give in a box."""

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.model.tolerances import LP_TOLERANCE, ROUNDING
from brickwork.stochastic.box import Box
from brickwork.stochastic.cuts import Cuts


class Proof:
    def __init__(self, first: Program) -> None:
        self.first = first
        self._by_column = first.matrix.T.tocsr()
        self._sizes = abs(self._by_column)

    def least(
        self, box: Box, cost: Floats, prices: Floats, cuts: Cuts, weights: Floats, unit: float
    ) -> tuple[float, Floats]:
        """The least value of `cost @ x + prices @ (limits - rows(x)) + weights @ cuts(x)`, and its slope.

        The simplex method that found the multipliers saw costs in multiples of `unit`.
        """
        limit = np.where(prices > 0, self.first.row_lower, self.first.row_upper)
        prices, limit = (np.where(np.isfinite(limit), each, 0.0) for each in (prices, limit))
        slope = cuts.slope
        terms = slope.data * np.repeat(weights, np.diff(slope.indptr))
        reduced = cost - self._by_column @ prices + np.bincount(slope.indices, terms, len(cost))
        if (endless := np.isinf(np.where(reduced > 0, box.lower, box.upper)) & (reduced != 0)).any():
            # Towards a missing bound, only a slope within the simplex method's tolerance counts as 0.
            size = np.abs(cost) + self._sizes @ np.abs(prices)
            size += np.bincount(slope.indices, np.abs(terms), len(cost))
            reduced[endless & (np.abs(reduced) <= LP_TOLERANCE * (size + min(unit, size.mean())))] = 0
        constants = np.concatenate([prices * limit, weights * cuts.constant])
        return float(constants.sum() - ROUNDING * np.abs(constants).sum()) + box.least(reduced), reduced

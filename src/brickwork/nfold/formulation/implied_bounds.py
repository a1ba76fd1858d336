"""Gives integer columns the bounds that the rows imply, where a model leaves them out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork._kernels import Workers, tighten_integers
from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.model.tolerances import PRINTED_ROW

# One pass bounds the items of a bin, and a second what depends on them.
PASSES = 2


@dataclass(frozen=True, eq=False)
class ImpliedBounds:
    program: Program

    @classmethod
    def of(cls, source: Program, workers: Workers) -> Self | None:
        """None unless that leaves no column without bounds."""
        matrix, limits = source.matrix, (source.row_lower - PRINTED_ROW, source.row_upper + PRINTED_ROW)
        lower, upper = tighten_integers(
            *(matrix.indptr, matrix.indices, matrix.data, *limits),
            *(source.lower - PRINTED_ROW, source.upper + PRINTED_ROW, source.integer, PASSES, workers),
        )
        lower = np.where(np.isfinite(source.lower), source.lower, lower)
        upper = np.where(np.isfinite(source.upper), source.upper, upper)
        bounded = np.isfinite(upper - lower).all() and (lower <= upper).all()
        return cls(source._with(lower=lower, upper=upper)) if bounded else None

    def restored(self, x: Floats) -> Floats:
        return x

    def restricted(self, x: Floats) -> Floats | None:
        return x if ((self.program.lower <= x) & (x <= self.program.upper)).all() else None

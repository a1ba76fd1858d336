"""A program as bricks under linking rows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from brickwork._kernels import Workers
from brickwork.model.program import Program
from brickwork.model.tolerances import PRINTED_ROW, ROUNDING
from brickwork.nfold.formulation.bricks import Bricks
from brickwork.nfold.formulation.identical import IdenticalBricks
from brickwork.nfold.formulation.linking import LinkingRows, typical_size
from brickwork.structure.detection import Decomposition


@dataclass(frozen=True, eq=False)
class Formulation:
    program: Program
    linking: LinkingRows
    bricks: Bricks
    identical: IdenticalBricks
    cost_scale: float
    cutoff: float = np.inf  # solutions that cost more are of no interest

    @classmethod
    def of(cls, program: Program, decomposition: Decomposition, workers: Workers) -> Self:
        linking = LinkingRows.of(program, decomposition.linking_rows)
        bricks = Bricks.of(program, decomposition, linking, workers)
        return cls(program, linking, bricks, IdenticalBricks.of(bricks, workers), typical_size(program.cost))

    @cached_property
    def cost_ceiling(self) -> float:
        """No solution of interest costs more."""
        program = self.program
        costly = np.flatnonzero(program.cost)
        cost = program.cost[costly]
        terms = cost * np.where(cost > 0, program.upper[costly], program.lower[costly])
        return min(float(terms.sum() + ROUNDING * np.abs(terms).sum()) + program.offset, self.cutoff)

    @property
    def misses_an_empty_row(self) -> bool:
        program = self.program
        empty = np.diff(program.matrix.indptr) == 0
        empty[self.linking.rows] = False
        return bool(
            ((program.row_lower[empty] > PRINTED_ROW) | (program.row_upper[empty] < -PRINTED_ROW)).any()
        )

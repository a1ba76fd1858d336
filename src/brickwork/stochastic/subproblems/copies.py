"""Each scenario with a copy of the first-stage columns that it holds, so that it can choose them itself."""

import numpy as np
from scipy import sparse

from brickwork._kernels import Workers
from brickwork.model.arrays import Floats, Ints
from brickwork.model.program import Program
from brickwork.model.segments import owners
from brickwork.simplex.batch import Batch, Optima
from brickwork.stochastic.box import Box
from brickwork.stochastic.staging import StagedProgram


class ScenarioCopies:
    """Copy `k` is scenario `owner[k]`'s own value of the first-stage column `original[k]`."""

    def __init__(self, staged: StagedProgram, workers: Workers) -> None:
        program, width, nodes = staged.program, staged.first_columns, staged.block_nodes
        columns, rows = staged.columns[nodes], staged.rows[nodes]
        matrix = program.matrix[rows[0] :]
        scenario = np.repeat(owners(rows), np.diff(matrix.indptr))
        shared = matrix.indices < width
        held, copy = np.unique(scenario[shared] * width + matrix.indices[shared], return_inverse=True)
        self.owner, self.original = np.divmod(held, max(width, 1))
        before = np.searchsorted(self.owner, np.arange(len(columns)))  # the copies of earlier scenarios
        self.places: Ints = np.arange(len(held)) + columns[self.owner] - width
        own = np.arange(len(program.cost) - width) + before[1:][owners(columns)]
        indices = np.empty_like(matrix.indices)
        indices[shared], indices[~shared] = self.places[copy], own[matrix.indices[~shared] - width]
        source = np.empty(len(own) + len(held), np.int64)
        source[self.places], source[own] = self.original, np.arange(width, len(program.cost))
        self.program = Program(
            np.where(source < width, 0.0, program.cost[source]),
            sparse.csr_array((matrix.data, indices, matrix.indptr), (matrix.shape[0], len(source))),
            *(program.row_lower[rows[0] :], program.row_upper[rows[0] :]),
            *(program.lower[source], program.upper[source], program.integer[source]),
        )
        self.batch = Batch.of(self.program, columns - width + before, rows - rows[0], workers)

    def solve(self, box: Box, prices: Floats, gap: float, nodes: int) -> Optima:
        """Each scenario at its own best point of the box, when it pays `prices` for its copies."""
        program, places = self.program, self.places
        program.cost[places] = prices
        program.lower[places], program.upper[places] = box.lower[self.original], box.upper[self.original]
        return self.batch.solve(np.arange(len(self.batch)), nodes, gap=gap, from_last=True)

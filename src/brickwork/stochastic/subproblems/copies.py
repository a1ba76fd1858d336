"""Each scenario with a copy of the first-stage columns that it holds, so that it can choose them itself.

Prices on the copies relax the equations between them: dual decomposition (Carøe and Schultz 1999).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from brickwork._kernels import Workers
from brickwork.model.arrays import Floats, Ints
from brickwork.model.program import Program
from brickwork.model.segments import owners
from brickwork.simplex.batch import Batch, Optima
from brickwork.stochastic.box import Box
from brickwork.stochastic.staging import StagedProgram

# Polyak's step aims at the incumbent, which the dual may not reach. So it starts at this share, and halves
# after each step that fails.
FIRST_STEP = 0.5
# A direction keeps this share of the one before, which damps zigzags.
MOMENTUM = 0.6


class Lagrangian(NamedTuple):
    """The scenarios cost at least `constant + slope @ x` in the box. The rest describes their copies."""

    constant: float
    slope: Floats
    mean: Floats
    least: Floats
    most: Floats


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
        self.prices: Floats | None = None  # the best of the last box

    def ascend(
        self, box: Box, starts: list[Floats], cost: Floats, goal: float, steps: int, gap: float, nodes: int
    ) -> Lagrangian:
        """Subgradient steps from the best of `starts`, while `cost @ x` plus the bound is below `goal`.

        Steps keep the sum of the prices on each column's copies.
        """
        width, original = len(cost), self.original
        counts = np.maximum(np.bincount(original, minlength=width), 1)

        def tried(prices: Floats) -> tuple[float, Floats, Floats, Floats]:
            bounds, slope = self.solve(box, prices, gap, nodes).bound, -np.bincount(original, prices, width)
            constant = math.inf if (bounds == np.inf).any() else float(bounds.sum())
            return (
                constant + box.least(cost + slope),
                np.append(constant, slope),
                prices,
                self.batch.solution()[self.places],
            )

        best = None
        for prices in [*starts, *([] if self.prices is None else [self.prices])][::-1]:
            best = max(best, tried(prices), key=lambda each: each[0]) if best else tried(prices)
            if best[0] >= goal:
                break
        assert best
        last, step, direction = best, FIRST_STEP, np.zeros(len(original))
        for _ in range(steps if math.isfinite(goal - best[0]) else 0):
            excess = last[3] - (np.bincount(original, last[3], width) / counts)[original]
            direction = excess + MOMENTUM * direction
            if best[0] >= goal or not (length := float(direction @ direction)) > 0 or not excess.any():
                break
            last = tried(best[2] + step * (goal - best[0]) / length * direction)
            best, step = (last, min(1.5 * step, 1.0)) if last[0] > best[0] else (best, step / 2)
        _, cut, self.prices, copies = best
        least, most = box.upper.copy(), box.lower.copy()
        np.minimum.at(least, original, copies)
        np.maximum.at(most, original, copies)
        return Lagrangian(float(cut[0]), cut[1:], np.bincount(original, copies, width) / counts, least, most)

    def solve(self, box: Box, prices: Floats, gap: float, nodes: int) -> Optima:
        """Each scenario at its own best point of the box, when it pays `prices` for its copies."""
        program, places = self.program, self.places
        program.cost[places] = prices
        program.lower[places], program.upper[places] = box.lower[self.original], box.upper[self.original]
        return self.batch.solve(np.arange(len(self.batch)), nodes, gap=gap, from_last=True)

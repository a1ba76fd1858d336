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
from brickwork.simplex.batch import Batch, solve_small
from brickwork.stochastic.staging import StagedProgram

# Polyak's step aims at the incumbent, which the dual may not reach. So it starts at this share, and shrinks
# after each step that fails.
FIRST_STEP, LAST_STEP = 0.5, 0.01
# A subproblem that takes more nodes counts with the bound that it has reached.
NODES = 1_000
# A direction keeps this share of the one before, which damps zigzags.
MOMENTUM = 0.6


class Lagrangian(NamedTuple):
    """The scenarios cost at least `constant + slope @ x` in the box. The rest describes their copies."""

    constant: float
    slope: Floats
    mean: Floats
    least: Floats
    most: Floats


class _Trial(NamedTuple):
    bound: float
    constant: float
    prices: Floats
    copies: Floats
    first_stage: Floats | None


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
        self._last_prices: list[Floats] = []  # the best of the last box

    def ascend(self, first: Program, starts: list[Floats], goal: float, steps: int, gap: float) -> Lagrangian:
        """Subgradient steps from the best of `starts`, while the bound is below `goal`.

        `first` is the first stage within a box. It is paid what the copies cost.
        """
        width, original = len(first.cost), self.original
        best, *others = (self._tried(first, each, gap) for each in (*starts, *self._last_prices))
        best = last = max([best, *others], key=lambda trial: trial.bound)
        step, direction = FIRST_STEP, np.zeros(len(original))
        for _ in range(steps if math.isfinite(goal - best.bound) else 0):
            if best.bound >= goal or last.first_stage is None or step < LAST_STEP:
                break
            direction = last.copies - last.first_stage[original] + MOMENTUM * direction
            if not (length := float(direction @ direction)):
                break
            last = self._tried(first, best.prices + step * (goal - best.bound) / length * direction, gap)
            best, step = (last, min(1.3 * step, 1.0)) if last.bound > best.bound else (best, 0.8 * step)
        self._last_prices, least, most = [best.prices], first.upper.copy(), first.lower.copy()
        np.minimum.at(least, original, best.copies)
        np.maximum.at(most, original, best.copies)
        mean = np.bincount(original, best.copies, width) / np.maximum(np.bincount(original, None, width), 1)
        return Lagrangian(best.constant, self._slope(best.prices, width), mean, least, most)

    def _tried(self, first: Program, prices: Floats, gap: float) -> _Trial:
        """Each scenario at its own best point of the box, when it pays `prices` for its copies."""
        program, places, batch = self.program, self.places, self.batch
        program.cost[places] = prices
        program.lower[places], program.upper[places] = first.lower[self.original], first.upper[self.original]
        bounds = batch.solve(np.arange(len(batch)), NODES, gap=gap, from_last=True).bound
        constant = math.inf if (bounds == np.inf).any() else float(bounds.sum())
        paid = first._with(cost=first.cost + self._slope(prices, len(first.cost)))
        own, x = solve_small(paid, batch.workers, NODES)
        bound = math.inf if math.inf in (own, constant) else own + constant
        return _Trial(bound, constant, prices, batch.solution()[places], x)

    def _slope(self, prices: Floats, width: int) -> Floats:
        return -np.bincount(self.original, prices, width).astype(float)

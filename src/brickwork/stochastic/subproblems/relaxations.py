"""A shard's scenarios as small programs whose rows the first stage shifts."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from brickwork._kernels import Workers
from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.simplex.batch import Batch
from brickwork.stochastic.cuts import FEASIBILITY_CUT, Cuts
from brickwork.stochastic.staging import StagedProgram

# A scenario starts from its own last basis, or takes over its neighbour's. The first is better when the point
# has hardly moved. The way that took more work is tried again every few calls.
RETRY_EVERY = 12


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A cut for each group that was asked, to be summed over shards, and cuts that exclude the point."""

    constant: Floats
    slope: Matrix
    feasibility: Cuts


class Subproblems:
    def __init__(self, staged: StagedProgram, workers: Workers) -> None:
        self.workers = workers
        self.count, self.width = staged.blocks, staged.first_columns
        self.nodes = staged.block_nodes
        self.batch = Batch.of(staged.program, staged.columns[self.nodes], staged.rows[self.nodes], workers)
        self._bounds, self._point = np.full(self.count, -np.inf), b""
        self._work = {True: 0.0, False: 0.0}  # for each scenario lately, by whether it followed its neighbour
        self._calls = 0
        self._no_cuts = Cuts(np.zeros(0, np.int64), np.zeros(0), sparse.csr_array((0, self.width)))
        self.kept = b""  # the point at which `batch.solution` holds all relaxations' optima

    def bounds_at(self, point: Floats) -> Floats:
        """On each scenario's cost."""
        if self._point != point.tobytes() or np.isneginf(self._bounds).any():
            self.relax(point, np.array([0, self.count]))
        return self._bounds.copy()

    def relax(self, point: Floats, edges: Ints, keep: bool = False) -> Relaxed:
        """Solve the relaxations of some groups of scenarios. Group `k` has those from `edges[k]` on."""
        self._calls += 1
        follow = sorted(self._work, key=self._work.__getitem__)[self._calls % RETRY_EVERY == 0]
        chosen, before = np.arange(edges[0], edges[-1]), self.batch.kernel.work
        found = self.batch.relax(chosen, edges - edges[0], point, follow=follow, keep=keep)
        if keep:
            self.kept = point.tobytes()
        self._work[follow] = (
            self._work[follow] + (self.batch.kernel.work - before) / max(len(chosen), 1)
        ) / 2
        if self._point != point.tobytes():
            self._bounds[:], self._point = -np.inf, point.tobytes()
        self._bounds[chosen] = found.bound
        if not (refuted := found.refuted).any():
            return Relaxed(found.constant, found.slope, self._no_cuts)
        feasibility = Cuts(np.full(len(refuted), FEASIBILITY_CUT), found.constant, found.slope)[refuted]
        return Relaxed(np.where(refuted, -np.inf, found.constant), found.slope, feasibility)

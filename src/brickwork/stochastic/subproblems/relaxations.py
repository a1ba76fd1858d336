"""A shard's blocks as small programs, each with copies of the first-stage columns that it holds."""

from dataclasses import dataclass
from sys import float_info

import numpy as np

from brickwork._kernels import ScenarioBlocks, Workers
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.segments import owners
from brickwork.stochastic.box import Box
from brickwork.stochastic.cuts import FEASIBILITY_CUT, Cuts
from brickwork.stochastic.staging import StagedProgram

# A block starts from its own last basis, or takes over its neighbour's in runs of this length. The first is
# better when the point has hardly moved. The way that needed more pivots is tried again every few calls.
CHAIN = 12
RETRY_EVERY = 12


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A cut for each group that was asked, to be summed over shards, and cuts that exclude the point."""

    constant: Floats
    slope: Floats
    feasibility: Cuts


class Subproblems:
    """Remembers each block's last cut on its cost: a constant, and a slope for each copy."""

    def __init__(self, staged: StagedProgram, workers: Workers) -> None:
        program, matrix = staged.program, staged.program.matrix
        self.workers = workers
        self.count, self.width = staged.blocks, staged.first_columns
        self.nodes = staged.block_nodes
        self.columns: Ints = staged.columns[self.nodes]
        self.kernel = ScenarioBlocks(
            *(matrix.indptr, matrix.indices, matrix.data, program.cost, program.row_lower, program.row_upper),
            *(program.lower, program.upper, program.integer, self.columns, staged.rows[self.nodes], workers),
        )
        self.copy_start, self.copy_of = self.kernel.copies()
        self.copy_owner = owners(self.copy_start)
        self.constant = np.full(self.count, -np.inf)
        self.slope = np.zeros(len(self.copy_of))
        self._pivots = {CHAIN: 0.0, 1: 0.0}  # for each block, lately
        self._calls = 0

    def bounds_at(self, point: Floats) -> Floats:
        terms = self.slope * point[self.copy_of]
        bounds: Floats = self.constant + np.bincount(self.copy_owner, terms, self.count)
        return bounds

    def relax(self, point: Floats, edges: Ints) -> Relaxed:
        """Solve the relaxations of some groups of blocks. Group `k` has those from `edges[k]` on."""
        own, copies = slice(edges[0], edges[-1]), slice(*self.copy_start[edges[[0, -1]]])
        feasible, constant, slope = self._solve_relaxations(point, own.start, own.stop)
        owner, column = self.copy_owner[copies] - own.start, self.copy_of[copies]
        # An infeasible block keeps its last cut, so that its group still has one.
        np.copyto(self.constant[own], constant, where=feasible)
        np.copyto(self.slope[copies], slope, where=feasible[owner])
        groups = len(edges) - 1
        group = owners(edges)
        summed = np.bincount(group[owner] * self.width + column, self.slope[copies], groups * self.width)
        worst = np.zeros(0, np.int64)  # each group's most infeasible block
        if not feasible.all():
            violation = constant + np.bincount(owner, slope * point[column], len(constant))
            ranked = np.flatnonzero(~feasible)[np.argsort(-violation[~feasible])]
            worst = ranked[np.unique(group[ranked], return_index=True)[1]]
        rays = np.zeros((len(worst), self.width))
        for ray, block in zip(rays, worst, strict=True):
            held = slice(*np.searchsorted(owner, [block, block + 1]))
            ray[column[held]] = slope[held]
        # A running sum can drift by half a unit in the last place for each of its terms.
        sizes = np.abs(self.constant[own]) + np.bincount(
            owner, np.abs(self.slope[copies] * point[column]), len(group)
        )
        drift = float_info.epsilon / 2 * (len(group) // groups) * sizes if len(group) >= groups else 0.0
        return Relaxed(
            np.bincount(group, self.constant[own] - drift, groups).astype(float),
            summed.astype(float).reshape(groups, self.width),
            Cuts(np.full(len(worst), FEASIBILITY_CUT), constant[worst], rays),
        )

    def solve(
        self, chosen: Ints, box: Box, cutoff: Floats, gap: float, nodes: int, priced: bool = False
    ) -> tuple[Floats, Floats]:
        """For each chosen block, at its own best point of the box: a bound, and the cost of a solution.

        If `priced`, the slopes of its last cut are taken off its cost.
        """
        prices = self.slope if priced else np.zeros(0)
        return self.kernel.solve(chosen, box.lower, box.upper, prices, cutoff, gap, nodes, self.workers)

    def _solve_relaxations(self, point: Floats, begin: int, end: int) -> tuple[Flags, Floats, Floats]:
        self._calls += 1
        chain = sorted(self._pivots, key=self._pivots.__getitem__)[self._calls % RETRY_EVERY == 0]
        before = self.kernel.pivots
        feasible, constant, slope = self.kernel.relax(begin, end, point, chain, self.workers)
        self._pivots[chain] = (self._pivots[chain] + (self.kernel.pivots - before) / max(end - begin, 1)) / 2
        return feasible.view(bool), constant, slope

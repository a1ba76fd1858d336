"""Some of the scenarios, and the questions that the engine can ask them. Every answer is a few numbers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeVar

import numpy as np

from brickwork._kernels import ScenarioBlocks, ScenarioTables, Workers
from brickwork.model.arrays import Floats, Ints
from brickwork.stochastic.box import Box
from brickwork.stochastic.cuts import FEASIBILITY_CUT, Cuts
from brickwork.stochastic.hard_blocks import solve_hard_block
from brickwork.stochastic.layout import Layout

Answer = TypeVar("Answer")

# Easy scenarios go first, so that a point that loses does so cheaply. After the last limit, the cuts and
# heuristics of HiGHS are worth its start-up time.
NODE_LIMITS = (30, 1_000, 30_000)
# A point's bound is compared with the incumbent this many times in a pass over the scenarios.
BATCHES = 8
_NO_PRICES = np.zeros(0)


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A cut for each group that was asked, to be summed over shards, and cuts that exclude the point."""

    constant: Floats
    slope: Floats
    feasibility: Cuts


class Shard:
    """The blocks of a `Layout.split`. It remembers their bases and cuts from one question to the next."""

    def __init__(self, layout: Layout, workers: Workers) -> None:
        self.layout = layout
        self.workers = workers
        self._found = np.zeros(0)

    def table_effort(self, box: Box) -> Floats:
        """At most how many steps `tabulate` takes, and how many cells it holds at once."""
        listed, touched, held = self._tables.effort(*self._bounds(box))
        return np.array([listed, touched, held])

    def tabulate(self, box: Box) -> Floats:
        """The least cost at each point of `box.listed()`."""
        return self._tables.values(*self._bounds(box), self.workers)

    def tabulated_solution(self, point: Floats) -> Floats:
        return self._tables.complete(*self._bounds(Box(point, point)), self.workers)[len(point) :]

    def relax(self, point: Floats, begin: int, end: int, groups: int) -> Relaxed:
        """Solve the relaxations of the groups from `begin` to `end`, of `groups` in all."""
        blocks, width = self._blocks, len(point)
        edges = np.arange(begin, end + 1) * len(blocks.constant) // groups
        own, copies = slice(edges[0], edges[-1]), slice(*blocks.copy_start[edges[[0, -1]]])
        flags, constant, slope = blocks.kernel.relax(own.start, own.stop, point, self.workers)
        feasible, owner, column = (
            flags.view(bool),
            blocks.copy_owner[copies] - own.start,
            blocks.copy_of[copies],
        )
        # An infeasible block keeps its last cut, so that its group still has one.
        np.copyto(blocks.constant[own], constant, where=feasible)
        np.copyto(blocks.slope[copies], slope, where=feasible[owner])
        group = np.repeat(np.arange(end - begin), np.diff(edges))
        summed = np.bincount(group[owner] * width + column, blocks.slope[copies], (end - begin) * width)
        worst = np.zeros(0, np.int64)
        if not feasible.all():
            violation = constant + np.bincount(owner, slope * point[column], len(constant))
            ranked = np.flatnonzero(~feasible)[np.argsort(-violation[~feasible])]
            worst = ranked[np.unique(group[ranked], return_index=True)[1]]
        rays = np.zeros((len(worst), width))
        for ray, block in zip(rays, worst, strict=True):
            held = slice(*np.searchsorted(owner, [block, block + 1]))
            ray[column[held]] = slope[held]
        return Relaxed(
            np.bincount(group, blocks.constant[own], end - begin).astype(float),
            summed.astype(float).reshape(end - begin, width),
            Cuts(np.full(len(worst), FEASIBILITY_CUT), constant[worst], rays),
        )

    def settle(self, point: Floats, room: float, gap: float, thorough: bool) -> Floats:
        """A bound on the cost at `point`, and the cost of a solution or `inf`.

        They are within `gap` for each block if it is `thorough`, unless the bound has risen by `room` over that
        of the last cuts, which ends the work.
        """
        blocks, count = self._blocks, len(self._blocks.constant)
        bound = blocks.constant + np.bincount(blocks.copy_owner, blocks.slope * point[blocks.copy_of], count)
        value = np.full(count, np.inf)
        limit = bound.sum() + room if np.isfinite(bound).all() else math.inf
        size = max(count // BATCHES, self.workers.threads)
        by_highs: dict[int, Floats] = {}
        pending = np.arange(count)
        for nodes in (*NODE_LIMITS, None) if thorough else NODE_LIMITS[:1]:
            for start in range(0, len(pending), size := size if nodes else 1):
                chosen = pending[start : start + size]
                reach = bound[chosen] + (limit - bound.sum()) if limit < math.inf else math.inf
                cutoff = np.minimum(value[chosen], reach)
                if nodes:
                    proved, found = blocks.kernel.solve(
                        chosen, point, point, _NO_PRICES, cutoff, gap, nodes, self.workers
                    )
                else:
                    proved, found = self._solve_hard(int(chosen[0]), point, cutoff[0], gap, by_highs)
                bound[chosen], value[chosen] = (
                    np.maximum(bound[chosen], proved),
                    np.minimum(value[chosen], found),
                )
                if (proved >= reach).any():
                    return np.array([limit, math.inf])
                if bound.sum() >= limit:
                    return np.array([bound.sum(), math.inf])
            pending = pending[~(value[pending] - bound[pending] <= 2 * gap)]
        if np.isfinite(value).all():
            self._found = blocks.kernel.solution()
            for block, x in by_highs.items():
                self._found[blocks.columns[block] : blocks.columns[block + 1]] = x
        return np.array([bound.sum(), value.sum()])

    def settled_solution(self) -> Floats:
        return self._found[self.layout.first_columns :]

    def _solve_hard(
        self, block: int, point: Floats, cutoff: float, gap: float, solutions: dict[int, Floats]
    ) -> tuple[Floats, Floats]:
        alone = self.layout.scenarios(*self._blocks.nodes[block : block + 2].tolist())
        bound, value, x = solve_hard_block(alone, point, cutoff, gap, self.workers)
        if x is not None:
            solutions[block] = x
        return np.array([bound]), np.array([value])

    def _bounds(self, box: Box) -> tuple[Floats, Floats]:
        program, width = self.layout.program, len(box.lower)
        return np.append(box.lower, program.lower[width:]), np.append(box.upper, program.upper[width:])

    @cached_property
    def _tables(self) -> ScenarioTables:
        layout, program, matrix = self.layout, self.layout.program, self.layout.program.matrix
        return ScenarioTables(
            *(matrix.indptr, matrix.indices, matrix.data, program.cost, program.row_lower, program.row_upper),
            *(layout.parent, layout.columns, layout.rows),
        )

    @cached_property
    def _blocks(self) -> "_Blocks":
        return _Blocks(self.layout, self.workers)


class _Blocks:
    """Each block as a program with copies of the first-stage columns that it holds, and its last cut."""

    def __init__(self, layout: Layout, workers: Workers) -> None:
        program, matrix = layout.program, layout.program.matrix
        self.nodes = layout.block_nodes
        self.columns: Ints = layout.columns[self.nodes]
        self.kernel = ScenarioBlocks(
            *(matrix.indptr, matrix.indices, matrix.data, program.cost, program.row_lower, program.row_upper),
            *(program.lower, program.upper, program.integer, self.columns, layout.rows[self.nodes], workers),
        )
        self.copy_start, self.copy_of = self.kernel.copies()
        self.copy_owner = np.repeat(np.arange(layout.blocks), np.diff(self.copy_start))
        self.constant = np.full(layout.blocks, -np.inf)
        self.slope = np.zeros(len(self.copy_of))


class Shards(Protocol):
    """All the scenarios, wherever they are. Questions and answers can be pickled."""

    def ask(self, question: Callable[[Shard], Answer]) -> Sequence[Answer]:
        """Every shard's answer, in the order of `Layout.split`."""


class LocalShards:
    """Shards in this process. One is enough, as its kernels use all the threads."""

    def __init__(self, layout: Layout, workers: Workers, count: int = 1) -> None:
        self._shards = [Shard(part, workers) for part in layout.split(count)]

    def ask(self, question: Callable[[Shard], Answer]) -> Sequence[Answer]:
        return [question(shard) for shard in self._shards]

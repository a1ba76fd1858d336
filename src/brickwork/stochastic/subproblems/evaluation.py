"""Solves a shard's blocks with their integers at one first stage, and stops once that point has lost."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from brickwork._kernels import Workers
from brickwork.highs.referee import highs_noise
from brickwork.highs.run import run_highs
from brickwork.model.arrays import Floats, Ints
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.staging import StagedProgram
from brickwork.stochastic.subproblems.relaxations import Subproblems

# Easy blocks go first, so that a point that loses does so cheaply, and each round's solutions fix columns for
# the next. After the last limit, the cuts and heuristics of HiGHS are worth its start-up time.
NODE_LIMITS = (100, 1_000, 30_000)
# A subtree with more nodes has more gaps than one branch-and-bound tree can close.
FEW_NODES = 10
# A point's bound is compared with the incumbent this many times in a round.
BATCHES = 8

# A subtree is a stochastic program again.
SubtreeEngine: TypeAlias = Callable[[ScenarioTree, Search], None]


class Evaluation:
    """The point has lost once its bound has risen by `room` over that of the blocks' last cuts."""

    def __init__(
        self,
        staged: StagedProgram,
        blocks: Subproblems,
        point: Floats,
        room: float,
        gap: float,
        engine: SubtreeEngine | None,
    ) -> None:
        self.staged = staged
        self.blocks = blocks
        self.point = point
        self.engine = engine
        self.gap = gap  # for each block
        self.bound = blocks.bounds_at(point)
        self.value = np.full(blocks.count, np.inf)
        self.limit = self.bound.sum() + room if np.isfinite(self.bound).all() else math.inf
        self.solved_apart: dict[int, Floats] = {}

    def run(self, thorough: bool) -> Floats:
        """A bound on the cost, and the cost of `solution` or `inf`."""
        blocks = self.blocks
        if (self.bound == math.inf).any():
            return np.full(2, math.inf)
        limits = NODE_LIMITS if len(self.staged.parent) <= FEW_NODES * blocks.count else NODE_LIMITS[:1]
        pending = np.arange(blocks.count)
        if blocks.kept == self.point.tobytes():
            self._take_kept()
            pending = self._open(pending)
        blocks.kept = b""
        for nodes in (*limits, None) if thorough else limits[:1]:
            size = max(blocks.count // BATCHES, 4 * blocks.workers.threads) if nodes else 1
            for start in range(0, len(pending), size):
                chosen = pending[start : start + size]
                if self._loses(chosen, nodes):
                    return np.array([max(self.limit, self.bound.sum()), math.inf])
                if nodes == NODE_LIMITS[-1] and len(self._open(chosen)) == size:
                    break  # these blocks need cuts
            pending = self._open(pending)
        return np.array([self.bound.sum(), self.value.sum()])

    def solution(self) -> Floats:
        x, starts = self.blocks.batch.solution(), self.blocks.batch.starts
        for block, own in self.solved_apart.items():
            x[starts[block] : starts[block + 1]] = own
        return x

    def _take_kept(self) -> None:
        batch = self.blocks.batch
        terms = batch.solution()
        terms *= self.staged.program.cost[batch.shared :]
        filled = np.flatnonzero(np.diff(batch.starts))
        self.value[filled] = np.nan_to_num(np.add.reduceat(terms, batch.starts[filled]), nan=np.inf)

    def _open(self, chosen: Ints) -> Ints:
        return chosen[self.value[chosen] > self.bound[chosen] + 2 * self.gap]

    def _loses(self, chosen: Ints, nodes: int | None) -> bool:
        bound = self.bound
        reach = bound[chosen] + (self.limit - bound.sum()) if self.limit < math.inf else math.inf
        cutoff = np.minimum(self.value[chosen], reach)
        if nodes:
            optima = self.blocks.batch.solve(chosen, nodes, self.point, cutoff=cutoff, gap=self.gap)
            proved, found = optima.bound, optima.value
        else:
            proved, found = np.array([self._solve_apart(int(chosen[0]), float(cutoff[0]))]).T
        if (proved >= reach).any():
            return True
        bound[chosen] = np.maximum(bound[chosen], proved)
        self.value[chosen] = np.minimum(self.value[chosen], found)
        return bool(bound.sum() >= self.limit)

    def _solve_apart(self, block: int, cutoff: float) -> tuple[float, float]:
        program, tree = self.staged.below(self.point, *self.blocks.nodes[block : block + 2].tolist())
        size = max(abs(self.bound[block]), abs(cutoff) if cutoff < math.inf else 0, self.gap)
        bound, value, x = _solve_subtree(
            self.engine, program, tree, cutoff, self.gap, size, self.blocks.workers
        )
        if x is not None:
            self.solved_apart[block] = x
        return bound, value


def _solve_subtree(
    engine: SubtreeEngine | None,
    program: Program,
    tree: ScenarioTree,
    cutoff: float,
    gap: float,
    size: float,
    workers: Workers,
) -> tuple[float, float, Floats | None]:
    """A bound on `min(optimum, cutoff)`, and the value and columns of a solution below the cutoff."""
    search = Search(program, gap / size, workers=workers)
    search.offer(cutoff, lambda: program.lower)  # never read: only its value is to be beaten
    if engine and len(tree.parent) > FEW_NODES:
        with suppress(Stalled):
            engine(tree, search)
    x = search.solution() if search.best < cutoff else None
    value = math.inf if x is None else search.best
    if search.done:
        return search.bound, value, x
    answer = run_highs(program, search, absolute_gap=gap, cutoff=search.best)
    search.check()
    bound = max(search.bound, search.attainable(answer.bound - highs_noise(answer.bound, search.step)))
    return (bound, value, x) if answer.x is None else (bound, answer.objective, answer.x)

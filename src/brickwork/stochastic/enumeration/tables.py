"""Solves a whole box of first stages at once, when every node of the tree has few integer points."""

import math
from functools import partial

import numpy as np

from brickwork.model.tolerances import ROUNDING
from brickwork.stochastic.benders.recourse import Recourse
from brickwork.stochastic.box import Box
from brickwork.stochastic.staging import StagedProgram
from brickwork.stochastic.subproblems.shard import Shard

# Work is counted in cells. A step of listing a node's points costs about this many.
CELLS_PER_STEP = 4
# Cuts and further boxes cost about as much for each node as they could save on a table of this size.
CELLS_PER_NODE = 150_000
# Branch-and-bound is quicker on a leaf that takes more work to list. Inner nodes have no such rival.
LISTED_PER_LEAF = 400_000
LISTED_PER_INNER_NODE = 100_000_000
# But it is run again at every point that the cuts leave, about one in this many, and a list serves them all.
FEW_POINTS = 200
MOST_SHARING = 50
# A slow machine's pace.
CELLS_PER_SECOND = 1e8
# A few hundredths of a second: less than HiGHS takes to start.
TRIFLING_CELLS = 30_000_000
# 128 MiB of tables, or of coordinates.
MOST_HELD = 2**24


class Tables:
    def __init__(self, staged: StagedProgram, recourse: Recourse) -> None:
        self.recourse = recourse
        self.allowed = 0.0  # cells for one box
        program, first = staged.program, recourse.first
        bounded = np.isfinite(program.upper - program.lower)[staged.first_columns :].all()
        if not (bounded and (program.integer | (program.lower == program.upper)).all()):
            return
        if (program.lower != np.rint(program.lower)).any():
            return
        point = np.clip(0.0, first.lower, first.upper)
        least, nodes = self._work(Box(point, point)), len(staged.parent)
        inner = len(np.unique(staged.parent[staged.parent > 0]))
        per_leaf = LISTED_PER_LEAF * min(
            max(Box(first.lower, first.upper).points / FEW_POINTS, 1), MOST_SHARING
        )
        if least <= TRIFLING_CELLS + per_leaf * nodes + LISTED_PER_INNER_NODE * inner:
            self.allowed = max(TRIFLING_CELLS, CELLS_PER_NODE * nodes, 8 * least)

    def fit(self, box: Box, patience: float = 1) -> bool:
        few = self.allowed > 0 and box.points * len(box.lower) <= MOST_HELD
        return few and self._work(box) <= patience * self.allowed

    def may_overrun(self, box: Box) -> bool:
        """Whether the time limit may pass before a box that fits yields its first solution."""
        search = self.recourse.search
        cells = search.seconds_left * search.workers.threads * CELLS_PER_SECOND
        return cells < self.allowed and cells < self._work(box)

    def solve(self, box: Box) -> float:
        """Offer the best solution in a box that fits, and return a bound on its value."""
        recourse, points = self.recourse, box.listed()
        allowed = ~recourse.rows.exclude(points)
        if not allowed.any():
            return math.inf
        later = np.sum(recourse.shards.ask(partial(Shard.tabulate, box=box)), axis=0)
        values = np.where(allowed, later + recourse.first.cost @ points + recourse.first.offset, np.inf)
        best = int(np.argmin(values))
        value, point = float(values[best]), points[:, best].copy()
        if value < recourse.search.best:
            rest = recourse.shards.ask(partial(Shard.tabulated_solution, point=point))
            recourse.offer(value, point, np.concatenate(rest))
        return value - ROUNDING * abs(value) if value < math.inf else value

    def _work(self, box: Box) -> float:
        efforts = np.array(self.recourse.shards.ask(partial(Shard.table_effort, box=box)))
        listed, touched, _ = efforts.sum(axis=0).tolist()
        return float(CELLS_PER_STEP * listed + touched) if efforts[:, 2].max() <= MOST_HELD else math.inf

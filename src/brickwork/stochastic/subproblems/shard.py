"""Some of the scenarios, and the questions that the engine can ask them.

Answers are small, and are summed over the shards. Only a new best solution is fetched whole.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from brickwork._kernels import ScenarioTables, Workers
from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.stochastic.box import Box
from brickwork.stochastic.cuts import Cuts
from brickwork.stochastic.staging import StagedProgram
from brickwork.stochastic.subproblems.copies import Lagrangian, ScenarioCopies
from brickwork.stochastic.subproblems.evaluation import Evaluation, SubtreeEngine
from brickwork.stochastic.subproblems.relaxations import Relaxed, Subproblems


class Step(NamedTuple):
    """Asks for cuts at `point`, for the groups from `begin` to `end`."""

    point: Floats
    begin: int
    end: int


class Shard:
    """One part of a `StagedProgram.split`. It remembers bases and cuts from one question to the next."""

    def __init__(self, staged: StagedProgram, engine: SubtreeEngine | None, workers: Workers) -> None:
        self.engine = engine
        self.staged = staged
        self.workers = workers
        self._evaluation: Evaluation | None = None

    def table_effort(self, box: Box) -> Floats:
        """At most how many steps `tabulate` takes, how many cells it fills, and how many it holds at once."""
        return np.array(self._tables.effort(*self._bounds(box)))

    def tabulate(self, box: Box) -> Floats:
        """The least cost at each point of `box.listed()`."""
        return self._tables.values(*self._bounds(box), self.workers)

    def tabulated_solution(self, point: Floats) -> Floats:
        return self._tables.complete(*self._bounds(Box(point, point)), self.workers)[len(point) :]

    def relax(self, steps: Sequence[Step], groups: int, keep: bool = False) -> Relaxed:
        """The cuts of all steps in turn, when the blocks form `groups` in all.

        `keep` spares `evaluate` from solving linear scenarios again, after one step over all groups.
        """
        edges = np.arange(groups + 1) * self._blocks.count // groups
        parts = [self._blocks.relax(point, edges[begin : end + 1], keep) for point, begin, end in steps]
        if len(parts) == 1:
            return parts[0]
        return Relaxed(
            np.concatenate([part.constant for part in parts]),
            sparse.vstack([part.slope for part in parts], format="csr"),
            Cuts.joined([part.feasibility for part in parts]),
        )

    def bound_box(self, first: Program, point: Floats, goal: float, steps: int, gap: float) -> Lagrangian:
        """By dual decomposition. Prices start from 0, from the cuts at `point`, or from the last box's."""
        copies, each = self._copies, np.arange(self._blocks.count + 1)
        starts = [np.zeros(len(copies.owner))]
        if len(copies.owner):
            cuts = self._blocks.batch.relax(each[:-1], each, point)
            starts.append(
                -np.asarray(cuts.slope[copies.owner, copies.original]) * ~cuts.refuted[copies.owner]
            )
        return copies.ascend(first, starts, goal, steps, gap)

    def evaluate(self, point: Floats, room: float, gap: float, thorough: bool) -> Floats:
        """A bound on the cost at `point`, and the cost of a solution or `inf`.

        If it is `thorough`, they are within about `gap` for each block, unless the bound has risen by `room`
        over that of the last cuts.
        """
        self._evaluation = Evaluation(self.staged, self._blocks, point, room, gap, self.engine)
        return self._evaluation.run(thorough)

    def evaluated_solution(self) -> Floats | None:
        """None if the shard has been built afresh since `evaluate`."""
        return self._evaluation.solution() if self._evaluation else None

    def _bounds(self, box: Box) -> tuple[Floats, Floats]:
        program, width = self.staged.program, len(box.lower)
        return np.append(box.lower, program.lower[width:]), np.append(box.upper, program.upper[width:])

    @cached_property
    def _tables(self) -> ScenarioTables:
        staged, program, matrix = self.staged, self.staged.program, self.staged.program.matrix
        return ScenarioTables(
            *(matrix.indptr, matrix.indices, matrix.data, program.cost, program.row_lower, program.row_upper),
            *(staged.parent, staged.columns, staged.rows),
        )

    @cached_property
    def _blocks(self) -> Subproblems:
        return Subproblems(self.staged, self.workers)

    @cached_property
    def _copies(self) -> ScenarioCopies:
        return ScenarioCopies(self.staged, self.workers)

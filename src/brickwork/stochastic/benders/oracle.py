"""What the master needs of whatever lies below the first stage: cuts at a point, and solutions there."""

import math
from abc import ABC, abstractmethod

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.model.tolerances import ROW_SLACK, SIMPLEX_ROW
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.box import Box
from brickwork.stochastic.cuts import Cuts
from brickwork.stochastic.staging import StagedProgram


class Oracle(ABC):
    """Values are those of whole solutions: with the first stage's cost and the objective's constant."""

    def __init__(self, staged: StagedProgram, groups: int, search: Search) -> None:
        self.first = staged.first_stage()._with(offset=search.program.offset)
        self.rows = Cuts.of_rows(self.first)
        self.linked, self.entries = staged.linked, staged.program.matrix.nnz
        self.decisions = np.ones(staged.first_columns, bool)  # the columns that are the program's own
        self._staged = staged
        self.groups, self.search = groups, search
        self.keeps_cuts = False  # for searches besides the master
        self.passes = 0.0  # over all scenarios' relaxations
        self.boxes_left = math.inf  # before HiGHS takes over
        self._cuts: list[Cuts] = []
        self._forgotten = 0

    @abstractmethod
    def relax(self, point: Floats) -> float:
        """Take cuts at `point`. Its value with relaxed scenarios, or `inf` if one seems infeasible."""

    @abstractmethod
    def evaluate(self, point: Floats, thorough: bool = True) -> float:
        """Solve the scenarios at a first stage, offer the solution, and return a bound on its value."""

    def visit(self, point: Floats) -> float:
        """`relax`, and offer a solution if that gives one."""
        value = self.relax(point)
        if value < self.search.best and not self.keeps_cuts and self.is_whole(point):
            self.evaluate(point, thorough=False)
        return value

    def add(self, cuts: Cuts) -> None:
        self._cuts.append(cuts[np.isfinite(cuts.constant)].rounded(self.first))

    def generous(self, point: Floats, box: Box) -> Floats:
        """The point with its columns at the bounds that suit the scenarios best, where there are such."""
        side = self._staged.generous_side
        moved = np.where(side > 0, box.upper, np.where(side < 0, box.lower, point))
        return np.where(np.isfinite(moved), moved, point)

    def cuts_since(self, seen: int) -> list[Cuts]:
        """Those of all rounds but the first `seen`."""
        fresh = self._cuts[seen - self._forgotten :]
        if not self.keeps_cuts:
            self._forgotten += len(self._cuts)
            self._cuts = []
        return fresh

    def first_cost(self, point: Floats) -> float:
        return float(self.first.cost @ point) + self.first.offset

    def is_whole(self, point: Floats) -> bool:
        return not (point[self.first.integer] % 1).any()

    def breaks_rows(self, point: Floats) -> bool:
        slack = ROW_SLACK if self.first.integer.all() else SIMPLEX_ROW
        return bool(self.rows.exclude(point[:, None], slack)[0])

    def spend(self, boxes: float) -> None:
        self.boxes_left -= boxes
        if self.boxes_left < 0:
            raise Stalled("the first stage has too many points that are nearly as good")

"""Solves a program with ordered sets or indicators through its reformulation.

Where the bounds allow an exact one, that is all. Otherwise it is a relaxation, and the root of a tree.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import Protocol

import numpy as np

from brickwork.highs.rays import improving_ray
from brickwork.model.arrays import Floats, Ints
from brickwork.model.checker import check
from brickwork.model.fixing import Fixing
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.model.summary import counted
from brickwork.model.tolerances import HUGE_NUMBER
from brickwork.reformulation.reformulation import Reformulation
from brickwork.reformulation.splitting import ROOT, rounded, split_at, split_loose
from brickwork.search.audit import Audit, Checked
from brickwork.search.log import Claim
from brickwork.search.state import Search
from brickwork.structure.detection import Decomposition

# When large factors leave a node's gap open, those from this size on give way to branching.
SAFE_FACTOR = 1e3


class Solver(Protocol):
    """Of a program without ordered sets and indicators."""

    search: Search
    found: Decomposition | ScenarioTree | None

    def run(self) -> None: ...
    def claims(self) -> tuple[Claim, Claim]: ...
    def conclude(self) -> None: ...


@dataclass(frozen=True)
class _Visit:
    """A node that is being solved. No solution outside it costs less than `elsewhere`."""

    restated: Reformulation
    solver: Solver
    elsewhere: float


class Branching:
    def __init__(
        self, audit: Audit, solver_of: Callable[[Audit, Ints | None], Solver], row_blocks: Ints | None
    ) -> None:
        self.audit, self.search = audit, audit.search
        self.solver_of, self.row_blocks = solver_of, row_blocks
        self.unbounded_part = self.search.program  # once that is proved: the reformulation that has a ray
        self.highs_answer = None
        self._root: Solver | None = None
        self._visit: _Visit | None = None
        self._largest = HUGE_NUMBER
        self._open = [(-math.inf, 0, ROOT)]  # of equal bounds, the newest first
        self._closed = math.inf  # the least bound of the nodes that are finished

    @property
    def found(self) -> Decomposition | ScenarioTree | None:
        """The structure of the reformulation."""
        return self._root.found if self._root else None

    @property
    def structured(self) -> Program:
        return self._root.search.program if self._root else self.search.program

    def run(self) -> None:
        search, numbers = self.search, count(-1, -1)
        while self._open and not search.done:
            bound, _, node = heapq.heappop(self._open)
            visit = self._solve(node, self._least_bound())
            bound = max(bound, visit.solver.search.bound)
            children = [] if search.closes(search.best, bound) else self._children(node, visit)
            for child in children:
                heapq.heappush(self._open, (bound, next(numbers), child))
            if not children:
                self._closed = min(self._closed, bound)
            search.raise_bound(self._least_bound())
            if self._open:
                search.log.counts(lambda: f"branching: {counted(len(self._open), 'open node')}")

    def claims(self) -> tuple[Claim, Claim]:
        solution, bound = self.search.claims()
        if visit := self._visit:
            inner, below = visit.solver.claims()
            solution = inner if visit.restated.exact and inner.value < solution.value else solution
            below = replace(below, value=min(below.value, visit.elsewhere))
            bound = below if below.value > bound.value else bound
        return solution, bound

    def conclude(self) -> None:
        if not (visit := self._visit):
            return
        visit.solver.conclude()
        search, inner = self.search, visit.solver.search
        bound, x = inner.bound, inner.solution()
        search.method = inner.method or search.method
        if (
            x is not None
            and (verdict := check(self.audit.program, x := x[: len(search.program.cost)])).accepted
        ):
            value = self.audit.sign * verdict.objective
            self.audit.adopt(Checked(value, verdict.objective, x, inner.claims()[0].method))
        if visit.solver is self._root:
            kept = np.setdiff1d(list(inner.prices), search.program.indicators.rows).astype(int).tolist()
            search.prices = {row: inner.prices[row] for row in kept if row < len(search.program.row_lower)}
        if inner.best == -math.inf and visit.restated.exact:
            self.unbounded_part = visit.restated.program
            search.declare_unbounded()
        else:
            search.raise_bound(min(bound, visit.elsewhere))

    def _least_bound(self) -> float:
        return min(self._closed, self._open[0][0] if self._open else math.inf)

    def _solve(self, node: Fixing, elsewhere: float) -> _Visit:
        search = self.search
        search.check()
        # A solution bounds the cost of any better one, and with it many columns that had no bound.
        program = node.applied_to(search.program)
        restated = Reformulation.of(program, math.inf, self._largest)
        if not restated.exact and search.best < math.inf:
            restated = Reformulation.of(program, search.best, self._largest)
        inner = search.beside(restated.program)
        inner.gap, inner.absolute_gap = search.gap, search.absolute_gap
        audit, x = Audit(restated.program, inner), search.solution()
        if x is not None and check(restated.program, x := restated.extend(x)).accepted:
            audit.begin_with(x)
        if self._root is None:
            inner.log = search.log
            search.log.note(_described(restated))
        solver = self.solver_of(
            audit, None if self.row_blocks is None else restated.row_blocks(self.row_blocks)
        )
        self._root, self._visit = self._root or solver, _Visit(restated, solver, elsewhere)
        try:
            solver.run()
        finally:
            self.conclude()
        search.check()
        return self._visit

    def _children(self, node: Fixing, visit: _Visit) -> list[Fixing]:
        restated, inner = visit.restated, visit.solver.search
        x = inner.solution()
        if x is not None and (
            children := split_at(node, restated.source, x := x[: len(restated.source.cost)])
        ):
            if self.search.best == math.inf and not restated.exact:
                self._dive(node, restated, x)
            return children
        if not restated.exact:
            ray = improving_ray(restated.program, inner) if inner.best == -math.inf else None
            return split_loose(node, restated, ray)
        if self._largest > SAFE_FACTOR:
            self._largest = SAFE_FACTOR
            return [node]
        return []

    def _dive(self, node: Fixing, restated: Reformulation, x: Floats) -> None:
        """Look for a first solution. That proves no bound on the rest of the tree."""
        self._solve(rounded(node, restated, x), -math.inf)


def _described(restated: Reformulation) -> str:
    source = restated.source
    stated = f"{counted(len(source.sos), 'ordered set')} and {counted(len(source.indicators), 'indicator')}"
    return f"reformulation: {stated} become rows{restated.remark and ', but '}{restated.remark}"

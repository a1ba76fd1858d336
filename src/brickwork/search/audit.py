"""Holds a search to account: checks its solution against the program as given, and states the result."""

import math
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.checker import check
from brickwork.model.program import Program
from brickwork.model.result import Result, Status, Structure, relative_gap
from brickwork.search.state import Search


@dataclass(frozen=True)
class Checked:
    value: float  # as the search has it
    objective: float  # recomputed, in the program's own sense
    x: Floats
    finder: str = ""


class Audit:
    """`search` minimises `sign` times the objective of `program`."""

    def __init__(self, program: Program, search: Search) -> None:
        self.program = program
        self.search = search
        self.sign = -1.0 if program.maximize else 1.0
        self.checked: Checked | None = None
        self.first_stage: Ints = np.zeros(0, np.int64)  # the columns that the result names

    def begin_with(self, x: Floats) -> None:
        """Offer the search a solution that is known to be feasible."""
        objective = check(self.program, x).objective
        self.adopt(Checked(self.sign * objective, objective, x))

    def adopt(self, checked: Checked | None) -> None:
        """Offer the search a solution that has passed its check elsewhere."""
        if checked and (self.checked is None or checked.value < self.checked.value):
            self.checked = checked
            self.search.offer(checked.value, lambda: checked.x, checked.finder)

    def passes(self) -> bool:
        """Whether the incumbent, if there is one, is feasible and has the value that the search believes."""
        if self.checked and self.checked.value == self.search.best:
            return True
        finder, (value, x) = self.search.claims()[0].method, self.search.incumbent()
        if x is None:
            return True
        if x.shape != self.program.cost.shape:
            return False
        verdict = check(self.program, x, self.sign * value)
        if verdict.accepted:
            self.checked = Checked(value, verdict.objective, x, finder)
        return verdict.accepted

    def result(self, structure: Structure, unfinished: Status, began: float) -> Result:
        """The result so far. Its status is `unfinished` unless the search is done."""
        search = self.search
        # Read in this order, the claims hold even while the search goes on: it only ever improves.
        done, unbounded, bound = search.done, search.best == -math.inf, search.bound
        prices = dict(search.prices)
        if not self.passes():
            done, bound, prices = False, -math.inf, {}
        found = None if unbounded else self.checked
        if unbounded or (done and not found):
            status, bound, prices = Status.UNBOUNDED if unbounded else Status.INFEASIBLE, -math.inf, {}
        else:
            status = Status.OPTIMAL if done else unfinished
        if found and found.value - bound <= search.step / 2:
            bound = self.sign * found.objective  # the objective takes no value in between
        elif found:
            bound = min(bound, self.sign * found.objective)
        known, names = math.isfinite(bound), self.program.column_names
        return Result(
            status=status,
            objective=found.objective + 0.0 if found else None,
            bound=self.sign * bound + 0.0 if known else None,
            gap=relative_gap(found.objective, self.sign * bound) if found and known else None,
            x=found.x if found else None,
            seconds=perf_counter() - began,
            method=search.method or "none",
            structure=structure,
            first_stage={names[j]: float(found.x[j]) for j in self.first_stage.tolist()} if found else {},
            column_names=names,
            prices={
                self.program.row_names[row]: self.sign * float(prices[row]) + 0.0 for row in sorted(prices)
            },
        )

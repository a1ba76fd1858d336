"""What follows a solve when it is asked for: duals, a conflict, or a ray."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from brickwork.blockwise import Partition
from brickwork.conflicts.evident import crossed_bounds
from brickwork.conflicts.explanation import explain_infeasible
from brickwork.duals.certificate import reduced_costs
from brickwork.duals.recovery import recover_duals
from brickwork.highs.rays import improving_ray
from brickwork.model.checker import check
from brickwork.model.derived import is_linear
from brickwork.model.duals import Duals
from brickwork.model.result import Result, Status
from brickwork.model.tolerances import SMALLEST_GAP
from brickwork.racing import Contest, solve_aside
from brickwork.reformulation.branching import Branching
from brickwork.search.audit import Audit
from brickwork.search.settings import Settings
from brickwork.search.state import Search
from brickwork.search.supervision import supervise

# The search for a small conflict gets this many times the time of the proof, and at least the seconds below.
PROOFS_OF_TIME = 10
LEAST_SECONDS = 10.0
# One of its tests gets at most this share of that.
TEST_SHARE = 0.2


class Diagnosis:
    def __init__(self, audit: Audit, solver: Contest | Branching, settings: Settings) -> None:
        self.audit, self.solver, self.settings = audit, solver, settings
        self.solve = partial(solve_aside, settings)

    def duals(self) -> Duals | None:
        """Finding them may improve the solution, which the audit then takes."""
        audit, checked, found = self.audit, self.audit.checked, list[Duals]()
        if checked is None or audit.search.best == -math.inf:
            return None

        def work(search: Search) -> None:
            search.prices = audit.search.prices
            search.offer(checked.value, lambda: checked.x)
            search.raise_bound(audit.search.bound)
            partition = self._partition() if is_linear(search.program) else None
            known = self.solver.highs_answer.row_prices if self.solver.highs_answer else None
            if optimum := recover_duals(search, partition, known, self.solve):
                verdict = check(search.program, optimum.x)
                if verdict.accepted and verdict.objective < checked.value - SMALLEST_GAP * abs(checked.value):
                    audit.begin_with(optimum.x)
                of_columns = audit.sign * reduced_costs(search.program, optimum.duals) + 0.0
                found.append(Duals(audit.sign * optimum.duals + 0.0, of_columns, audit.program.row_names))

        self._run(work)
        audit.search.log.note("duals: certified" if found else "duals: none were found in time")
        return found[0] if found else None

    def explained(self, result: Result) -> Result:
        """Crossed bounds are named even unasked."""
        results = [result]

        def find_conflict(search: Search) -> None:
            conflict = explain_infeasible(search, self._partition(), self.solve, TEST_SHARE * seconds)
            results.append(replace(result, conflict=conflict))

        def find_ray(search: Search) -> None:
            names = self.audit.program.column_names
            if (ray := improving_ray(self.solver.unbounded_part, search)) is not None:
                steps = {names[j]: float(ray[j]) for j in np.flatnonzero(ray[: len(names)]).tolist()}
                results.append(replace(result, ray=steps))

        seconds = max(PROOFS_OF_TIME * result.seconds, LEAST_SECONDS)
        if result.status == Status.INFEASIBLE and (crossed := crossed_bounds(self.audit.program)):
            return replace(result, conflict=crossed)
        if self.settings.explain and result.status == Status.INFEASIBLE:
            self._run(find_conflict, seconds)
        elif self.settings.explain and result.status == Status.UNBOUNDED:
            self._run(find_ray)
        return results[-1]

    def _partition(self) -> Partition | None:
        return Partition.of(self.solver.structured, self.solver.found)

    def _run(self, work: Callable[[Search], None], seconds: float = math.inf) -> None:
        search = self.audit.search.aside(seconds)
        supervise(partial(work, search), search)

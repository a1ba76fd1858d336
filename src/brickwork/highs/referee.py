"""Follows calls of HiGHS on one program, and keeps only the solutions and bounds that can be believed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from brickwork.highs.translation import Translation
from brickwork.model.arrays import Floats
from brickwork.model.checker import check
from brickwork.model.tolerances import HIGHS_NOISE, HIGHS_RELATIVE_NOISE, ROUNDING, ZERO_DISTANCE
from brickwork.search.state import Search, objective_step


@dataclass(frozen=True, kw_only=True)
class Goal:
    """What the caller wants, and how it follows the search."""

    relative_gap: float
    absolute_gap: float
    cutoff: float
    enough: float
    until: Callable[[], bool] | None
    on_solution: Callable[[float, Floats], None] | None
    on_bound: Callable[[float], object] | None
    shares_solutions: bool  # whether the search's incumbent is one of this program, and may change meanwhile


@dataclass
class Referee:
    """Hears values of the translated program, and holds values of its source."""

    translation: Translation
    search: Search
    goal: Goal
    x: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    rejected: Floats | None = field(default=None, repr=False)  # the last solution, if it failed the check
    misled: bool = False  # whether a solution failed it even as HiGHS gave it, and none has passed since

    def consider(self, x: Floats) -> bool:
        """Keep a solution of the source if it is wanted, and tell whether it is feasible."""
        verdict = check(self.translation.source, x)
        if verdict.accepted and verdict.objective < min(self.objective, self.goal.cutoff):
            self.x, self.objective = x, verdict.objective
            if self.goal.on_solution:
                self.goal.on_solution(verdict.objective, x)
        return verdict.accepted

    def prove(self, bound: float) -> None:
        bound = min(self.translation.trusted(bound), self.goal.cutoff, self.objective)
        if self.translation.faithful and not self.misled and bound > self.bound:
            self.bound = bound
            if self.goal.on_bound:
                self.goal.on_bound(bound)

    def hear_solution(self, x: Floats) -> None:
        if len(x) == len(self.translation.program.cost):
            self.rejected = None if self.consider(self.translation.restrict(x)) else x
            self.misled = self.rejected is not None and not check(self.translation.program, x).accepted
            if self.misled and self.goal.shares_solutions:
                self.bound = self.search.bound = -math.inf

    def new_start(self) -> Floats | None:
        if not (self.goal.shares_solutions and self.search.best < self.objective):
            return None
        self.objective, self.x = self.search.incumbent()
        return None if self.x is None else self.translation.extend(self.x)

    def hear_bound(self, bound: float) -> None:
        # A bound at the cutoff says that there is no solution, which must wait to be confirmed.
        if (bound := bound / self.translation.cost_scale) < self.goal.cutoff:
            self.prove(bound)

    def pause(self) -> None:
        if self.search.workers.paused:
            self.search.workers.rest()

    def wants_stop(self) -> bool:
        if self.search.stopped or self.objective <= self.goal.enough:
            return True
        return self.goal.until is not None and self.goal.until()

    @property
    def closed(self) -> bool:
        """Whether the bound is within the asked gap of the best solution, or of the cutoff."""
        value = min(self.objective, self.goal.cutoff)
        if value <= self.bound or math.isinf(value):
            return value <= self.bound
        allowed = max(self.goal.absolute_gap, self.goal.relative_gap * abs(value), ZERO_DISTANCE)
        if value - self.bound <= allowed + ROUNDING * abs(value):
            return True
        step = objective_step(self.translation.source) if self.x is not None else 0.0
        return value - self.bound < step - highs_noise(self.bound, step)


def highs_noise(bound: float, step: float) -> float:
    """What to take off HiGHS's bound before it is rounded up to a multiple of `step`."""
    return min(HIGHS_NOISE + HIGHS_RELATIVE_NOISE * abs(bound), step / 2)

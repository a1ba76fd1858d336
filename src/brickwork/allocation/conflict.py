"""Names limits that cannot be met together."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from brickwork.allocation.problem import Problem
from brickwork.model.arrays import Ints
from brickwork.model.summary import number
from brickwork.model.tolerances import FEASIBILITY, ROUNDING
from brickwork.search.settings import Settings
from brickwork.solving import Job

# The search for a small conflict gets this many times the time of the proof, and at least the seconds below.
PROOFS_OF_TIME = 10
LEAST_SECONDS = 10.0


def conflicting_limits(problem: Problem, settings: Settings, proof_seconds: float) -> tuple[str, ...]:
    """Limits of an infeasible problem that are proved to conflict. Given time, none can be left out."""
    if alone := _out_of_reach(problem):
        return (alone,)
    seconds = min(max(PROOFS_OF_TIME * proof_seconds, LEAST_SECONDS), settings.seconds - proof_seconds)
    sides = np.flatnonzero(np.isfinite(np.concatenate(problem.limits)))
    narrowing = _Narrowing(problem, settings, perf_counter() + seconds)
    return tuple(_stated(problem, side) for side in np.sort(narrowing.needed(sides[:0], sides)).tolist())


def _stated(problem: Problem, side: int) -> str:
    """Sides are numbered through the lower limits, then through the upper ones."""
    upper, row = divmod(side, problem.accounts)
    return f"{problem.name(row)} {'<=' if upper else '>='} {number(problem.limits[upper][row])}"


def _out_of_reach(problem: Problem) -> str:
    """An overall limit that no choice meets, with the nearest that one comes."""
    for ledger, row in zip(problem.ledgers, problem.first_rows, strict=False):
        for upper, sign in enumerate((1, -1) if ledger.keys is None else ()):
            best = problem.best_values(sign * ledger.usage)
            if best.sum() + FEASIBILITY + ROUNDING * np.abs(best).sum() < sign * problem.limits[upper][row]:
                nearest = f"the {'least' if upper else 'most'} possible is {number(sign * best.sum())}"
                return f"{_stated(problem, upper * problem.accounts + row)} ({nearest})"
    return ""


class _Narrowing:
    """Junker's QuickXplain. A test without a proof counts as feasible, which only keeps more limits."""

    def __init__(self, problem: Problem, settings: Settings, deadline: float) -> None:
        self.problem, self.settings, self.deadline = problem, settings, deadline

    def needed(self, kept: Ints, sides: Ints) -> Ints:
        """Those of `sides` that must join `kept` for a conflict, given that all of them make one."""
        if len(sides) <= 1 or perf_counter() >= self.deadline:
            return sides
        first, second = np.array_split(sides, 2)
        with_first = np.concatenate([kept, first])
        if self._infeasible(with_first):
            return self.needed(kept, first)
        second = self.needed(with_first, second)
        with_second = np.concatenate([kept, second])
        if self._infeasible(with_second):
            return second
        return np.concatenate([self.needed(with_second, first), second])

    def _infeasible(self, sides: Ints) -> bool:
        if (seconds := self.deadline - perf_counter()) <= 0:
            return False
        limits = np.repeat([-np.inf, np.inf], self.problem.accounts)
        limits[sides] = np.concatenate(self.problem.limits)[sides]
        program = self.problem.with_limits(*np.split(limits, 2))
        # Any solution settles the question, so any gap will do. The costs stay, since they break ties.
        settings = replace(self.settings, gap=1e9, time_limit=seconds / 2, progress=False, log=())
        status = Job(program, settings).run().status
        if status == "interrupted":
            self.deadline = 0
        return status == "infeasible"

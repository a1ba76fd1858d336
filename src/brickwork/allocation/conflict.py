"""Names limits that cannot be met together."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from brickwork.allocation.problem import Problem
from brickwork.conflicts.quickxplain import needed
from brickwork.diagnosis import LEAST_SECONDS, PROOFS_OF_TIME
from brickwork.model.arrays import Ints
from brickwork.model.summary import number
from brickwork.model.tolerances import FEASIBILITY, ROUNDING
from brickwork.search.settings import Settings
from brickwork.solving import Job


def conflicting_limits(problem: Problem, settings: Settings, proof_seconds: float) -> tuple[str, ...]:
    """Limits of an infeasible problem that are proved to conflict. Given time, none can be left out."""
    if alone := _out_of_reach(problem):
        return (alone,)
    seconds = min(max(PROOFS_OF_TIME * proof_seconds, LEAST_SECONDS), settings.seconds - proof_seconds)
    sides = np.flatnonzero(np.isfinite(np.concatenate(problem.limits)))
    narrowing = _Narrowing(problem, settings, perf_counter() + seconds)
    return tuple(_stated(problem, side) for side in np.sort(narrowing.needed(sides)).tolist())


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
    """A test without a proof counts as feasible, which only keeps more limits."""

    def __init__(self, problem: Problem, settings: Settings, deadline: float) -> None:
        self.problem, self.settings, self.deadline = problem, settings, deadline

    def needed(self, sides: Ints) -> Ints:
        return needed(sides, self._infeasible, lambda: perf_counter() >= self.deadline)

    def _infeasible(self, sides: Ints) -> bool:
        if (seconds := self.deadline - perf_counter()) <= 0:
            return False
        limits = np.repeat([-np.inf, np.inf], self.problem.accounts)
        limits[sides] = np.concatenate(self.problem.limits)[sides]
        program = self.problem.with_limits(*np.split(limits, 2))
        # Any solution settles the question, so any gap will do. The costs stay, since they break ties.
        settings = replace(self.settings, gap=1e9, time_limit=seconds / 2, progress=False, log=None)
        status = Job(program, settings).run().status
        if status == "interrupted":
            self.deadline = 0
        return status == "infeasible"

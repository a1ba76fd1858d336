"""The usual rule of thumb, to compare with: take options in order of gain for their cost while they fit."""

import numpy as np

from brickwork._kernels import greedy_pass
from brickwork.allocation.problem import Problem
from brickwork.model.arrays import Floats, Ints
from brickwork.model.checker import check
from brickwork.model.program import Program
from brickwork.model.tolerances import ROW_SLACK


def greedy_choice(problem: Problem, program: Program) -> Ints | None:
    """The rows that the rule chooses within the limits of `program`, or None if it misses one.

    An option's cost is the sum of its shares of the upper limits. Each owner starts with nothing, or with
    its cheapest option, and moves up whenever a better one fits. Lower limits are served first.
    """
    usage, gain, owner = problem.usage, problem.gain, problem.owner
    lower, upper = program.row_lower[: problem.accounts], program.row_upper[: problem.accounts]
    columns = usage.tocsc()
    cost = np.asarray(_shares(upper) @ usage)
    held = problem.best_options(-cost)

    def added(values: Floats) -> Floats:
        """What each option adds to the one that its owner holds."""
        return values - np.where(held < 0, 0, values[held])[owner]

    def used() -> Floats:
        return np.asarray(usage @ problem.indicator(held[held >= 0]))

    def sweep(benefit: Floats, sacrifice: Floats, repairing: bool) -> Ints:
        useful = np.flatnonzero(benefit > 0)
        order = useful[np.argsort(sacrifice[useful] / benefit[useful])]
        entries = columns.indptr, columns.indices, columns.data
        limits = lower - ROW_SLACK, upper + ROW_SLACK
        return greedy_pass(order, owner, gain, *entries, *limits, held, used(), repairing)

    if (short := used() < lower).any():
        held = sweep(added(np.asarray(np.where(short, _shares(lower), 0) @ usage)), -added(gain), True)
    held = sweep(added(gain), added(cost), False)
    chosen = np.sort(held[held >= 0])
    return chosen if check(program, problem.indicator(chosen)).accepted else None


def _shares(limits: Floats) -> Floats:
    """What one unit is of each limit."""
    return 1 / np.where(limits == 0, 1, np.abs(limits))

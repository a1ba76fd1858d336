"""When the objective is one integer column, as a makespan is, fixing it may leave knapsacks as bricks."""

from collections.abc import Callable
from functools import partial

import numpy as np

from brickwork.model.fixed_columns import FixedColumns
from brickwork.search.state import Search
from brickwork.structure.detection import Decomposition, knapsack_reading

# An objective with so few values left is tried at each in turn.
MOST_VALUES = 8


def tries_each_value(search: Search, solve: Callable[[Decomposition, Search], None]) -> bool:
    """Whether that has ended the search."""
    program = search.program
    costly = np.flatnonzero(program.cost)
    if (
        len(costly) != 1
        or not program.integer[column := costly[0]]
        or search.best - search.bound > MOST_VALUES * search.step
    ):
        return False
    while not search.done:
        value = np.rint([(search.bound - program.offset) / program.cost[column]])
        fixed = FixedColumns.of(program, costly, value)
        if not (program.lower[column] <= value[0] <= program.upper[column]) or not (
            reading := knapsack_reading(fixed.program)
        ):
            return False
        search.log.note(f"with the objective at {search.bound:g}: {reading.summary}")
        solve(reading, inner := search.beside(fixed.program))
        if (x := inner.solution()) is not None:
            search.offer(inner.best, partial(fixed.restored, x))
        if not inner.done:
            return False
        search.raise_bound(search.bound + search.step * (x is None))
    return True

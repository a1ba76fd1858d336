"""What HiGHS gets when the engine can do no more."""

import numpy as np

from brickwork.highs.whole import solve_with_highs
from brickwork.model.program import Program
from brickwork.model.segments import positions
from brickwork.nfold.colgen.lagrangian import LagrangianBound
from brickwork.nfold.colgen.pool import ColumnPool


def finish_with_highs(pool: ColumnPool, dual: LagrangianBound) -> None:
    if (narrowed := _narrowed(pool, dual)) is not None:
        solve_with_highs(pool.search, narrowed)


def _narrowed(pool: ColumnPool, dual: LagrangianBound) -> Program | None:
    """The program with each listed brick fixed that has only one point in any better solution."""
    program, table, bricks = pool.search.program, dual.table, pool.formulation.bricks
    open_points = (dual.reduced < pool.search.best - dual.bound) | table.blends
    decided = np.add.reduceat(open_points, table.starts[:-1], dtype=int) == 1
    decided[pool.generated_kinds] = decided[table.rays] = False
    decided &= (table.count == 1) & (np.bincount(table.owner)[table.owner] == 1)
    if not decided.any():
        return None
    owners = table.owner[decided]
    places = positions(bricks.starts[owners], np.diff(bricks.starts)[owners])
    values = table.values[dual.best[decided]].sum(axis=0)[places]
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[bricks.order[places]] = upper[bricks.order[places]] = values
    return program._with(lower=lower, upper=upper)

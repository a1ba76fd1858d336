"""When there are no best prices: the proof that the program is infeasible or unbounded."""

import math
from collections.abc import Callable

import numpy as np

from brickwork.highs.instance import lp_tolerances
from brickwork.highs.run import run_highs
from brickwork.model.derived import without_cost
from brickwork.model.program import Program
from brickwork.model.tolerances import LP_TOLERANCE
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.search.rays import is_improving_ray, ray_program
from brickwork.search.state import Search, Stalled


def settle_without_prices(pool: ColumnPool, rays_pay: bool, solve: Callable[[Search], None]) -> None:
    """Prove the program infeasible or unbounded, by running `solve` on it without its costs."""
    search, program = pool.search, pool.search.program
    if not program.cost.any() or (rays_pay and not _has_improving_ray(pool)):
        raise Stalled("the prices run away")
    inner = search.beside(without_cost(program))
    solve(inner)
    x = inner.solution()
    if inner.bound == math.inf:
        search.raise_bound(math.inf)
    elif x is not None and rays_pay:
        search.declare_unbounded()
    elif x is not None:
        search.offer(float(program.cost @ x) + program.offset, lambda: x)


def _has_improving_ray(pool: ColumnPool) -> bool:
    """Whether the bricks' rays add up to one that no linking row blocks, checked on the program itself."""
    table, linking = pool.table, pool.linking
    steps = table.starts[table.rays] + 1
    combined = Program(table.cost[steps], table.usage[steps].T, linking.lower, linking.upper)
    amounts = run_highs(ray_program(combined), pool.search, options=lp_tolerances(LP_TOLERANCE)).x
    if amounts is None:
        return False
    direction = np.empty(len(pool.formulation.bricks.cost))
    direction[pool.formulation.bricks.order] = np.asarray(table.values[steps].T @ amounts)
    size = np.abs(direction).max()
    return bool(size) and is_improving_ray(ray_program(pool.search.program), direction / size)

"""Directions along which a program's objective falls without end."""

from collections.abc import Callable

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.model.checker import check
from brickwork.model.derived import without_cost
from brickwork.model.program import Program
from brickwork.model.tolerances import RAY_SLACK
from brickwork.search.state import Search, Stalled


class MaybeUnbounded(Stalled):
    """An engine's relaxation seems to fall without end."""


def settle_unbounded(search: Search, solve: Callable[[Search], None]) -> None:
    """Look for a ray and a solution, each of which is a bounded program for `solve`."""
    rays = search.beside(ray_program(search.program))
    solve(rays)
    if (ray := rays.solution()) is None or not is_improving_ray(rays.program, ray):
        return
    solve(feasible := search.beside(without_cost(search.program)))
    if (x := feasible.solution()) is not None and check(search.program, x).accepted:
        search.declare_unbounded()
    elif feasible.bound == np.inf:
        search.raise_bound(np.inf)


def ray_program(program: Program) -> Program:
    """The linear program over the directions, of length at most 1, that no bound or row ever blocks.

    A feasible mixed-integer program is unbounded exactly when its relaxation has such a direction of
    negative cost: a multiple of the direction is integral, and clears every semi-continuous gap.
    """
    continuous = np.zeros_like(program.integer)
    return program._with(
        offset=0.0,
        row_lower=np.where(program.row_lower == -np.inf, -np.inf, 0.0),
        row_upper=np.where(program.row_upper == np.inf, np.inf, 0.0),
        lower=np.where((program.lower == -np.inf) & (program.upper > -np.inf), -1.0, 0.0),
        upper=np.where((program.upper == np.inf) & (program.lower < np.inf), 1.0, 0.0),
        integer=continuous,
        semicontinuous=continuous,
    )


def is_improving_ray(rays: Program, direction: Floats) -> bool:
    """Check a solution of a ray program. A ray has no scale, so no tolerance here is absolute."""
    direction = direction.clip(rays.lower, rays.upper)
    return _holds(rays, direction) or _holds(rays, np.where(np.abs(direction) > RAY_SLACK, direction, 0))


def _holds(rays: Program, direction: Floats) -> bool:
    change = np.asarray(rays.matrix @ direction)
    slack = RAY_SLACK * np.asarray(abs(rays.matrix) @ np.abs(direction))
    unblocked = (change >= rays.row_lower - slack) & (change <= rays.row_upper + slack)
    costs = rays.cost * direction
    return bool(unblocked.all() and costs.sum() < -RAY_SLACK * np.abs(costs).sum())

"""The `--method` names of `solve` that run the thesis's algorithms."""

import math

import numpy as np

from brickwork.model.errors import InputError
from brickwork.model.result import Status
from brickwork.search.state import Search
from brickwork.theory.exact.limit import stopped_by
from brickwork.theory.exact.rationals import Vector, inner, rational
from brickwork.theory.exact.results import OutOfReach, Watcher
from brickwork.theory.exact.rounds import Meter
from brickwork.theory.running import Methods, admitted, conclude


def solve_as_published(method: str, search: Search) -> None:
    """Solve the program of `search` by `parametric`, `proximity` or `enumeration`, in exact arithmetic."""
    source, linear = search.program, method == "parametric"
    if linear and source.integer.any():
        raise InputError(
            "the method 'parametric' solves linear programs: add --relax (relax=True), "
            "or use 'proximity' or 'enumeration' for the integer program"
        )
    with stopped_by(search.check):  # the result is checked in floats, where a bound from 1e20 on is infinite
        program = admitted(source, not linear, f"the method '{method}'", huge_bounds=False)
    offset, width, given = rational(source.offset), len(program.cost), search.best
    search.method = method

    def value(x: Vector) -> float:
        return float(offset + inner(program.cost, x[:width]))  # slack columns come last

    def offer(x: Vector) -> None:
        search.offer(value(x), lambda: np.array([float(entry) for entry in x[:width]]))

    watcher = Watcher(
        offer, lambda bound: search.raise_bound(math.nextafter(float(offset + bound), -math.inf))
    )
    try:
        with stopped_by(search.check):
            x = conclude(getattr(Methods(), method), program, Meter(), watcher)
    except OutOfReach:
        if search.best == given:
            raise
        return  # the solution that it found stands, with its gap
    if not isinstance(x, Status):
        offer(x)
        search.raise_bound(value(x))
    elif x == Status.UNBOUNDED:
        search.declare_unbounded()
    elif math.isinf(given):  # a start that is feasible only within the tolerances is not proved optimal
        search.raise_bound(math.inf)

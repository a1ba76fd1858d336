"""`milp`, which takes and returns what `scipy.optimize.milp` does."""

import math
import sys
import warnings
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, OptimizeWarning

from brickwork.highs.instance import accepts_option
from brickwork.model.arrays import Floats
from brickwork.model.claimed_size import check_claimed_size
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.result import Result, Status
from brickwork.model.tolerances import INFINITE
from brickwork.search.settings import Settings
from brickwork.solving import Job

SCIPY_GAP = 1e-4
# SciPy's options and their types. None may be negative.
OPTIONS: dict[str, type] = {
    "disp": Integral,
    "presolve": Integral,
    "node_limit": Integral,
    "time_limit": Real,
    "mip_rel_gap": Real,
}
ENDINGS = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.INTERRUPTED: (1, "Interrupted."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
    Status.APPROXIMATE: (4, "Numerical difficulties left the gap open."),
}


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> OptimizeResult:
    """Minimise `c @ x`, as `scipy.optimize.milp` does, but block by block if the program has blocks.

    Parameters
    ----------
    c
        The cost of each column.
    integrality
        For each column or for all: 0 continuous, 1 integer, 2 semi-continuous, 3 semi-integer.
    bounds
        A `Bounds`, or its arguments. The default is `0 <= x`.
    constraints
        A `LinearConstraint`, its arguments, or a sequence of either.
    options
        `disp`, `presolve`, `time_limit`, `node_limit` and `mip_rel_gap` (default 1e-4). Others go to HiGHS,
        with a warning. They, `presolve` and `node_limit` steer only HiGHS's side of the race, except that
        `mip_abs_gap` ends both.

    Returns
    -------
    OptimizeResult
        With `status` (0 optimal, 1 limit reached, 2 infeasible, 3 unbounded, 4 other), `success`, `message`,
        `x`, `fun`, `mip_dual_bound`, `mip_gap` and `mip_node_count`. The message names the method.

    Examples
    --------
    >>> milp([-10, -13, -7], integrality=1, bounds=(0, 1), constraints=([[4, 6, 3]], 0, 9)).fun
    -20.0
    """
    for name, given in {
        "c": c,
        "integrality": integrality,
        "bounds": bounds,
        "constraints": constraints,
    }.items():
        _check_sizes(f"`{name}`", given)
    cost = _cost(c)
    kinds = _kinds(integrality, len(cost))
    lower, upper = _bounds(bounds, len(cost))
    rows = _rows(constraints, len(cost))
    program = Program(cost, *rows, lower, upper, kinds % 2 == 1, semicontinuous=kinds >= 2)
    settings = _settings(options or {}, is_mip=bool(kinds.any()))
    job = Job(program, settings)
    result = job.run()
    if settings.log:
        print(result)
    answer = job.solver.highs_answer
    return _as_scipy(result, answer.nodes if answer else 0, settings, bool(kinds.any()))


def _check_sizes(name: str, given: Any, depth: int = 2) -> None:
    """Of every array in an argument, before SciPy copies it. A list of numbers holds none."""
    if isinstance(given, Bounds | LinearConstraint):
        given, depth = [getattr(given, "A", None), given.lb, given.ub], 1
    check_claimed_size(name, given)
    if depth and isinstance(given, list | tuple) and not (len(given) > 3 and isinstance(given[0], Real)):
        for part in given:
            _check_sizes(name, part, depth - 1)


def _cost(c: Any) -> Floats:
    if sparse.issparse(c):
        raise InputError("`c` must be a dense array.")
    cost: Floats = np.atleast_1d(c).astype(np.float64)
    if cost.ndim != 1 or not cost.size or not np.isfinite(cost).all():
        raise InputError("`c` must be a one-dimensional array of finite numbers with at least one element.")
    return cost


def _kinds(integrality: Any, columns: int) -> Floats:
    if sparse.issparse(integrality):
        raise InputError("`integrality` must be a dense array.")
    error = InputError("`integrality` must contain integers 0-3 and be broadcastable to `c.shape`.")
    try:
        given = np.asarray(0 if integrality is None else integrality, np.float64)
        kinds: Floats = np.broadcast_to(np.trunc(given), columns)
    except (TypeError, ValueError):
        raise error from None
    if not ((kinds >= 0) & (kinds <= 3)).all():
        raise error
    return kinds


def _bounds(bounds: Any, columns: int) -> tuple[Floats, Floats]:
    if not isinstance(bounds, Bounds):
        try:
            bounds = Bounds(0, np.inf) if bounds is None else Bounds(*bounds)
        except TypeError:
            raise InputError(
                "`bounds` must be convertible into an instance of `scipy.optimize.Bounds`."
            ) from None
    try:
        lower, upper = (np.broadcast_to(side, columns).astype(np.float64) for side in (bounds.lb, bounds.ub))
    except (TypeError, ValueError):
        raise InputError(
            "`bounds.lb` and `bounds.ub` must contain reals and be broadcastable to `c.shape`."
        ) from None
    return lower, upper


def _rows(constraints: Any, columns: int) -> tuple[Any, Floats, Floats]:
    try:
        parts = _constraints(constraints)
    except (TypeError, ValueError) as error:
        raise InputError(
            "`constraints` (or each element within `constraints`) must be convertible into an instance of "
            "`scipy.optimize.LinearConstraint`."
        ) from error
    if not parts:
        return np.zeros((0, columns)), np.zeros(0), np.zeros(0)
    if any(part.A.shape != (np.size(part.lb), columns) for part in parts):
        raise InputError("The shape of `A` must be (len(b_l), len(c)).")
    matrices = [sparse.csr_array(part.A) for part in parts]
    return (
        sparse.vstack(matrices, format="csr") if len(parts) > 1 else matrices[0],
        np.concatenate([np.atleast_1d(part.lb) for part in parts]),
        np.concatenate([np.atleast_1d(part.ub) for part in parts]),
    )


def _constraints(given: Any) -> list[Any]:
    if not given:
        return []
    if isinstance(given, LinearConstraint):
        return [given]
    given = list(given)
    if len(given) == 3:
        # Three things are either one constraint's arguments or three constraints.
        try:
            return [LinearConstraint(*given)]
        except (TypeError, ValueError):
            pass
    return [part if isinstance(part, LinearConstraint) else LinearConstraint(*part) for part in given]


def _settings(options: Mapping[str, Any], is_mip: bool) -> Settings:
    """As in SciPy, an option that cannot be used draws a warning and keeps its default."""
    if unknown := set(options) - set(OPTIONS):
        message = f"Unrecognized options detected: {unknown}. These will be passed to HiGHS verbatim."
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    usable = {}
    for name, given in options.items():
        value = given.item() if isinstance(given, np.generic) else given
        if value is not None and _usable(name, value):
            usable[name] = value
        elif value is not None:
            warnings.warn(f"The option {name}={value!r} is not valid, and is ignored.", OptimizeWarning, 3)
    gap = min(usable.get("mip_rel_gap", SCIPY_GAP), INFINITE)
    return Settings(
        gap=gap if is_mip else 0.0,
        abs_gap=min(usable.get("mip_abs_gap", 0.0), INFINITE) if is_mip else None,
        time_limit=usable.get("time_limit"),
        threads=usable.get("threads") or None,
        log=[sys.stdout] * bool(usable.get("disp")),
        node_limit=usable.get("node_limit"),
        presolve=bool(usable.get("presolve", True)),
        highs_options={name: value for name, value in usable.items() if name in unknown - {"mip_abs_gap"}},
    )


def _usable(name: str, value: Any) -> bool:
    if name in OPTIONS:
        return isinstance(value, OPTIONS[name]) and cast(float, value) >= 0
    return accepts_option(name, value)


def _as_scipy(result: Result, nodes: int, settings: Settings, is_mip: bool) -> OptimizeResult:
    status, message = ENDINGS[result.status]
    if result.status == Status.TIME_LIMIT and result.seconds < settings.seconds:
        message = "Iteration limit reached."
    solved_mip = is_mip and result.x is not None
    fields: Any = OptimizeResult()
    fields.update(
        status=status,
        message=f"{message} (brickwork, method {result.method})",
        success=status == 0,
        x=result.x,
        fun=result.objective,
        mip_node_count=nodes if solved_mip else None,
        mip_dual_bound=(-math.inf if result.bound is None else result.bound) if solved_mip else None,
        mip_gap=(math.inf if result.gap is None else result.gap) if solved_mip else None,
    )
    return cast(OptimizeResult, fields)

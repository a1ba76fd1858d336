"""What the plug-ins for PuLP, Pyomo and CVXPY do alike."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TextIO

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.model.derived import is_linear
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.result import Result
from brickwork.model.warning import warn
from brickwork.search.settings import Settings
from brickwork.search.start import Start
from brickwork.solving import solve_model

ARGUMENTS = ("gap", "abs_gap", "time_limit", "threads", "method", "seed", "duals", "explain")
# HiGHS's names work too, so that switching solvers changes one line.
HIGHS_NAMES = {"mip_rel_gap": "gap", "mip_abs_gap": "abs_gap", "random_seed": "seed"}


def solve_arguments(*given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `solve` from a layer's options. Later mappings prevail, and `None` sets nothing."""
    arguments = {}
    for name, value in _entries(given):
        if HIGHS_NAMES.get(name, name) not in ARGUMENTS:
            known = ", ".join([*ARGUMENTS, *HIGHS_NAMES])
            raise InputError(f"brickwork has no option {name!r}; it has {known}")
        arguments[HIGHS_NAMES.get(name, name)] = value
    if arguments.get("threads") == 0:  # which leaves the choice to the solver
        del arguments["threads"]
    return arguments


def _warn_unused(cause: str) -> None:
    warn(f"brickwork goes on without its warm start, because {cause}")


def warm_start(
    values: Sequence[float | None] | Floats, on_failure: Callable[[str], None] = _warn_unused
) -> Start:
    """In these layers a start is a hint, and no error if it cannot be used. `None` is a missing value."""
    return Start(np.array(values, np.float64), on_failure=on_failure)


def solve_for_layer(
    program: Program,
    arguments: Mapping[str, Any],
    log: Sequence[TextIO] | None,
    start: Start | None,
    duals: bool,
) -> Result:
    """`duals` is whether the layer has a place for those of an integer program. Options overrule it."""
    settings = Settings(**{"duals": duals or is_linear(program), **arguments}, log=log)
    return solve_model(program, settings, False, start, None)


def layer_duals(
    program: Program, result: Result, arguments: Mapping[str, Any]
) -> tuple[list[float | None], list[float | None]]:
    """A value, or `None`, for each row and each column.

    A linking row of an integer program gets its price, unless duals were asked for by name. With all
    integers fixed, the dual of such a row is mostly 0, and says nothing of what the row is worth.
    """
    duals = result._duals
    rows: list[float | None] = duals.of_rows.tolist() if duals else [None] * len(program.row_lower)
    if result.prices and not (duals and (is_linear(program) or arguments.get("duals"))):
        rows = [result.prices.get(name, dual) for name, dual in zip(program.row_names, rows, strict=True)]
    return rows, duals.of_columns.tolist() if duals else [None] * len(program.cost)


def _entries(given: Iterable[Mapping[str, Any]]) -> Iterable[tuple[str, Any]]:
    for options in given:
        for name, value in options.items():
            if value is not None:
                yield name, value

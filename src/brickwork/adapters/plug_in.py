"""What the plug-ins for PuLP, Pyomo and CVXPY do alike."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TextIO

from numpy.typing import ArrayLike

from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.result import Result
from brickwork.search.settings import Settings
from brickwork.search.start import InfeasibleStart, checked_start
from brickwork.solving import solve_model

ARGUMENTS = ("gap", "time_limit", "threads", "method", "seed")
# HiGHS's names work too, so that switching solvers changes one line.
HIGHS_NAMES = {"mip_rel_gap": "gap", "random_seed": "seed"}
# An absolute gap only permits stopping sooner, so going on to the relative gap honours it.
WITHOUT_EFFECT = ("mip_abs_gap",)


def solve_arguments(*given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `solve` from a layer's options. Later mappings prevail, and `None` sets nothing."""
    arguments = {}
    for name, value in _entries(given):
        if HIGHS_NAMES.get(name, name) not in ARGUMENTS:
            known = ", ".join([*ARGUMENTS, *HIGHS_NAMES, *WITHOUT_EFFECT])
            raise InputError(f"brickwork has no option {name!r}; it has {known}")
        arguments[HIGHS_NAMES.get(name, name)] = value
    if arguments.get("threads") == 0:  # which leaves the choice to the solver
        del arguments["threads"]
    return arguments


def solve_for_layer(
    program: Program, arguments: Mapping[str, Any], log: Sequence[TextIO], guess: ArrayLike | None = None
) -> Result:
    """Solve. A warm start is a hint in these layers, so a `guess` that is not feasible is passed over."""
    start = None
    if guess is not None:
        with suppress(InfeasibleStart):
            start = checked_start(program, guess)
    return solve_model(program, Settings(**arguments, log=log), False, start, None)


def _entries(given: Iterable[Mapping[str, Any]]) -> Iterable[tuple[str, Any]]:
    for options in given:
        for name, value in options.items():
            if value is not None and name not in WITHOUT_EFFECT:
                yield name, value

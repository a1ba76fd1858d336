"""Takes in a solution that the user already has."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from brickwork.model.arrays import Floats
from brickwork.model.checker import check
from brickwork.model.errors import InputError
from brickwork.model.program import Program


class InfeasibleStart(InputError):
    """The command line adds the name of the file that the start came from."""


def checked_start(program: Program, start: ArrayLike | Mapping[str, float]) -> Floats:
    """A feasible solution from an array, or from values by column name, where missing columns are 0."""
    if isinstance(start, Mapping):
        x = np.zeros_like(program.cost)
        x[_columns(program, start)] = _numbers(list(start.values()), len(start))
    else:
        x = _numbers(start, len(program.cost))
    verdict = check(program, x)
    if verdict.accepted:
        # A start that holds only by leaning on the integrality tolerance could undercut the true optimum.
        x = np.where(program.integer, np.rint(x), x) + 0.0
        verdict = check(program, x)
    if not verdict.accepted:
        others = f" (and {verdict.count - 1} more)" if verdict.count > 1 else ""
        raise InfeasibleStart(f"the start is not feasible: {verdict.worst[0].message}{others}")
    return x


def _columns(program: Program, start: Mapping[str, float]) -> list[int]:
    positions = {name: column for column, name in enumerate(program.column_names) if name in start}
    for name in start:
        if name not in positions:
            raise InputError(f"the start names {name!r}, which is not a column of the program")
    return [positions[name] for name in start]


def _numbers(values: ArrayLike, count: int) -> Floats:
    try:
        numbers = np.array(values).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError("the start must be an array of numbers, or map column names to numbers") from None
    if numbers.shape != (count,):
        raise InputError(f"the start must hold {count} numbers, not an array of shape {numbers.shape}")
    return numbers

"""Takes in a solution that the user already has."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from brickwork.model.arrays import Floats
from brickwork.model.checker import check
from brickwork.model.claimed_size import check_claimed_size
from brickwork.model.errors import InputError
from brickwork.model.program import Program


class InfeasibleStart(InputError):
    """The command line adds the name of the file that the start came from."""


def refuse(message: str) -> None:
    raise InfeasibleStart(message)


@dataclass(frozen=True, eq=False)
class Start:
    """A value for each column, or NaN where it is to be completed."""

    values: Floats
    omits_zeros: bool = False  # whether the missing values are 0, provided that this is feasible
    on_failure: Callable[[str], None] = refuse

    @property
    def is_hint(self) -> bool:
        return self.on_failure is not refuse

    def filled(self, program: Program) -> tuple[Floats, str]:
        """With 0 for each missing value, and what that breaks, if anything."""
        x = np.where(np.isnan(self.values), 0.0, self.values)
        verdict = check(program, x)
        if verdict.accepted:
            # A start that holds only by leaning on the integrality tolerance could undercut the true optimum.
            x = np.where(program.integer, np.rint(x), x) + 0.0
            verdict = check(program, x)
        others = f" (and {verdict.count - 1} more)" if verdict.count > 1 else ""
        return x, "" if verdict.accepted else verdict.worst[0].message + others


def start_of(program: Program, given: Start | ArrayLike | Mapping[str, float]) -> Start:
    """From an array, or from values by column name."""
    if isinstance(given, Start):
        return given
    if not isinstance(given, Mapping):
        check_claimed_size("the start", given)
        return Start(_numbers(given, len(program.cost)))
    values = np.full_like(program.cost, np.nan)
    values[_columns(program, given)] = _numbers(list(given.values()), len(given))
    return Start(values, omits_zeros=True)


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

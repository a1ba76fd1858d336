"""What a solve reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from brickwork.model.arrays import Floats
from brickwork.model.tolerances import ZERO_DISTANCE


class Status(StrEnum):
    """How a solve ended. Each member equals its string."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    APPROXIMATE = "approximate"


@dataclass(frozen=True)
class Structure:
    """The blocks that were found, and how many top-level rows or columns link them."""

    kind: str
    blocks: int
    linking: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The answer to a program. A value that does not exist or is infinite is `None`.

    Attributes
    ----------
    status
        `optimal` (within the asked gap), `infeasible` and `unbounded` are proved.
    objective, x
        The best solution found. It was checked against the program as given.
    bound
        A proved bound on the optimum.
    gap
        The distance between `objective` and `bound`, relative to `objective`.
    seconds
        Wall time, with structure detection and checking.
    method
        What produced the answer: `highs` when the general solver did.
    structure
        `kind`, `blocks` and `linking`, as `brickwork inspect` reports them.
    prices
        For each linking row, by name: how the objective of the relaxation changes when the row's
        limit rises by one. Empty when no engine priced the rows.
    """

    status: Status
    objective: float | None
    bound: float | None
    gap: float | None
    x: Floats | None = field(repr=False)
    seconds: float
    method: str
    structure: Structure
    prices: Mapping[str, float]


def relative_gap(objective: float, bound: float) -> float:
    """The distance between a value and a bound, relative to the value (to the bound, if the value is 0)."""
    distance = abs(objective - bound)
    return 0.0 if distance <= ZERO_DISTANCE else distance / (abs(objective) or distance)

"""What `pack` reports."""

from dataclasses import dataclass, field
from typing import Any

from brickwork.model.arrays import Ints
from brickwork.model.result import Status


@dataclass(frozen=True, eq=False, kw_only=True)
class Packing:
    """A choice of shapes without conflicts.

    Attributes
    ----------
    status
        `optimal` (within the asked gap) is proved. Otherwise `time_limit`, `interrupted` or `approximate`.
    objective, chosen
        The total weight and the row numbers, in rising order. They were checked against the shapes as given.
    bound
        A proved upper bound on the optimum.
    gap
        The distance between `objective` and `bound`, relative to `objective`.
    seconds
        Wall time, with finding the conflicts and checking.
    method
        What produced the answer.
    note
        What else a report should say about the answer. Mostly empty.
    trace
        The `Step`s of a published method, in order: the first 1,000 of each name. Empty for `auto`.
    """

    status: Status
    objective: float
    bound: float
    gap: float
    chosen: Ints = field(repr=False)
    seconds: float
    method: str
    note: str = ""
    trace: tuple[Any, ...] = field(default=(), repr=False, compare=False)

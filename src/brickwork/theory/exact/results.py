"""What an exact algorithm reports, while it runs and when it ends."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from gmpy2 import mpq

from brickwork.model.errors import InputError
from brickwork.model.result import Status
from brickwork.theory.exact.rationals import Vector


class OutOfReach(InputError):
    """The published algorithm would not finish on this input."""


@dataclass(frozen=True)
class Watcher:
    """Is told of solutions and of bounds on the cost, so that a run that is stopped leaves something."""

    solution: Callable[[Vector], None] = lambda x: None
    bound: Callable[[mpq], None] = lambda value: None


NOBODY = Watcher()


@dataclass(frozen=True)
class ExactResult:
    """The answer of a published algorithm, and the work that it took.

    Attributes
    ----------
    status
        `optimal`, `infeasible` and `unbounded` are proved. After `time_limit`, nothing else is reported.
    objective, x
        An optimal solution, or `None`.
    rounds
        Parallel steps: batches of comparisons in which none depends on the answer to another.
    operations
        The comparisons in all rounds.
    """

    status: Status
    objective: Fraction | None
    x: tuple[Fraction, ...] | None
    rounds: int
    operations: int

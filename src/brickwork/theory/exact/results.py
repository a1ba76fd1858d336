"""What an exact algorithm reports, while it runs and when it ends."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

from gmpy2 import mpq

from brickwork.model.errors import InputError
from brickwork.model.result import Status
from brickwork.theory.exact.rationals import Vector
from brickwork.theory.exact.trace import Step


class OutOfReach(InputError):
    """The published algorithm would not finish on this input."""


class Unproved(Exception):
    """A run has ended without a proof. It has the best solution found, and a lower bound on the cost."""

    def __init__(self, x: Vector | None, bound: mpq | None) -> None:
        self.x, self.bound = x, bound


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
        `optimal`, `infeasible` and `unbounded` are proved. After `time_limit`, no solution is reported.
        `approximate` comes from a `radius` that was too small to prove anything.
    objective, x
        An optimal solution, or `None`. If `approximate`, the best that was found, if any was.
    rounds
        Parallel steps: batches of comparisons in which none depends on the answer to another.
    operations
        All of the work: the comparisons in the rounds, and each step between them, such as a point that is
        listed, an entry of a table, or a column that moves in a pivot.
    bound
        A proved bound on the optimum if the status is `optimal` or `approximate`, where one is known.
    trace
        The `Step`s of the run, in order: the first 1,000 of each name.
    """

    status: Status
    objective: Fraction | None
    x: tuple[Fraction, ...] | None
    rounds: int
    operations: int
    bound: Fraction | None = field(default=None, repr=False, compare=False)
    trace: tuple[Step, ...] = field(default=(), repr=False, compare=False)

"""What the tree asks of the relaxation of its nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from brickwork.model.arrays import Floats, Ints

State = TypeVar("State")


@dataclass(frozen=True, eq=False)
class Solved(Generic[State]):
    """A node with `bound` on its solutions below the cutoff. Without `candidates`, it cannot be split."""

    state: State
    bound: float
    candidates: Ints  # the numbers of what may be branched on
    values: Floats  # theirs in the relaxation
    floors: Floats  # bounds that are known for each one's two children: a row for down, and one for up


class Relaxation(Protocol[State]):
    @property
    def batch(self) -> int:
        """How many nodes to split at once. It does not depend on the threads, so neither does the search."""

    @property
    def work(self) -> float:
        """So far, in units of about a second."""

    @property
    def columns(self) -> int:
        """Candidates have lower numbers."""

    @property
    def counts(self) -> str:
        """For the log."""

    @property
    def most_nodes(self) -> int:
        """So many open nodes fit in memory."""

    def solve(self, states: Sequence[State], cutoff: float) -> list[Solved[State] | None]:
        """None for a node with no solution below the cutoff, apart from those that went to the search."""

    def children(self, state: State, candidate: int, value: float) -> tuple[State, State]:
        """With the candidate at most `floor(value)`, and above that."""

"""Inequalities that every choice obeys."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from brickwork import _kernels
from brickwork.model.arrays import Flags
from brickwork.packing.graph import NOTHING, Vertices


@dataclass(frozen=True, eq=False)
class Rows:
    """Row `r` allows `limit[r]` of `members[starts[r]:starts[r + 1]]`. A vertex listed twice counts twice."""

    starts: NDArray[np.int64]
    members: Vertices
    limit: NDArray[np.int32]

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(1, np.int64), NOTHING, NOTHING)

    @classmethod
    def of_cliques(cls, starts: NDArray[np.int64], members: Vertices) -> Self:
        return cls(starts, members, np.ones(len(starts) - 1, np.int32))

    def __len__(self) -> int:
        return len(self.limit)

    @property
    def arrays(self) -> tuple[NDArray[np.int64], Vertices, NDArray[np.int32]]:
        return self.starts, self.members, self.limit

    def __add__(self, other: Self) -> Self:
        return type(self)(
            np.concatenate([self.starts, other.starts[1:] + self.starts[-1]]),
            np.concatenate([self.members, other.members]),
            np.concatenate([self.limit, other.limit]),
        )

    def sums(self, values: NDArray[Any]) -> NDArray[Any]:
        """Each row's sum of its members' `values`. No row is empty."""
        return np.add.reduceat(values[self.members], self.starts[:-1])

    def selected(self, wanted: Flags) -> Self:
        lengths = np.diff(self.starts)
        starts = np.concatenate([[0], np.cumsum(lengths[wanted])])
        return type(self)(starts, self.members[np.repeat(wanted, lengths)], self.limit[wanted])

    def restricted(self, kept: Vertices, taken: Flags) -> tuple[Self, NDArray[np.int32]]:
        """The rows that still bind the `kept` vertices once `taken` is chosen, and their old numbers."""
        number = np.full(len(taken), -1, np.int32)
        number[kept] = np.arange(len(kept))
        everything = np.arange(len(self), dtype=np.int32)
        lists, limit, sources = _kernels.restrict_rows(*self.arrays, everything, number, taken)
        return type(self)(*lists, limit), sources

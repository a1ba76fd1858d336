"""Linear functions of the first stage that bound the scenarios' cost from below."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.program import Program
from brickwork.model.tolerances import ROUNDING, ROW_SLACK

FEASIBILITY_CUT = -1


@dataclass(frozen=True, eq=False)
class Cuts:
    """Cut `k` is `constant[k] + slope[k] @ x`. It is at most the cost of the scenarios in `group[k]`.

    A `FEASIBILITY_CUT` belongs to no group, and is at most 0 at every feasible `x`.
    """

    group: Ints
    constant: Floats
    slope: Floats

    def __len__(self) -> int:
        return len(self.group)

    def __getitem__(self, chosen: Ints | Flags) -> "Cuts":
        return Cuts(self.group[chosen], self.constant[chosen], self.slope[chosen])

    @staticmethod
    def joined(parts: Sequence["Cuts"]) -> "Cuts":
        return Cuts(
            np.concatenate([part.group for part in parts]),
            np.concatenate([part.constant for part in parts]),
            np.concatenate([part.slope for part in parts]),
        )

    @staticmethod
    def of_rows(program: Program) -> "Cuts":
        """The first stage's own rows."""
        rows = program.matrix.toarray()
        constant = np.concatenate([program.row_lower, -program.row_upper])
        cuts = Cuts(np.full(len(constant), FEASIBILITY_CUT), constant, np.concatenate([-rows, rows]))
        return cuts[np.isfinite(constant)]

    def noise(self, reach: Floats) -> Floats:
        """Each cut's rounding error at points no larger than `reach`."""
        return ROUNDING * (np.abs(self.constant) + np.abs(self.slope) @ reach)

    def exclude(self, points: Floats) -> Flags:
        """Which of `points`, given as columns, a feasibility cut rules out."""
        excluded = np.zeros(points.shape[1], bool)
        if len(cuts := self[self.group == FEASIBILITY_CUT]) and points.shape[1]:
            slack = ROW_SLACK + cuts.noise(np.abs(points).max(axis=1)) - cuts.constant
            for slope, limit in zip(cuts.slope, slack, strict=True):
                excluded |= slope @ points > limit
        return excluded

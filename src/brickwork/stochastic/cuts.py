"""Linear functions of the first stage that bound the scenarios' cost from below."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.program import Program
from brickwork.model.segments import owners, positions, starts_of
from brickwork.model.tolerances import FEASIBILITY, ROUNDING, ROW_SLACK

FEASIBILITY_CUT = -1
# Cuts are compared with many points in pieces that fit in the cache.
MOST_VALUES = 2**17


@dataclass(frozen=True, eq=False)
class Cuts:
    """Cut `k` is `constant[k] + slope[k] @ x`. It is at most the cost of the scenarios in `group[k]`.

    A `FEASIBILITY_CUT` belongs to no group, and is at most 0 at every feasible `x`.
    """

    group: Ints
    constant: Floats
    slope: Matrix

    def __len__(self) -> int:
        return len(self.group)

    def __getitem__(self, chosen: Ints | Flags) -> "Cuts":
        # SciPy's own indexing and stacking spend longer on checks than a few cuts take to copy.
        if chosen.dtype == bool and chosen.all():
            return self
        slope = self.slope
        lengths = np.diff(slope.indptr)[chosen]
        entries = positions(slope.indptr[:-1][chosen], lengths)
        parts = slope.data[entries], slope.indices[entries], lengths
        return Cuts(self.group[chosen], self.constant[chosen], _rows(*parts, slope.shape[1]))

    @staticmethod
    def joined(parts: Sequence["Cuts"]) -> "Cuts":
        if len(filled := [part for part in parts if len(part)] or parts[:1]) == 1:
            return filled[0]
        group, constant, values, columns, lengths = (
            np.concatenate(field)
            for field in zip(
                *(
                    (c.group, c.constant, c.slope.data, c.slope.indices, np.diff(c.slope.indptr))
                    for c in filled
                ),
                strict=True,
            )
        )
        return Cuts(group, constant, _rows(values, columns, lengths, parts[0].slope.shape[1]))

    @staticmethod
    def of_rows(program: Program) -> "Cuts":
        """The first stage's own rows."""
        group = np.full(len(program.row_lower), FEASIBILITY_CUT)
        sides = (
            Cuts(group, program.row_lower, -program.matrix),
            Cuts(group, -program.row_upper, program.matrix),
        )
        return Cuts.joined([side[np.isfinite(side.constant)] for side in sides])

    def at(self, points: Floats) -> Floats:
        """At one point, or at several that are given as columns."""
        if points.ndim == 1:
            return np.asarray(self.slope @ points + self.constant)
        return np.asarray(self.slope.toarray() @ points + self.constant[:, None])

    def rounded(self, first: Program) -> "Cuts":
        """A feasibility cut over bounded integers whose entries are multiples of the least can be rounded."""
        slope, constant = self.slope, self.constant
        for cut in np.flatnonzero(self.group == FEASIBILITY_CUT).tolist() if first.integer.any() else ():
            span = slice(slope.indptr[cut], slope.indptr[cut + 1])
            entries, columns = slope.data[span], slope.indices[span]
            reach = np.maximum(np.abs(first.lower[columns]), np.abs(first.upper[columns]))
            if entries.all() and len(entries) and first.integer[columns].all() and np.isfinite(reach).all():
                unit = float(np.abs(entries).min())
                error = float(np.abs(entries - unit * np.rint(entries / unit)) @ reach)
                error += FEASIBILITY * max(unit, 1) + ROUNDING * (
                    abs(constant[cut]) + np.abs(entries) @ reach
                )
                constant = constant.copy()
                constant[cut] = max(constant[cut], unit * np.ceil((constant[cut] - error) / unit) - error)
        return Cuts(self.group, constant, slope)

    def noise(self, reach: Floats) -> Floats:
        """Each cut's rounding error at points no larger than `reach`."""
        sizes = np.bincount(
            owners(self.slope.indptr), np.abs(self.slope.data) * reach[self.slope.indices], len(self)
        )
        return np.asarray(ROUNDING * (np.abs(self.constant) + sizes))

    def exclude(self, points: Floats, slack: float = ROW_SLACK) -> Flags:
        """Which of `points`, given as columns, a feasibility cut rules out."""
        excluded, hard = np.zeros(points.shape[1], bool), self.group == FEASIBILITY_CUT
        if hard.any() and points.shape[1]:
            cuts = self[hard]
            limit = slack + cuts.noise(np.abs(points).max(axis=1)) - cuts.constant
            step = max(MOST_VALUES // len(cuts), 1)
            for begin in range(0, len(excluded), step):
                values = np.asarray(cuts.slope @ points[:, begin : begin + step])
                excluded[begin : begin + step] = (values > limit[:, None]).any(axis=0)
        return excluded


def _rows(values: Floats, columns: Ints, lengths: Ints, width: int) -> Matrix:
    return sparse.csr_array((values, columns, starts_of(lengths)), (len(lengths), width))

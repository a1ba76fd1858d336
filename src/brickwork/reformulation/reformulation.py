"""States ordered sets and indicators as ordinary rows, with bounds that are given or derived."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Floats, Ints
from brickwork.model.derived import without_gaps
from brickwork.model.names import ChosenNames, JoinedNames
from brickwork.model.program import Program
from brickwork.model.segments import owners
from brickwork.model.tolerances import HUGE_NUMBER
from brickwork.reformulation.big_m import switched_rows
from brickwork.reformulation.propagation import implied_bounds
from brickwork.reformulation.windows import Windows
from brickwork.structure.detection import LINKING


@dataclass(frozen=True, eq=False)
class Reformulation:
    """`program` begins with the rows and columns of `source`. Each further column chooses a set's window.

    A constraint that would need a factor of `largest` or more is loose: it is left out, wholly or in part.
    Without loose ones, the two programs have the same solutions that cost at most `cutoff`.
    """

    source: Program
    program: Program
    windows: Windows
    anchors: Ints  # for each further row, a column of `source` in whose block it lies
    loose_sets: Ints
    loose_indicators: Ints
    unbounded: Ints  # the columns whose bounds would tighten those

    @classmethod
    def of(cls, source: Program, cutoff: float = math.inf, largest: float = HUGE_NUMBER) -> Self:
        """`source` minimises, if there is a cutoff."""
        switched = source.matrix[source.indicators.rows]
        wanted = np.union1d(source.sos.columns, switched.indices)
        narrowed = _narrowed(source, wanted, cutoff)
        lower, upper = without_gaps(narrowed).lower, without_gaps(narrowed).upper
        windows = Windows.of(source, lower, upper)
        width = len(source.cost) + len(windows.first)
        of_sets, loose_sets = windows.rows(lower, upper, largest, width)
        base, of_indicators, loose_indicators = switched_rows(source, lower, upper, largest, width)
        added, count = [of_sets, of_indicators], len(windows.first)
        program = Program(
            np.pad(source.cost, (0, count)),
            sparse.vstack([base.matrix, *(rows.matrix for rows in added)], format="csr"),
            np.concatenate([base.row_lower, *(rows.lower for rows in added)]),
            np.concatenate([base.row_upper, *(rows.upper for rows in added)]),
            np.pad(narrowed.lower, (0, count)),
            np.pad(narrowed.upper, (0, count), constant_values=1),
            np.pad(source.integer, (0, count), constant_values=True),
            source.maximize,
            offset=source.offset,
            semicontinuous=np.pad(narrowed.semicontinuous, (0, count)),
            column_names=JoinedNames(source.column_names, ChosenNames(windows.sets.names, windows.owner)),
            row_names=JoinedNames(source.row_names, *(rows.names for rows in added)),
        )
        loose = np.union1d(source.sos[loose_sets].columns, switched[loose_indicators].indices)
        unbounded = loose[~(np.maximum(-lower, upper)[loose] < largest)]
        anchors = np.concatenate([rows.anchors for rows in added])
        return cls(source, program, windows, anchors, loose_sets, loose_indicators, unbounded)

    @property
    def exact(self) -> bool:
        return not (len(self.loose_sets) or len(self.loose_indicators))

    @property
    def remark(self) -> str:
        """Why there must be branching, if there must."""
        if self.exact:
            return ""
        cause = "their rows would need huge factors"
        if len(self.unbounded):
            others = f" (and {len(self.unbounded) - 1:,} more)" if len(self.unbounded) > 1 else ""
            cause = f"column {self.source.column_names[int(self.unbounded[0])]}{others} has no usable bound"
        return (
            f"{len(self.loose_sets) + len(self.loose_indicators):,} of them need branching, because {cause}"
        )

    def extend(self, x: Floats) -> Floats:
        """A solution of `source` as a solution of `program`."""
        return np.concatenate([x, self.windows.chosen_by(x)])

    def row_blocks(self, stated: Ints) -> Ints:
        """The blocks that were stated for the rows of `source`, for all rows."""
        matrix = self.source.matrix
        column_blocks = np.full(len(self.source.cost), LINKING, stated.dtype)
        np.maximum.at(column_blocks, matrix.indices, stated[owners(matrix.indptr)])
        own = stated.max(initial=LINKING) + 1 + np.unique(self.anchors, return_inverse=True)[1]
        known = column_blocks[self.anchors]
        return np.concatenate([stated, np.where(known == LINKING, own, known)]).astype(stated.dtype)


def _narrowed(source: Program, wanted: Ints, cutoff: float) -> Program:
    """With the derived bounds of these columns, on which the new rows rely."""
    derived, bounds = (
        np.array(implied_bounds(source, wanted, cutoff))[:, wanted],
        np.empty((2, len(source.cost))),
    )
    bounds[0], bounds[1] = -np.inf, np.inf
    bounds[:, wanted] = np.where(np.abs(derived) < HUGE_NUMBER, derived, bounds[:, wanted])
    return source._with(
        lower=np.maximum(source.lower, bounds[0]),
        upper=np.minimum(source.upper, bounds[1]),
        semicontinuous=source.semicontinuous & (bounds[0] <= 0) & (bounds[1] >= 0),
    )

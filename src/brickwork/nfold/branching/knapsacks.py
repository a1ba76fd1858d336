"""A formulation whose bricks are all 0-1 knapsacks, as in assignment and location."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from brickwork._kernels import KnapsackBricks, Workers
from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.segments import owners
from brickwork.model.tolerances import ROUNDING
from brickwork.nfold.formulation.formulation import Formulation


@dataclass(frozen=True, eq=False)
class Knapsacks:
    """In the order of the bricks. Linking rows are scaled, and their limits include their tolerance.

    Every solution also meets the knapsack `opening_weight @ opened <= opening_capacity` over the bricks.
    """

    starts: Ints
    opening: Ints  # each brick's opening column, or -1
    capacity: Floats
    cost: Floats
    weight: Floats
    lower: Floats
    upper: Floats
    linking: Matrix
    row_lower: Floats
    row_upper: Floats
    exclusive_row: Ints  # for each column, a row that takes at most one of its columns, or -1
    opening_weight: Floats
    opening_capacity: float
    whole: bool
    rounding: float = ROUNDING

    @classmethod
    def of(cls, formulation: Formulation, workers: Workers) -> Self | None:
        bricks, linking = formulation.bricks, formulation.linking
        if not bricks.integer.all() or bricks.lower.min() < 0:
            return None
        forms = KnapsackBricks(bricks, np.arange(len(bricks)), workers)
        opening, capacity, weight, upper = forms.plain_parts(bricks)
        if np.isnan(capacity).any() or upper.max() > 1:
            return None
        play = linking.tolerance + linking.play(np.asarray(abs(bricks.linking).sum(axis=0)))
        lower_limits, upper_limits = linking.lower - play, linking.upper + play
        rows: Matrix = sparse.csr_array(bricks.linking.T)
        exclusive = _exclusive_rows(rows, upper_limits, owners(bricks.starts), opening)
        opening_weight, opening_capacity = _opening_row(
            rows, lower_limits, upper_limits, opening
        ) or _covering_row(exclusive, lower_limits > 0, weight, capacity)
        whole = all((np.rint(each) == each).all() for each in (weight, capacity, opening_weight))
        opening_capacity += ROUNDING * np.abs(opening_weight).sum()
        return cls(
            *(bricks.starts, opening, capacity, bricks.cost, weight, bricks.lower, upper),
            sparse.csr_array(bricks.linking @ sparse.diags_array(1 / linking.scale)),
            *(lower_limits / linking.scale, upper_limits / linking.scale, exclusive),
            *(opening_weight, float(np.floor(opening_capacity) if whole else opening_capacity), whole),
        )


def _exclusive_rows(rows: Matrix, upper: Floats, brick_of: Ints, opening: Ints) -> Ints:
    """Their columns lie in different bricks, open none, and have no other such row."""
    row_of, columns = owners(rows.indptr), rows.indices
    wrong = (rows.data != 1) | np.isin(columns, opening)
    wrong[1:] |= (row_of[1:] == row_of[:-1]) & (brick_of[columns[1:]] == brick_of[columns[:-1]])
    fits = (np.bincount(row_of, wrong, len(upper)) == 0) & (upper < 2)
    shared = np.bincount(columns, fits[row_of], len(brick_of)) > 1
    fits &= np.bincount(row_of, shared[columns], len(upper)) == 0
    exclusive = np.full(len(brick_of), -1, np.int32)
    exclusive[columns[fits[row_of]]] = row_of[fits[row_of]]
    return exclusive


def _opening_row(rows: Matrix, lower: Floats, upper: Floats, opening: Ints) -> tuple[Floats, float] | None:
    """A linking row that holds only opening columns, such as the number of sites."""
    others = np.bincount(owners(rows.indptr), ~np.isin(rows.indices, opening), len(lower))
    for row in np.flatnonzero((others == 0) & (np.diff(rows.indptr) > 1)):
        entries = np.append(rows[[row]].toarray()[0], 0)[opening]
        return (entries, upper[row]) if upper[row] < np.inf else (-entries, -lower[row])
    return None


def _covering_row(exclusive: Ints, needed: Flags, weight: Floats, capacity: Floats) -> tuple[Floats, float]:
    """The open bricks must hold the lightest column of each row that needs one."""
    lightest = np.full(len(needed) + 1, np.inf)
    np.minimum.at(lightest, exclusive, weight)
    return -capacity, -float(lightest[:-1][needed & np.isfinite(lightest[:-1])].sum())

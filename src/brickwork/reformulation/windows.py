"""Special ordered sets as rows over binary columns."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Floats, Ints
from brickwork.model.names import ChosenNames
from brickwork.model.ordered_sets import OrderedSets
from brickwork.model.program import Program
from brickwork.model.segments import positions
from brickwork.reformulation.rows import Rows, ones_at, scaled_rows


@dataclass(frozen=True, eq=False)
class Windows:
    """A binary column for each place at which a set's nonzeros may lie, of which at most one is 1.

    In an SOS1, a binary member is its own such column, and one that is always 0 needs none.
    """

    sets: OrderedSets  # those that can be broken
    numbers: Ints  # their places among all sets
    first: Ints  # the member at which each new column's window begins
    own: Ints  # the members that are their own
    offset: int  # the first new column

    @classmethod
    def of(cls, source: Program, lower: Floats, upper: Floats) -> Self:
        may_be_nonzero = (lower != 0) | (upper != 0)
        numbers = np.flatnonzero(source.sos.too_wide(may_be_nonzero[source.sos.columns]))
        sets = source.sos[numbers]
        alive, single = may_be_nonzero[sets.columns], sets.widths[sets.owner] == 1
        own = single & alive & (source.integer & (lower >= 0) & (upper <= 1))[sets.columns]
        first, last = (end[sets.owner] for end in sets.spans(alive))
        begins = np.where(single, alive & ~own, (sets.rank >= first) & (sets.rank < last))
        return cls(sets, numbers, np.flatnonzero(begins), np.flatnonzero(own), len(source.cost))

    @property
    def owner(self) -> Ints:
        return self.sets.owner[self.first]

    def chosen_by(self, x: Floats) -> Floats:
        sizes, wide = np.abs(x[self.sets.columns]), self.sets.widths[self.owner] > 1
        held = sizes[self.first] + np.where(wide, sizes.take(self.first + 1, mode="clip"), 0)
        order = np.lexsort((-held, self.owner))
        chosen = np.zeros(len(held))
        chosen[order[np.diff(self.owner[order], prepend=-1) > 0]] = 1
        taken = np.bincount(self.sets.owner[self.own], np.rint(sizes[self.own]), len(self.sets))
        return np.where(taken[self.owner] == 0, chosen, 0.0)

    def rows(self, lower: Floats, upper: Floats, largest: float, width: int) -> tuple[Rows, Ints]:
        """`lower * z <= x <= upper * z`, where `z` sums the windows that hold `x`. Also the loose sets."""
        sets, count = self.sets, len(self.first)
        sizes, new = sets.widths[self.owner], self.offset + np.arange(count)
        shape = len(sets.columns), width
        held = ones_at(positions(self.first, sizes), np.repeat(new, sizes), shape)
        members = ones_at(np.arange(shape[0]), sets.columns, shape)
        choice = ones_at(
            np.append(self.owner, sets.owner[self.own]),
            np.append(new, sets.columns[self.own]),
            (len(sets), width),
        )
        parts, owner, loose = [choice], [np.arange(len(sets))], np.zeros(len(sets), bool)
        for sign, bound in ((1, upper[sets.columns]), (-1, -lower[sets.columns])):
            needed = (bound > 0) & (np.diff(held.indptr) > 0)
            loose[sets.owner[needed & (bound >= largest)]] = True
            at = np.flatnonzero(needed & (bound < largest))
            parts.append(sparse.csr_array(sign * members[at] - scaled_rows(held[at], bound[at])))
            owner.append(sets.owner[at])
        matrix, of_rows = sparse.csr_array(sparse.vstack(parts, format="csr")), np.concatenate(owner)
        low, high = np.full(len(of_rows), -np.inf), np.zeros(len(of_rows))
        # Where some new column can always be chosen, an equation leaves fewer equal solutions to search.
        low[self.owner], high[: len(sets)] = 1, 1
        anchors = sets.columns[sets.starts[of_rows]]
        return Rows(matrix, low, high, ChosenNames(sets.names, of_rows), anchors), self.numbers[loose]

"""Random values and who holds them: an outcome of a distribution, a scenario, or a node of the tree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.scenario_limits import check_value_count
from brickwork.model.segments import positions


@dataclass(frozen=True)
class Values:
    """`holder[k]` has `value[k]` at `site[k]`. They are sorted by holder."""

    holder: Ints
    site: Ints
    value: Floats

    def __len__(self) -> int:
        return len(self.holder)

    def __getitem__(self, chosen: Ints | Flags | slice) -> "Values":
        return Values(self.holder[chosen], self.site[chosen], self.value[chosen])

    @staticmethod
    def joined(pieces: Sequence["Values"]) -> "Values":
        """End to end, which need not be sorted."""
        pieces = [Values(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)), *pieces]
        return Values(
            np.concatenate([piece.holder for piece in pieces]),
            np.concatenate([piece.site for piece in pieces]),
            np.concatenate([piece.value for piece in pieces]),
        )

    def keys(self) -> Ints:
        """One number for each pair of a holder and a site, in their order."""
        distinct, rank = np.unique(self.site, return_inverse=True)
        return self.holder.astype(np.int64) * len(distinct) + rank

    def copied(self, sources: Ints, first: int = 0) -> "Values":
        """Holder `first + i` gets the values of holder `sources[i]`."""
        begins = np.searchsorted(self.holder, sources)
        counts = np.searchsorted(self.holder, sources, side="right") - begins
        check_value_count(int(counts.sum()))
        new = np.repeat(np.arange(len(sources)), counts)
        return replace(self[positions(begins, counts)], holder=new + first)

    def inherited(self, sources: Ints) -> "Values":
        """With the values that each holder lacks taken from its source, and so on up to the source -1."""
        values = self
        while (sources >= 0).any():
            both = Values.joined([values, values.copied(sources)])
            values = both[np.unique(both.keys(), return_index=True)[1]]
            sources = np.where(sources >= 0, sources[sources], -1)
        return values


@dataclass(frozen=True)
class RandomTree:
    """Nodes as `StochasticProgram` numbers them, and the values that they hold, in any order."""

    parent: Ints
    probability: Floats
    values: Values

"""Special ordered sets: lists of columns of which one (SOS1), or two neighbours (SOS2), may be nonzero."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.errors import InputError
from brickwork.model.names import ChosenNames, NumberedNames
from brickwork.model.places import Place, Places
from brickwork.model.segments import owners, positions, starts_of

StatedSet: TypeAlias = tuple[int, Iterable[Place]]


@dataclass(frozen=True, eq=False)
class OrderedSets:
    """Set `s` has the members `columns[starts[s] : starts[s + 1]]`, in order.

    Its nonzeros must lie within one window: `widths[s]` members in a row.
    """

    widths: Ints
    starts: Ints
    columns: Ints
    names: Sequence[str]

    def __len__(self) -> int:
        return len(self.widths)

    def __getitem__(self, chosen: Ints) -> "OrderedSets":
        sizes = np.diff(self.starts)[chosen]
        columns = self.columns[positions(self.starts[chosen], sizes)]
        return OrderedSets(self.widths[chosen], starts_of(sizes), columns, ChosenNames(self.names, chosen))

    @classmethod
    def by_weight(
        cls,
        widths: Ints,
        owner: Ints,
        columns: Ints,
        weights: Floats,
        names: Sequence[str],
        refuse: Callable[[Flags, str], None],
    ) -> Self:
        """Member `k` is `columns[k]` in set `owner[k]`. `refuse` gets the wrong members, and the cause."""
        refuse(~np.isfinite(weights), "the weight of a set's member must be a finite number")
        refuse(_repeated(owner, columns), "a column is in one set twice")
        tied = _repeated(owner, weights) & (widths[owner] > 1)
        refuse(tied, "two members of an SOS2 have the same weight, which leaves their order open")
        sizes = np.bincount(owner, minlength=len(widths))
        return cls(widths, starts_of(sizes), columns[np.lexsort((weights, owner))], names)

    @cached_property
    def owner(self) -> Ints:
        """The set of each member."""
        return owners(self.starts)

    @cached_property
    def rank(self) -> Ints:
        """The place of each member in its set."""
        return np.arange(len(self.columns)) - self.starts[self.owner]

    def spans(self, marked: Flags) -> tuple[Ints, Ints]:
        """The ranks of each set's first and last marked member. Without one, the first is the larger."""
        first, last = np.full(len(self), len(marked)), np.full(len(self), -1)
        np.minimum.at(first, self.owner[marked], self.rank[marked])
        np.maximum.at(last, self.owner[marked], self.rank[marked])
        return first, last

    def too_wide(self, marked: Flags) -> Flags:
        """The sets whose marked members fit in no window."""
        first, last = self.spans(marked)
        return last - first >= self.widths

    def outside_best_window(self, x: Floats) -> Flags:
        """The members that must become 0 for the least change to `x`."""
        sizes = np.abs(x[self.columns])
        paired = (self.widths[self.owner] > 1) & (np.diff(self.owner, append=-1) == 0)
        held = sizes + np.where(paired, np.roll(sizes, -1), 0)
        best = np.lexsort((-held, self.owner))[self.starts[self.owner]]
        distance = np.arange(len(sizes)) - best
        return (distance < 0) | (distance >= self.widths[self.owner])


NO_SETS = OrderedSets(np.zeros(0, np.int64), np.zeros(1, np.int64), np.zeros(0, np.int64), ())


def ordered_sets(given: Any, columns: Places) -> OrderedSets:
    """The argument `sos` of `Program`."""
    if given is None:
        return NO_SETS
    if isinstance(given, OrderedSets):
        if len(given.columns):
            columns.find(int(given.columns.max()))
        return given
    named = isinstance(given, Mapping)
    try:
        stated = [(kind, list(members)) for kind, members in (given.values() if named else given)]
    except (TypeError, ValueError):
        raise InputError("sos must hold pairs of a type and columns, such as (2, [0, 1, 2])") from None
    names = [str(name) for name in given] if named else NumberedNames("s", len(stated))
    return weighted_sets(
        names,
        [kind for kind, _ in stated],
        [[(columns.find(place), rank) for rank, place in enumerate(members)] for _, members in stated],
    )


def weighted_sets(
    names: Sequence[str], kinds: Sequence[object], members: Sequence[Sequence[tuple[int, float]]]
) -> OrderedSets:
    """From each set's type, and its pairs of a column and a weight."""
    for position, kind in enumerate(kinds):
        if not np.isscalar(kind) or kind not in (1, 2):
            raise InputError(f"set {names[position]} has the type {kind!r}; it must be 1 or 2")
    owner = owners(starts_of(np.array([len(pairs) for pairs in members], np.int64)))
    columns, weights = np.array([pair for pairs in members for pair in pairs], np.float64).reshape(-1, 2).T

    def refuse(wrong: Flags, cause: str) -> None:
        if wrong.any():
            raise InputError(f"set {names[int(owner[wrong.argmax()])]}: {cause}")

    widths = np.array(kinds, np.int64)
    return OrderedSets.by_weight(widths, owner, columns.astype(np.int64), weights, names, refuse)


def _repeated(owner: Ints, keys: Ints | Floats) -> Flags:
    order, repeated = np.lexsort((keys, owner)), np.zeros(len(keys), bool)
    repeated[order[1:]] = (np.diff(owner[order]) == 0) & (np.diff(keys[order]) == 0)
    return repeated

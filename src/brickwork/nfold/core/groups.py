"""Moves in the order that the listing takes them, with identical ones merged into counts."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.segments import heads, positions, starts_of
from brickwork.nfold.core.moves import Moves


@dataclass(frozen=True, eq=False)
class Groups:
    """Group `g` has the moves from `starts[g]` on. Groups and their moves come cheapest first."""

    starts: Ints
    copies: Floats
    reduced: Floats
    change: Floats
    _moves: Ints  # each of these moves' place in `Moves`
    _equals: Ints  # for each place in `Moves`, that of the move that stands for it

    @classmethod
    def of(cls, moves: Moves, change: Floats) -> Self:
        # A move that changes nothing can only cost, and part of a copy cannot move.
        useful = np.flatnonzero(change.any(axis=1) & (moves.copies >= 1))
        useful = useful[np.lexsort((moves.reduced[useful], moves.source[useful]))]
        first = np.flatnonzero(heads(moves.source[useful]))
        sizes = np.diff(first, append=len(useful))
        # Groups of one move merge when their moves are equal.
        leader, loner = useful[first], np.where(sizes == 1, -1, first)
        keys = (*change[leader].T, loner, moves.reduced[leader])
        order = np.lexsort(keys)
        distinct = heads(*(key[order] for key in keys))
        kept, merged_into = order[distinct], np.cumsum(distinct) - 1
        equals = np.arange(len(moves))
        equals[leader[order]] = leader[kept][merged_into]
        copies = np.bincount(merged_into, np.floor(moves.copies[leader[order]]), len(kept)).astype(float)
        picked = useful[positions(first[kept], sizes[kept])]
        return cls(starts_of(sizes[kept]), copies, moves.reduced[picked], change[picked], picked, equals)

    def amounts(self, chosen: Ints, moves: Moves) -> Floats:
        """How often each of the original moves is made, when each of `chosen` is made once."""
        amounts = np.zeros(len(moves))
        for move, times in zip(*np.unique(self._moves[chosen], return_counts=True), strict=True):
            equal = np.flatnonzero(self._equals == move)
            amounts[equal] = np.diff(np.minimum(np.cumsum(np.floor(moves.copies[equal])), times), prepend=0.0)
        return amounts

"""A core as groups of moves: each copy in a group makes at most one of the group's moves."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.segments import positions
from brickwork.nfold.core.selection import Core
from brickwork.nfold.formulation.linking import LinkingRows
from brickwork.nfold.pricing.points import PointTable


@dataclass(frozen=True, eq=False)
class Moves:
    """Up to `copies` copies leave the point `source`. Those with the same source are neighbours."""

    source: Ints
    target: Ints
    copies: Floats
    room: Floats  # how often the move can be made in both directions
    reduced: Floats
    change: Matrix

    @classmethod
    def of(cls, core: Core, points: Ints) -> Self:
        """From every point that the anchor holds to every other of its kind, among these points."""
        table, anchor = core.dual.table, core.anchor
        kinds = np.unique(table.kind_of(np.concatenate([points, anchor.points])))
        held, copies = anchor.weights(kinds)
        members = np.union1d(held, points)
        at_member = np.zeros(len(members))
        at_member[np.searchsorted(members, held)] = copies
        held, copies = held[copies > 0], copies[copies > 0]
        kinds = table.kind_of(held)
        first, last = (np.searchsorted(members, table.starts[kinds + end]) for end in (0, 1))
        source, target = np.repeat(held, last - first), members[positions(first, last - first)]
        moving = source != target
        source, target = source[moving], target[moving]
        copies = np.repeat(copies, last - first)[moving]
        room = np.minimum(copies, at_member[np.searchsorted(members, target)])
        return cls(source, target, copies, room, core.dual.reduced[target], table.changes(source, target)[1])

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, picked: Ints) -> "Moves":
        return Moves(*(getattr(self, field.name)[picked] for field in fields(self)))


def slack_points(table: PointTable, linking: LinkingRows) -> Flags:
    """The points of the directions that only fill one linking row, and can fill it exactly."""
    steps = table.starts[:-1][table.additive] + 1
    steps = steps[table.usage.indptr[steps + 1] - table.usage.indptr[steps] <= 1]
    usage = table.usage[steps]
    entries, rows = np.flatnonzero(np.diff(usage.indptr)), usage.indices
    fills = np.ones(len(steps), bool)
    unit = linking.whole[rows] & (np.abs(usage.data) == linking.granularity[rows])
    fills[entries] = table.blends[steps[entries]] | unit
    slack = np.zeros(len(table.cost), bool)
    slack[steps[fills]] = slack[steps[fills] - 1] = True
    return slack


def moves_and_slacks(core: Core, linking: LinkingRows) -> tuple[Moves, Moves]:
    """The core's moves, apart from those along slack columns, and all of those."""
    slack = slack_points(core.dual.table, linking)
    moves = Moves.of(core, np.concatenate([core.points[~slack[core.points]], np.flatnonzero(slack)]))
    return moves[np.flatnonzero(~slack[moves.target])], moves[np.flatnonzero(slack[moves.target])]

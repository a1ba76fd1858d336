"""Narrows a conflict to the blocks and linking rows that cause it."""

from functools import cached_property

import numpy as np

from brickwork._kernels import Stopped
from brickwork.blockwise import BlockBatch, Partition
from brickwork.conflicts.quickxplain import needed
from brickwork.conflicts.subsystems import Subsystems
from brickwork.model.arrays import Ints
from brickwork.model.derived import is_plain
from brickwork.model.summary import counted, some_of
from brickwork.model.tolerances import FEASIBILITY, SMALLEST_GAP

# Any point of a block will do, and nearly every block shows one within these nodes.
BLOCK_NODES = 200


def suspects(partition: Partition, subsystems: Subsystems) -> tuple[Ints, str]:
    """Constraints that conflict, and what they are. The partition may be that of the reformulation."""
    try:
        return _Narrowing(partition, subsystems).run()
    except Stopped:
        return subsystems.all, ""


class _Narrowing:
    def __init__(self, partition: Partition, subsystems: Subsystems) -> None:
        self.partition, self.subsystems = partition, subsystems
        sets, columns = subsystems.program.sos, partition.column_blocks[: len(subsystems.program.cost)]
        of_sets, lowest = np.full(len(sets), -1), np.full(len(sets), partition.count)
        np.maximum.at(of_sets, sets.owner, columns[sets.columns])
        np.minimum.at(lowest, sets.owner, columns[sets.columns])
        of_sets[of_sets != lowest] = -1
        self.blocks = np.concatenate([partition.row_blocks[: subsystems.first_set], of_sets, columns]).clip(
            -1
        )
        self.border = np.flatnonzero(self.blocks < 0)

    @cached_property
    def batch(self) -> BlockBatch:
        return BlockBatch(self.partition, self.subsystems.search.workers)

    def run(self) -> tuple[Ints, str]:
        if not len(self.partition.linking_columns):
            return self._one_brick() or self._among_linking_rows()
        if not len(self.partition.linking_rows):
            return self._among_scenarios()
        return self._under_linking_columns(self._split_border()) or self._among_linking_rows()

    def _split_border(self) -> Ints:
        """The constraints on the linking columns alone, which from now on count as one more block."""
        program = self.subsystems.program
        in_blocks = self.blocks[self.subsystems.first_bound :] >= 0
        of_sets = np.bincount(program.sos.owner, in_blocks[program.sos.columns], len(program.sos))
        of_rows = np.asarray(abs(program.matrix) @ (in_blocks * 1.0))
        holds_blocks = np.concatenate([of_rows, of_sets, in_blocks]).astype(bool)[self.border]
        own: Ints = self.border[~holds_blocks]
        self.border = self.border[holds_blocks]
        self.blocks[own] = self.partition.count
        return own

    def _under_linking_columns(self, own: Ints) -> tuple[Ints, str] | None:
        """A conflict that needs no linking row."""
        subsystems, every = self.subsystems, np.arange(self.partition.count)
        if subsystems.conflict(own):
            return own, "the linking columns have no solution of their own"
        blocks = np.flatnonzero(self.batch.search_points(BLOCK_NODES)[1])[:1]
        if not (len(blocks) and subsystems.conflict(own, self._within(blocks))):
            if not subsystems.conflict(own, self._within(every)):
                return None
            blocks = self._needed_blocks(every, own)
        reason = f"no values of the linking columns suit {counted(len(blocks), 'block')} at once"
        if len(blocks) == 1:
            reason = "one block has no solution, whatever the linking columns"
        return np.append(own, self._within(blocks)), reason

    def _within(self, blocks: Ints) -> Ints:
        return np.flatnonzero(np.isin(self.blocks, blocks, kind="table"))

    def _needed_blocks(self, blocks: Ints, beside: Ints) -> Ints:
        subsystems = self.subsystems
        return needed(
            blocks,
            lambda some: subsystems.conflict(beside, self._within(some)),
            subsystems.expired,
        )

    def _one_brick(self) -> tuple[Ints, str] | None:
        partition, subsystems = self.partition, self.subsystems
        feasible, empty = self.batch.search_points(BLOCK_NODES)
        doubtful, sizes = np.flatnonzero(empty), np.bincount(partition.column_blocks)
        if len(doubtful) and subsystems.conflict(
            chosen := self._within(doubtful[[sizes[doubtful].argmin()]])
        ):
            others = f", nor have {len(doubtful) - 1:,} more" if len(doubtful) > 1 else ""
            return chosen, f"one block has no solution of its own{others}"
        doubtful = np.flatnonzero(~feasible)
        if len(doubtful) and subsystems.conflict(self._within(doubtful)):
            chosen = self._within(self._needed_blocks(doubtful, doubtful[:0]))
            return chosen, "a block has no solution of its own"
        return None

    def _among_linking_rows(self) -> tuple[Ints, str]:
        subsystems, inside = self.subsystems, np.flatnonzero(self.blocks >= 0)
        # The rows of the linking columns say more than those of any one block, so they are listed first.
        inside = inside[np.argsort(self.blocks[inside] < self.partition.count, kind="stable")]
        idle = (self.border < subsystems.first_set) & ~np.isin(self.border, self.partition.linking_rows)
        linking = self.border[~idle]
        if not len(linking) or (idle.any() and not subsystems.conflict(linking, inside)):
            return subsystems.all, ""
        linking = needed(linking, lambda some: subsystems.conflict(some, inside), subsystems.expired)
        named = subsystems.named(linking, False, "")
        names = named.rows + named.sets
        reason = f"the linking rows {some_of(names)} cannot be met together"
        if len(names) == 1:
            reason = f"the linking row {names[0]} cannot be met"
        bounds = subsystems.trimmed(np.append(linking, inside[inside >= subsystems.first_bound]))[
            len(linking) :
        ]
        if (
            len(linking) == 1
            and is_plain(subsystems.program)
            and not len(self.partition.linking_columns)
            and len(few := self._overdrawing(int(linking[0])))
        ):
            own = subsystems.trimmed(self._within(few))
            others = bounds[~np.isin(bounds, own, kind="table")]
            return np.concatenate(
                [linking, own, others]
            ), f"{reason}, given what {counted(len(few), 'block')} must do"
        touched = self._within(np.unique(self.blocks[bounds]))
        fewer = (linking[:0], bounds, *[touched] * (len(touched) < len(inside)))
        rest = next((some for some in fewer if subsystems.conflict(linking, some)), inside)
        return np.append(linking, rest), reason

    def _overdrawing(self, row: int) -> Ints:
        """The fewest blocks whose relaxations break a linking row while all others have only their bounds."""
        program = self.partition.program
        for sign, limit in ((1, program.row_upper[row]), (-1, -program.row_lower[row])):
            if limit == np.inf:
                continue
            use = sign * program.matrix[[row]].toarray()[0]
            least = self.batch.relax(use, 0.0)[0]
            loose = self.partition.column_sums(
                use * np.select([use > 0, use < 0], [program.lower, program.upper])
            )
            if np.isfinite(least).all():
                order = np.argsort(loose - least, kind="stable")
                totals = np.cumsum(least[order]) + np.append(np.cumsum(loose[order][:0:-1])[::-1], 0)
                room = FEASIBILITY + SMALLEST_GAP * (
                    np.abs(least).sum() + np.abs(loose[loose > -np.inf]).sum()
                )
                if (broken := totals > limit + room).any():
                    return order[: broken.argmax() + 1]
        return np.zeros(0, np.int64)

    def _among_scenarios(self) -> tuple[Ints, str]:
        if self.subsystems.conflict(self.border):
            return self.border, "the first stage has no solution of its own"
        blocks = self._needed_blocks(np.arange(self.partition.count), self.border)
        reason = f"no first stage suits {counted(len(blocks), 'scenario')} at once"
        if len(blocks) == 1:
            reason = "one scenario has no solution, whatever the first stage"
        return np.append(self.border, self._within(blocks)), reason

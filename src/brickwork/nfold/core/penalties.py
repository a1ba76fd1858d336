"""What it costs to leave a linking row short of its limit, or to fill it with slack columns."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.segments import starts_of
from brickwork.nfold.colgen.choice import AMOUNT_NOISE, Choice
from brickwork.nfold.core.moves import Moves
from brickwork.nfold.formulation.linking import LinkingRows


@dataclass(frozen=True, eq=False)
class Penalties:
    """For some of the rows, the cost of missing `target` with the sum of the moves' changes.

    Row `i` has its pieces for too small a sum from `starts[2 * i]`, and for too large a sum from
    `starts[2 * i + 1]`, cheapest first. Sums are in multiples of `unit`, which makes whole rows exact.
    """

    rows: Ints
    unit: Floats
    whole: Ints  # the places of the rows whose sums are whole numbers
    target: Floats
    play: Floats
    weight: Floats  # brings the rows to one scale
    starts: Ints
    slope: Floats
    length: Floats
    slack: Ints  # each piece's slack move, or -1 where the row is simply left short
    rate: Floats  # the amount of that move for each unit

    @classmethod
    def of(cls, rows: Ints, linking: LinkingRows, prices: Floats, activity: Floats, slacks: Moves) -> Self:
        prices, lower, upper, whole = (
            prices[rows],
            linking.lower[rows],
            linking.upper[rows],
            linking.whole[rows],
        )
        # Using less is always allowed, after rows with only a lower limit are turned round.
        unit = np.where(whole, linking.granularity[rows], 1.0) * np.where(linking.favoured[rows] > 0, -1, 1)
        at_upper = np.where(prices == 0, np.isfinite(upper), prices < 0)
        target = (np.where(at_upper, upper, lower) - activity[rows]) / unit
        entries = slacks.change[:, rows].tocoo()
        move, place = entries.coords
        size = entries.data / unit[place]
        side = np.concatenate([2 * np.arange(len(rows)) + (at_upper == (unit < 0)), 2 * place + (size < 0)])
        slope = np.concatenate([np.abs(prices * unit), slacks.reduced[move] / np.abs(size)])
        length = np.concatenate([(upper - lower) / np.abs(unit), slacks.copies[move] * np.abs(size)])
        length = np.where(whole[side // 2], np.rint(length), length)
        # Past its last piece, a row may still be missed by its tolerance, for nothing.
        last = np.arange(len(side) + 2 * len(rows)) >= len(side)
        side, slope = np.append(side, np.arange(2 * len(rows))), np.append(slope, np.zeros(2 * len(rows)))
        length = np.append(length, np.repeat(linking.tolerance[rows], 2))
        order = np.lexsort((slope, last, side))
        slack, rate = np.full(len(side), -1), np.zeros(len(side))
        slack[len(rows) :][: len(move)], rate[len(rows) :][: len(move)] = move, 1 / np.abs(size)
        return cls(
            rows=rows,
            unit=unit,
            whole=np.flatnonzero(whole),
            target=np.where(whole, np.rint(target), target),
            play=np.where(whole, 0.0, linking.play(activity)[rows]),
            weight=np.abs(unit) / linking.scale[rows],
            starts=starts_of(np.bincount(side, minlength=2 * len(rows))),
            slope=slope[order],
            length=length[order],
            slack=slack[order],
            rate=rate[order],
        )

    def changes_of(self, moves: Moves) -> Floats:
        """A row for each move, with its change to each of these rows."""
        change = np.ascontiguousarray(moves.change.toarray()[:, self.rows] / self.unit)
        change[:, self.whole] = np.rint(change[:, self.whole])
        return change + 0.0

    def cheapest_steps(self) -> tuple[Floats, Floats]:
        """A unit vector for each way in which a sum may be made up, and the least that one unit costs."""
        pieces = np.flatnonzero(self.length > 0)
        sides, first = np.unique(np.searchsorted(self.starts, pieces, side="right") - 1, return_index=True)
        return np.kron(np.eye(len(self.rows)), [[1], [-1]]).astype(float)[sides], self.slope[pieces[first]]

    def fill(self, total: Floats) -> tuple[Ints, Floats]:
        """The slack moves and amounts that meet the targets most cheaply after a change of `total`."""
        moves, amounts = [np.zeros(0, int)], [np.zeros(0)]
        for place, excess in enumerate(total - self.target):
            side = 2 * place + (excess > 0)
            pieces = slice(self.starts[side], self.starts[side + 1])
            used = np.diff(np.minimum(np.cumsum(self.length[pieces]), abs(excess)), prepend=0.0)
            real = (self.slack[pieces] >= 0) & (used > 0)
            moves.append(self.slack[pieces][real])
            amounts.append((used * self.rate[pieces])[real])
        return np.concatenate(moves), np.concatenate(amounts)

    def completed(self, anchor: Choice, moves: Moves, amounts: Floats, slacks: Moves) -> Choice | None:
        """After these moves and the slack that they call for, or None if they take too many copies."""
        change = np.asarray(moves.change.T @ amounts)[self.rows] / self.unit
        change[self.whole] = np.rint(change[self.whole])
        made, (filling, filled) = np.flatnonzero(amounts), self.fill(change)
        choice = anchor.moved(
            np.concatenate([moves.source[made], slacks.source[filling]]),
            np.concatenate([moves.target[made], slacks.target[filling]]),
            np.concatenate([amounts[made], filled]),
        )
        return choice if (choice.weights(choice.kinds)[1] >= -AMOUNT_NOISE).all() else None

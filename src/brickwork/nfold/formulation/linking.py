"""The linking rows: their limits, the steps in which they move, and their scale."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.granularity import granularity
from brickwork.model.program import Program
from brickwork.model.tolerances import PRINTED_ROW, ROUNDING, ROW_SLACK

# A mean over this many numbers is as good a scale as one over millions.
SCALE_SAMPLE = 10_000


@dataclass(frozen=True, eq=False)
class LinkingRows:
    rows: Ints
    lower: Floats
    upper: Floats
    granularity: Floats  # of the integer columns' entries; 0 if they are real
    whole: Flags  # whether the row's sum and its limits are multiples of the granularity
    scale: Floats
    noise: Floats  # the rounding error that is left in the row's sum when large terms cancel

    @classmethod
    def of(cls, program: Program, rows: Ints) -> Self:
        matrix, all_integer = program.matrix, program.integer.all()
        granularities, whole, scale = np.zeros(len(rows)), np.zeros(len(rows), bool), np.ones(len(rows))
        noise, away = np.zeros(len(rows)), (program.lower > 0).any() or (program.upper < 0).any()
        for place, row in enumerate(rows):
            span = slice(matrix.indptr[row], matrix.indptr[row + 1])
            entries = matrix.data[span]
            counted = entries if all_integer else entries[program.integer[matrix.indices[span]]]
            terms = entries * (1 + _least_sizes(program, matrix.indices[span])) if away else entries
            noise[place] = ROUNDING * np.sqrt(np.einsum("i,i", terms, terms))
            granularities[place] = granularity(counted)
            whole[place] = granularities[place] > 4 * noise[place] and len(counted) == len(entries)
            scale[place] = typical_size(entries)
        step = np.where(whole, granularities, 1.0)
        lower, upper = program.row_lower[rows], program.row_upper[rows]
        lower = np.where(whole, -step * _floor(-lower, step), lower)
        upper = np.where(whole, step * _floor(upper, step), upper)
        return cls(rows, lower, upper, granularities, whole, scale, noise)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def favoured(self) -> Floats:
        """-1 where using less of the row never hurts, 1 where using more never does, and otherwise 0."""
        return np.subtract(np.isinf(self.upper), np.isinf(self.lower), dtype=np.float64)

    @property
    def tolerance(self) -> Floats:
        """What each row may be missed by, for data that was printed with few digits."""
        return np.where(self.whole, 0.0, PRINTED_ROW * np.minimum(self.scale, 1))

    @property
    def crossed(self) -> bool:
        return bool((self.lower > self.upper + self.tolerance).any())

    def by_row(self, prices: Floats) -> dict[int, float]:
        return dict(zip(self.rows.tolist(), prices.tolist(), strict=True))

    def signed(self, prices: Floats) -> Floats:
        """The prices without any sign that a missing limit forbids."""
        return np.where(prices * self.favoured < 0, 0.0, prices)

    def priced_limits(self, prices: Floats) -> Floats:
        """The limit that each row's price presses it against, and 0 for a row without price."""
        return np.where(prices > 0, self.lower, np.where(prices < 0, self.upper, 0.0))

    def play(self, activity: Floats) -> Floats:
        """What each row may be missed by, for the rounding of its sum."""
        play = ROW_SLACK * np.minimum(self.scale, 1) + ROUNDING * np.abs(activity) + self.noise
        return np.where(self.whole, np.minimum(play, self.granularity / 4), play)

    def missed(self, activity: Floats) -> Flags:
        """The rows that a solution misses by nearly as much as the checker would refuse."""
        play = self.play(activity) + 2 * self.tolerance
        return (activity < self.lower - play) | (activity > self.upper + play)


def typical_size(values: Floats) -> float:
    """A power of two near the median size of the values that are not 0, so that scaling by it is exact."""
    sample = np.abs(values[:: max(len(values) // SCALE_SAMPLE, 1)])
    sizes = sample[sample > 0] if sample.any() else np.abs(values[values != 0])
    if not len(sizes):
        return 1.0
    return float(2.0 ** np.rint(np.log2(np.partition(sizes, len(sizes) // 2)[len(sizes) // 2])))


def _least_sizes(program: Program, columns: Ints) -> Floats:
    return np.maximum(np.maximum(program.lower[columns], -program.upper[columns]), 0)


def _floor(limits: Floats, step: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        play = np.minimum(PRINTED_ROW * np.minimum(step, 1) + ROUNDING * np.abs(limits), step / 4)
        return np.floor((limits + play) / step)

"""Bricks that are equal, so that one model and a count stand for them all."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork._kernels import Workers, fingerprint_bricks, group_by, match_identical
from brickwork.model.arrays import Floats, Ints
from brickwork.model.segments import heads, owners
from brickwork.nfold.formulation.bricks import Bricks

# Merging must remove this share of the bricks to repay the comparisons.
WORTHWHILE_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class IdenticalBricks:
    """The copies of model `b`, itself among them, are `members[starts[b] : starts[b + 1]]`."""

    starts: Ints
    members: Ints
    image: Ints | None  # at a copy's k-th place, its column that plays the model's k-th

    @classmethod
    def of(cls, bricks: Bricks, workers: Workers) -> Self:
        # A lone column gains nothing: its point table is no larger than the column itself.
        several = np.flatnonzero(np.diff(bricks.starts) > 1)
        prints = fingerprint_bricks(bricks, workers)[several].view(np.int64)
        if np.count_nonzero(~heads(np.sort(prints))) <= WORTHWHILE_SHARE * len(several):
            return cls.apart(len(bricks))
        order = np.argsort(prints, kind="stable")
        first, ranked = heads(prints[order]), several[order]
        suspected = ranked[first][np.cumsum(first) - 1]
        model, image = match_identical(bricks, ranked[~first], suspected[~first], workers)
        return cls(*group_by(model, len(bricks)), image)

    @classmethod
    def apart(cls, bricks: int) -> Self:
        alone = np.arange(bricks + 1, dtype=np.int32)
        return cls(alone, alone[:-1], None)

    @property
    def mostly(self) -> bool:
        """Whether most bricks are copies."""
        return 2 * len(self.models) <= len(self.members)

    @property
    def models(self) -> Ints:
        return np.flatnonzero(np.diff(self.starts))

    @property
    def model_of(self) -> Ints:
        """For each brick, the model that stands for it."""
        model = np.empty(len(self.members), np.int64)
        model[self.members] = owners(self.starts)
        return model

    def copies(self, models: Ints) -> Floats:
        return (self.starts[models + 1] - self.starts[models]).astype(float)

"""What the whole program looks like, from a few numbers of each shard."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.program import Program
from brickwork.nfold.formulation.linking import LinkingRows


@dataclass(frozen=True, eq=False)
class Sketch:
    """Of one shard."""

    bricks: int
    columns: int
    open_columns: int  # of the bricks that cannot list their near points, and so never close
    linking: LinkingRows
    entries: Floats  # how many each linking row has
    cost_scale: float
    cost_step: float  # 0 if there are no costs, and NaN if they add up to any real number
    cost_ceiling: float
    infeasible: bool


@dataclass(frozen=True, eq=False)
class Outline:
    """`miniature` has a column for each shard, and sums that move in the same steps as the program's."""

    sketches: Sequence[Sketch]
    miniature: Program
    linking: LinkingRows

    @classmethod
    def of(cls, sketches: Sequence[Sketch], lower: Floats, upper: Floats, offset: float, rows: Ints) -> Self:
        granularities = np.array([sketch.linking.granularity for sketch in sketches]).T
        real = np.any([~sketch.linking.whole & (sketch.entries > 0) for sketch in sketches], axis=0)
        steps = np.array([sketch.cost_step for sketch in sketches])
        # One more column is continuous, and takes the steps away from every sum that holds it.
        miniature = Program(
            np.append(np.nan_to_num(steps), np.isnan(steps).any()),
            np.column_stack([granularities, real]),
            lower,
            upper,
            integer=np.arange(len(sketches) + 1) < len(sketches),
            offset=offset,
        )
        fullest = np.argmax([sketch.entries for sketch in sketches], axis=0)
        scale = np.array([sketches[shard].linking.scale[row] for row, shard in enumerate(fullest)])
        linking = replace(LinkingRows.of(miniature, np.arange(len(rows))), rows=rows, scale=scale)
        return cls(sketches, miniature, linking)

    @property
    def bricks(self) -> int:
        return sum(sketch.bricks for sketch in self.sketches)

    @property
    def mostly_open(self) -> bool:
        """Whether every window holds most of the program, at any prices."""
        return 2 * sum(sketch.open_columns for sketch in self.sketches) > self.columns

    @property
    def columns(self) -> int:
        return sum(sketch.columns for sketch in self.sketches)

    @property
    def cost_scale(self) -> float:
        return max(self.sketches, key=lambda sketch: sketch.columns).cost_scale

    @property
    def cost_ceiling(self) -> float:
        """No solution costs more."""
        return sum(sketch.cost_ceiling for sketch in self.sketches) + self.miniature.offset

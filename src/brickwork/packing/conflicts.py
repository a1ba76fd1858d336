"""Shapes as the engine sees them, and their conflicts as pairs, as cliques or only counted."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from brickwork import _kernels
from brickwork._kernels import Workers
from brickwork.model.arrays import Floats, Ints
from brickwork.model.shapes import NO_GROUP
from brickwork.packing.graph import Graph, Vertices, Weights, vertices
from brickwork.packing.rows import Rows

# The pairs that the search for dominated shapes may look at for each shape: about the cost of two sweeps.
VISITS_EACH = 100
# How many shapes stay within a number of conflicts is found by bisection, to within this factor.
HEAD_PRECISION = 1.2
# Filling lists this many conflicts at a time for each shape that still fits, which keeps a pass linear.
FILLING_PAIRS = 5


@dataclass(frozen=True, eq=False)
class RankedShapes:
    """Closed boxes with small integer corners. Groups are numbered from 0, and none has a single member."""

    ranks: NDArray[np.int32]
    group: NDArray[np.int32]
    weight: Weights

    @classmethod
    def of(cls, ranks: NDArray[np.int32], group: NDArray[np.int32], weight: Weights) -> Self:
        return cls(ranks, cls.shared_groups(group), weight)

    @staticmethod
    def shared_groups(group: NDArray[np.int32]) -> NDArray[np.int32]:
        shared = np.bincount(group - NO_GROUP, minlength=1) > 1
        shared[0] = False
        number = np.where(shared, np.cumsum(shared) - 1, NO_GROUP).astype(np.int32)
        return number[group - NO_GROUP]

    def __len__(self) -> int:
        return len(self.weight)

    def subset(self, kept: Ints) -> Self:
        return self.of(self.ranks[kept], self.group[kept], self.weight[kept])

    @cached_property
    def pair_count(self) -> int:
        """At least the number of conflicts and at most twice that, in O(n log n) time."""
        sizes = np.bincount(self.group[self.group != NO_GROUP])
        return _kernels.count_meetings(self.ranks) + int(sizes @ (sizes - 1)) // 2

    def group_bound(self) -> int:
        """The optimum if nothing but groups kept shapes apart."""
        heaviest, grouped = np.zeros(len(self), np.int64), self.group != NO_GROUP
        np.maximum.at(heaviest, self.group[grouped], self.weight[grouped])
        return int(heaviest.sum() + self.weight[~grouped].sum())

    def rough_appeal(self) -> Floats:
        """Each weight over the area in which a typical shape would meet this one."""
        extents = self.ranks[:, 2:] - self.ranks[:, :2] + 1.0
        appeal: Floats = self.weight / (extents + np.median(extents, axis=0)).prod(axis=1)
        return appeal

    def graph(self, workers: Workers) -> Graph:
        return Graph(*_kernels.conflict_lists(self.ranks, self.group, workers), self.weight)

    def group_rows(self) -> Rows:
        grouped = np.flatnonzero(self.group != NO_GROUP)
        starts = np.concatenate([[0], np.cumsum(np.bincount(self.group[grouped]))])
        return Rows.of_cliques(starts, vertices(grouped[np.argsort(self.group[grouped], kind="stable")]))

    def point_rows(self, most_entries: int, workers: Workers) -> Rows | None:
        """The maximal sets of boxes with a common point, or None if they have too many entries."""
        complete, lists = _kernels.maximal_cliques(self.ranks, most_entries, workers)
        return Rows.of_cliques(*lists) if complete else None

    def crowded_rows(self, x: Floats, least: float, most_entries: int, workers: Workers) -> Rows:
        """The boxes over some points where `x` sums to more than `least`, if there are any."""
        return Rows.of_cliques(*_kernels.crowded_points(self.ranks, x, least, most_entries, workers))

    def clear_of(self, chosen: Vertices) -> Vertices:
        """The shapes that could each join the choice."""
        flags = np.zeros(len(self), bool)
        flags[chosen] = True
        clear = _kernels.clear_boxes(self.ranks, flags)
        group = self.group[clear]
        return vertices(clear[(group == NO_GROUP) | ~np.isin(group, self.group[chosen])])

    def undominated(self, workers: Workers) -> Vertices:
        """Without shapes that one inside them could always replace, as far as they are cheap to find."""
        return np.sort(_kernels.undominated_boxes(self.ranks, self.group, self.weight, VISITS_EACH, workers))

    def sparse_head(self, ranked: Vertices, pairs: float) -> Vertices:
        """The first of the `ranked` shapes, as far as they have at most `pairs` conflicts."""
        fitting, too_many = max(math.isqrt(int(pairs)), 1), HEAD_PRECISION**2 * len(ranked)
        while fitting < len(ranked) and too_many > HEAD_PRECISION * fitting + 2:
            size = math.ceil(math.sqrt(fitting * too_many))
            if self.subset(ranked[:size]).pair_count <= pairs:
                fitting = size
            else:
                too_many = size
        return ranked[:fitting]

    def filled(self, chosen: Vertices, appeal: Floats, workers: Workers) -> Iterator[Vertices]:
        """The choice with ever more shapes, the most appealing first, until no other fits."""
        while len(clear := self.clear_of(chosen)):
            head = self.sparse_head(clear[np.argsort(-appeal[clear])], FILLING_PAIRS * len(clear))
            chosen = np.concatenate([chosen, head[self.subset(head).graph(workers).greedy(appeal[head])]])
            yield chosen

    def without_duplicates(self) -> Vertices:
        """The heaviest of each set of shapes that have the same conflicts because they cover the same peaks.

        A peak is a place on an axis where a box ends right after one began. Boxes that meet share one.
        """
        keys = []
        for axis in (0, 1):
            low, high = self.ranks[:, axis], self.ranks[:, axis + 2]
            ending = np.bincount(high) > 0
            begun = np.cumsum(np.bincount(low, minlength=len(ending)))[ending]
            is_peak = np.zeros(len(ending), bool)
            is_peak[ending] = np.diff(begun, prepend=0) > 0
            passed = np.cumsum(is_peak)
            keys.append((passed - is_peak)[low] * (len(self) + 1) + passed[high])
        order = np.lexsort(np.stack([-self.weight, self.group, *keys]))
        differs = [np.diff(key[order], prepend=-2) != 0 for key in (self.group, *keys)]
        return vertices(np.sort(order[np.logical_or.reduce(differs)]))

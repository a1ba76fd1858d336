"""The known points of all bricks, with their cost and their use of the linking rows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.segments import heads, positions, starts_of
from brickwork.nfold.formulation.bricks import Bricks
from brickwork.nfold.formulation.identical import IdenticalBricks


@dataclass(frozen=True, eq=False)
class PointTable:
    """Each of `count[k]` copies of kind `k` takes one of the points `starts[k]` to `starts[k + 1]`.

    A kind is a brick with its copies, or it is additive: a direction that its brick may take up to `count`
    times, with the points to stay and to step. A ray is an additive kind with an infinite count.
    A copy may take any mixture of points that have the same pattern.
    """

    starts: Ints
    count: Floats
    owner: Ints
    additive: Flags
    cost: Floats
    pattern: Ints
    usage: Matrix
    values: Matrix  # over the columns of `Bricks`

    @classmethod
    def from_kernel(cls, arrays: tuple[Any, ...], bricks: Bricks, identical: IdenticalBricks) -> Self:
        owner, steps, sizes, cost, pattern = arrays[:5]
        points, usage = (
            sparse.csr_array((values, indices, starts_of(lengths)), shape=(len(cost), width))
            for (values, indices, lengths), width in zip(
                (arrays[5:8], arrays[8:]), bricks.linking.shape, strict=True
            )
        )
        count = np.where(steps > 0, steps, identical.copies(owner))
        return cls(starts_of(sizes), count, owner, steps > 0, cost, pattern, usage, points)

    @property
    def kinds(self) -> int:
        return len(self.count)

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def rays(self) -> Ints:
        return np.flatnonzero(np.isinf(self.count))

    @cached_property
    def repeated(self) -> Flags:
        return (self.count > 1) & ~self.additive

    @cached_property
    def finite_count(self) -> Floats:
        """The counts, with 0 for rays: their copies stay where they are, at no cost."""
        return np.where(np.isinf(self.count), 0.0, self.count) if len(self.rays) else self.count

    @cached_property
    def blends(self) -> Flags:
        """The points that share their pattern with another. Such points are neighbours."""
        same = self.pattern[1:] == self.pattern[:-1]
        same[self.starts[1:-1] - 1] = False
        blends: Flags = np.append(same, False) | np.append(False, same)
        return blends

    def kind_of(self, points: Ints) -> Ints:
        # With another type, NumPy would convert all the starts.
        return np.searchsorted(self.starts, points.astype(self.starts.dtype), side="right") - 1

    def changes(self, sources: Ints, targets: Ints) -> tuple[Floats, Matrix]:
        """What one copy adds to the cost and to the linking rows by each of these moves."""
        return self.cost[targets] - self.cost[sources], self.usage[targets] - self.usage[sources]

    def into(self, grown: "PointTable", points: Ints) -> Ints:
        """Where these points are after more have been appended."""
        kinds = self.kind_of(points)
        return points + (grown.starts[kinds] - self.starts[kinds])

    def followed_by(self, other: "PointTable") -> "PointTable":
        if not other.kinds or not self.kinds:
            return self if self.kinds else other
        return PointTable(
            np.concatenate([self.starts, other.starts[1:] + self.starts[-1]]),
            np.concatenate([self.count, other.count]),
            np.concatenate([self.owner, other.owner]),
            np.concatenate([self.additive, other.additive]),
            *self._stacked(other),
        )

    def with_points(self, other: "PointTable", points: Ints, kinds: Ints) -> "PointTable":
        """Append `points` of `other` to these `kinds`, which ascend. Others keep their rank."""
        order = np.insert(np.arange(len(self.cost)), self.starts[kinds + 1], len(self.cost) + points)
        cost, pattern, usage, points = (part[order] for part in self._stacked(other))
        starts = starts_of(self.sizes + np.bincount(kinds, minlength=self.kinds))
        pattern[order >= len(self.cost)] = -1 - np.flatnonzero(order >= len(self.cost)) + starts[kinds]
        return PointTable(starts, self.count, self.owner, self.additive, cost, pattern, usage, points)

    def of_kinds(self, kinds: Ints) -> "PointTable":
        sizes = self.starts[kinds + 1] - self.starts[kinds]
        points = positions(self.starts[kinds], sizes)
        parts = self.cost[points], self.pattern[points], self.usage[points], self.values[points]
        return PointTable(
            starts_of(sizes), self.count[kinds], self.owner[kinds], self.additive[kinds], *parts
        )

    def only(self, kept: Flags) -> "PointTable":
        """The same kinds with fewer points."""
        points = np.flatnonzero(kept)
        starts = np.searchsorted(points, self.starts).astype(np.int32)
        parts = self.cost[points], self.pattern[points], self.usage[points], self.values[points]
        return PointTable(starts, self.count, self.owner, self.additive, *parts)

    def unlike(self, other: "PointTable", kinds: Ints) -> Flags:
        """Which points of `other`, whose kinds are these, differ in cost or usage from all known ones."""
        own = np.flatnonzero(np.repeat(np.isin(np.arange(self.kinds), kinds), self.sizes))
        kind = np.concatenate([self.kind_of(own), np.repeat(kinds, other.sizes)])
        cost = np.concatenate([self.cost[own], other.cost])
        usage = sparse.vstack([self.usage[own], other.usage], format="csr")
        key = usage @ np.sqrt(np.arange(usage.shape[1]) + np.pi)
        order = np.lexsort((key, cost, kind))
        suspects = np.flatnonzero(~heads(kind[order], cost[order], key[order]))
        differences = usage[order[suspects]] - usage[order[suspects - 1]]
        fresh = np.ones(len(cost), bool)
        fresh[order[suspects[np.diff(differences.indptr) == 0]]] = False
        return fresh[len(own) :]

    def _stacked(self, other: "PointTable") -> tuple[Any, Any, Any, Any]:
        return (
            np.concatenate([self.cost, other.cost]),
            np.concatenate([self.pattern, other.pattern]),
            sparse.vstack([self.usage, other.usage], format="csr"),
            sparse.vstack([self.values, other.values], format="csr"),
        )

"""A solution as a reference point for each kind, and the few copies that take another."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from brickwork._kernels import sum_points
from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.segments import heads
from brickwork.nfold.pricing.points import PointTable

# Amounts come from linear programs, whose solutions are about this exact.
AMOUNT_NOISE = 1e-11


@dataclass(frozen=True, eq=False)
class Reference:
    """Every copy of kind `k` at point `base[k]`, with the total cost and use of the linking rows."""

    table: PointTable
    base: Ints
    cost: float
    usage: Floats

    @classmethod
    def of(cls, table: PointTable, base: Ints) -> Self:
        base = base.astype(np.int32, copy=False)
        return cls(table, base, *sum_points(table, base, table.finite_count, table.usage.shape[1]))

    def changes(self, points: Ints) -> tuple[Floats, Matrix]:
        """What one copy adds to the cost and to the linking rows by taking each of these points."""
        return self.table.changes(self.base[self.table.kind_of(points)], points)

    def on(self, table: PointTable) -> Self:
        """The same in a table that has grown. Only rays can be new kinds."""
        if table is self.table:
            return self
        base = table.starts[:-1].copy()
        base[: len(self.base)] += self.base - self.table.starts[:-1]
        return replace(self, table=table, base=base)


@dataclass(frozen=True, eq=False)
class Choice:
    """`amounts` of copies take `points`, which ascend, instead of the reference's."""

    reference: Reference
    points: Ints
    amounts: Floats

    @classmethod
    def of(cls, reference: Reference, points: Ints, amounts: Floats) -> Self:
        """Points may repeat, and those of the reference are left out."""
        points, place = np.unique(points, return_inverse=True)
        total = np.bincount(place, amounts, len(points)).astype(float)
        kept = (np.abs(total) > AMOUNT_NOISE) & (points != reference.base[reference.table.kind_of(points)])
        return cls(reference, points[kept], total[kept])

    @property
    def table(self) -> PointTable:
        return self.reference.table

    def on(self, table: PointTable) -> Self:
        return replace(self, reference=self.reference.on(table), points=self.table.into(table, self.points))

    def totals(self) -> tuple[float, Floats]:
        cost, usage = self.reference.changes(self.points)
        return self.reference.cost + float(cost @ self.amounts), self.reference.usage + usage.T @ self.amounts

    def moved(self, sources: Ints, targets: Ints, amounts: Floats) -> Self:
        points = np.concatenate([self.points, sources, targets])
        return self.of(self.reference, points, np.concatenate([self.amounts, -amounts, amounts]))

    def weights(self, kinds: Ints) -> tuple[Ints, Floats]:
        """The reference points of these kinds, which include the choice's own, and all that it takes."""
        taken = np.bincount(np.searchsorted(kinds, self.table.kind_of(self.points)), self.amounts, len(kinds))
        points = np.concatenate([self.reference.base[kinds], self.points])
        order = np.argsort(points)
        return points[order], np.concatenate([self.table.count[kinds] - taken, self.amounts])[order]

    @property
    def kinds(self) -> Ints:
        """Those that leave the reference."""
        return np.unique(self.table.kind_of(self.points))

    def rebased(self) -> Self:
        """The same solution, with each kind's most taken point as its reference."""
        points, weights = self.weights(self.kinds)
        kinds = self.table.kind_of(points)
        order = np.lexsort((-weights, kinds))
        most = order[heads(kinds[order])]
        base = self.reference.base.copy()
        base[kinds[most]] = points[most]
        return self.of(Reference.of(self.table, base), points, np.where(np.isinf(weights), 0, weights))

    def rounded(self) -> Self:
        """Whole copies at each point, except along directions that any fraction may take."""
        kinds = self.table.kind_of(self.points)
        divisible = self.table.additive[kinds] & self.table.blends[self.points]
        first = heads(kinds)
        total = np.cumsum(self.amounts)
        total = np.rint(total - (total - self.amounts)[first][np.cumsum(first) - 1])
        whole = np.where(first, total, np.diff(total, prepend=0.0))
        return self.of(self.reference, self.points, np.where(divisible, self.amounts, whole))

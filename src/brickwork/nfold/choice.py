"""A solution as a reference option for each kind, and the few copies that take another."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from brickwork._kernels import sum_options
from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.segments import heads
from brickwork.nfold.table import Table

# Amounts come from linear programs, whose solutions are about this exact.
AMOUNT_NOISE = 1e-11


@dataclass(frozen=True, eq=False)
class Reference:
    """Every copy of kind `k` at option `base[k]`, with the total cost and use of the linking rows."""

    table: Table
    base: Ints
    cost: float
    usage: Floats

    @classmethod
    def of(cls, table: Table, base: Ints) -> Self:
        base = base.astype(np.int32, copy=False)
        return cls(table, base, *sum_options(table, base, table.finite_count, table.usage.shape[1]))

    def changes(self, options: Ints) -> tuple[Floats, Matrix]:
        """What one copy adds to the cost and to the linking rows by taking each of these options."""
        return self.table.changes(self.base[self.table.kind_of(options)], options)

    def on(self, table: Table) -> Self:
        """The same in a table that has grown. Only rays can be new kinds."""
        if table is self.table:
            return self
        base = table.starts[:-1].copy()
        base[: len(self.base)] += self.base - self.table.starts[:-1]
        return replace(self, table=table, base=base)


@dataclass(frozen=True, eq=False)
class Choice:
    """`amounts` of copies take `options`, which ascend, instead of the reference's."""

    reference: Reference
    options: Ints
    amounts: Floats

    @classmethod
    def of(cls, reference: Reference, options: Ints, amounts: Floats) -> Self:
        """Options may repeat, and those of the reference are left out."""
        options, place = np.unique(options, return_inverse=True)
        total = np.bincount(place, amounts, len(options)).astype(float)
        kept = (np.abs(total) > AMOUNT_NOISE) & (options != reference.base[reference.table.kind_of(options)])
        return cls(reference, options[kept], total[kept])

    @property
    def table(self) -> Table:
        return self.reference.table

    def on(self, table: Table) -> Self:
        return replace(self, reference=self.reference.on(table), options=self.table.into(table, self.options))

    def totals(self) -> tuple[float, Floats]:
        cost, usage = self.reference.changes(self.options)
        return self.reference.cost + float(cost @ self.amounts), self.reference.usage + usage.T @ self.amounts

    def moved(self, sources: Ints, targets: Ints, amounts: Floats) -> Self:
        options = np.concatenate([self.options, sources, targets])
        return self.of(self.reference, options, np.concatenate([self.amounts, -amounts, amounts]))

    def weights(self, kinds: Ints) -> tuple[Ints, Floats]:
        """The reference options of these kinds, which include the choice's own, and all that it takes."""
        taken = np.bincount(
            np.searchsorted(kinds, self.table.kind_of(self.options)), self.amounts, len(kinds)
        )
        options = np.concatenate([self.reference.base[kinds], self.options])
        order = np.argsort(options)
        return options[order], np.concatenate([self.table.count[kinds] - taken, self.amounts])[order]

    @property
    def kinds(self) -> Ints:
        """Those that leave the reference."""
        return np.unique(self.table.kind_of(self.options))

    def rebased(self) -> Self:
        """The same solution, with each kind's most taken option as its reference."""
        options, weights = self.weights(self.kinds)
        kinds = self.table.kind_of(options)
        order = np.lexsort((-weights, kinds))
        most = order[heads(kinds[order])]
        base = self.reference.base.copy()
        base[kinds[most]] = options[most]
        return self.of(Reference.of(self.table, base), options, np.where(np.isinf(weights), 0, weights))

    def rounded(self) -> Self:
        """Whole copies at each option, except along directions that any fraction may take."""
        kinds = self.table.kind_of(self.options)
        divisible = self.table.additive[kinds] & self.table.blends[self.options]
        first = heads(kinds)
        total = np.cumsum(self.amounts)
        total = np.rint(total - (total - self.amounts)[first][np.cumsum(first) - 1])
        whole = np.where(first, total, np.diff(total, prepend=0.0))
        return self.of(self.reference, self.options, np.where(divisible, self.amounts, whole))

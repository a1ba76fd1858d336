"""Takes out slack, copy and total columns: those that an equation defines from narrow integer columns.

With them, an integer brick looks mixed, and a budget on totals looks like equations that must be met exactly.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.program import Program
from brickwork.model.segments import owners
from brickwork.model.tolerances import ROUNDING

# An integer column with a wider range is a sum of something, not a decision.
NARROW_RANGE = 100
# A column's equation is copied into each of its other rows, and the matrix may grow by this factor.
MOST_GROWTH = 4


@dataclass(frozen=True, eq=False)
class Substitution:
    """`program` has the rows and columns of `source`, but `columns` are empty and fixed at 0.

    In `source` they equal `constant + formula @ x`. Each one's equation is left as the row that bounds it.
    """

    source: Program
    program: Program
    rows: Ints
    columns: Ints
    pivots: Floats
    constant: Floats
    formula: Matrix

    @classmethod
    def of(cls, source: Program) -> Self | None:
        rows, columns, pivots = _definitions(source)
        if not len(rows):
            return None
        kept = np.ones(len(source.cost))
        kept[columns] = 0
        rest = source.matrix @ sparse.diags_array(kept)
        constant = source.row_lower[rows] / pivots
        formula = sparse.csr_array(sparse.diags_array(-1 / pivots) @ rest[rows])
        others = np.ones(len(source.row_lower))
        others[rows] = 0
        uses = sparse.csr_array(sparse.diags_array(others) @ source.matrix[:, columns])
        row_lower, row_upper = (side - uses @ constant for side in (source.row_lower, source.row_upper))
        row_lower[rows], row_upper[rows] = _implied_limits(source, rest[rows], rows, columns, pivots)
        cost = sparse.csr_array([source.cost * kept]), sparse.csr_array([source.cost[columns]])
        program = Program(
            _plus(*cost, formula).toarray()[0],
            _plus(rest, uses, formula),
            row_lower,
            row_upper,
            np.where(kept, source.lower, 0),
            np.where(kept, source.upper, 0),
            source.integer | (kept == 0),
            offset=source.offset + float(source.cost[columns] @ constant),
        )
        return cls(source, program, rows, columns, pivots, constant, formula)

    def restored(self, x: Floats) -> Floats:
        source, columns, x = self.source, self.columns, x.copy()
        values = (self.constant + self.formula @ x).clip(source.lower[columns], source.upper[columns])
        x[columns] = np.where(source.integer[columns], np.rint(values), values)
        return x

    def restricted(self, x: Floats) -> Floats:
        x = x.copy()
        x[self.columns] = 0
        return x

    def restored_prices(self, prices: dict[int, float], wanted: Ints) -> dict[int, float]:
        """An equation's price also pays for what its column costs and uses."""
        known = np.zeros(len(self.source.row_lower))
        known[list(prices)] = list(prices.values())
        others = known.copy()
        others[self.rows] = 0
        known[self.rows] += (self.source.cost - self.source.matrix.T @ others)[self.columns] / self.pivots
        return {row: float(known[row]) for row in sorted({*prices, *wanted.tolist()})}


def _definitions(program: Program) -> tuple[Ints, Ints, Floats]:
    """Equations with one column that is continuous or wide, that column, and its entry."""
    matrix, nothing = program.matrix, np.zeros(0, int)
    narrow = program.upper.max() - program.lower.min() <= NARROW_RANGE
    if narrow and program.integer.all():
        return nothing, nothing, np.zeros(0)
    loose = ~program.integer | (program.upper - program.lower > NARROW_RANGE)
    equations = (program.row_lower == program.row_upper) & np.isfinite(program.row_lower)
    rows = np.flatnonzero(equations & (np.diff(matrix.indptr) > 1))
    part = matrix[rows]
    row_of = owners(part.indptr)
    entries = np.flatnonzero(loose[part.indices])
    entries = entries[np.bincount(row_of[entries], minlength=len(rows))[row_of[entries]] == 1]
    columns, pivots, own = part.indices[entries], part.data[entries], row_of[entries]
    # An integer column can go only if its equation makes it whole anyway.
    fractions = np.bincount(row_of, part.data % 1 != 0, len(rows)) + (program.row_lower[rows] % 1 != 0)
    whole = (np.abs(pivots) == 1) & (fractions[own] == 0)
    usable = ~program.integer[columns] | whole
    uses = np.bincount(matrix.indices, minlength=len(loose))[columns]
    usable &= (uses <= MOST_GROWTH) | ((uses - 1) @ np.diff(part.indptr)[own] <= MOST_GROWTH * matrix.nnz)
    usable &= program.lower[columns] <= program.upper[columns]
    first = np.flatnonzero(usable)[np.unique(columns[usable], return_index=True)[1]]
    return rows[own[first]], columns[first], pivots[first]


def _implied_limits(
    source: Program, rest: Matrix, rows: Ints, columns: Ints, pivots: Floats
) -> tuple[Floats, Floats]:
    """The limits that the columns' bounds put on the rest of their equations, where they can bind."""
    ends = source.row_lower[rows] - pivots * np.array([source.lower[columns], source.upper[columns]])
    lower, upper = ends.min(axis=0), ends.max(axis=0)
    terms = rest.data * np.array([source.lower[rest.indices], source.upper[rest.indices]])
    least, most = (np.add.reduceat(side, rest.indptr[:-1]) for side in (terms.min(axis=0), terms.max(axis=0)))
    return np.where(lower <= least, -math.inf, lower), np.where(upper >= most, math.inf, upper)


def _plus(rest: Matrix, uses: Matrix, formula: Matrix) -> Matrix:
    """`rest + uses @ formula`, with 0 where the terms cancel."""
    total, size = rest + uses @ formula, abs(rest) + abs(uses) @ abs(formula)
    return sparse.csr_array(total.multiply(abs(total) > ROUNDING * size))

"""Chance constraints with random limits, in the form of Luedtke, Ahmed and Nemhauser (2010).

Each scenario has a binary that lets it miss rows `T @ x >= h`, and a budget limits those binaries. So `T @ x`
is at least a quantile of the `h`, and the rows below it can go. Each level above it gets a binary that says
whether it is missed, which gives the convex hull for that `T`.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.equal_rows import equal_rows
from brickwork.model.program import Program
from brickwork.model.segments import heads, owners
from brickwork.model.tolerances import FEASIBILITY, ROUNDING, ROW_SLACK
from brickwork.structure.detection import LINKING, Decomposition


@dataclass(frozen=True, eq=False)
class Quantiles:
    """`program` has the source's columns, and then one for each level that `tenders @ x` may miss."""

    program: Program
    tenders: Matrix
    levels: Floats
    dropped: int

    @classmethod
    def of(cls, source: Program, found: Decomposition) -> Self | None:
        """None unless that halves the rows. Either side of an equation may be the budget."""
        return cls._of_side(source, found, 1.0) or cls._of_side(source, found, -1.0)

    @classmethod
    def _of_side(cls, source: Program, found: Decomposition, side: float) -> Self | None:
        budget, weight, room = _budgets(source, found, side)
        rows, sign, switch, entry, tenders = _switched_rows(source, found, budget >= 0)
        limit = np.where(sign > 0, source.row_lower[rows], -source.row_upper[rows])
        # What a row needs when its scenario spares the budget, and when it does not.
        spends_at_one = weight[switch] > 0
        strict, lax = limit - entry * ~spends_at_one, limit - entry * spends_at_one
        if 2 * len(rows) < len(source.row_lower) or not len(rows):
            return None
        kind = equal_rows(tenders)[1] * (budget.max() + 1) + budget[switch]
        _, firsts, kind = np.unique(kind, return_index=True, return_inverse=True)
        floor = np.full(len(firsts), -np.inf)
        np.maximum.at(floor, kind, np.minimum(lax, strict))
        # A scenario pays once, however many of its rows are alike.
        order = np.lexsort((-strict, kind))
        order = order[np.sort(np.unique(kind[order] * len(weight) + switch[order], return_index=True)[1])]
        order = order[lax[order] < strict[order]]
        spent = np.cumsum(np.abs(weight[switch[order]]))
        before, first = np.append(0, spent[:-1]), heads(kind[order])
        own = spent - before[first][np.cumsum(first) - 1]
        over = order[own > room[budget[switch[order]]] + FEASIBILITY + ROUNDING * len(spent) * spent]
        np.maximum.at(floor, kind[over], strict[over])
        others = np.ones(len(source.row_lower), bool)
        others[rows[lax <= strict]] = False
        above = order[strict[order] > floor[kind[order]]]
        if 2 * (others.sum() + len(above)) > len(others):
            return None
        new = heads(kind[above], strict[above])
        level_kind, levels, count = kind[above][new], strict[above][new], int(new.sum())
        chained = np.flatnonzero(level_kind[1:] == level_kind[:-1])
        below, top = floor[level_kind], floor.copy()
        below[chained] = levels[chained + 1]
        np.maximum.at(top, level_kind, levels)
        missed, unit = sparse.eye_array(count, format="csr"), sparse.eye_array(len(weight), format="csr")
        steps = sparse.csr_array((levels - below, (level_kind, np.arange(count))), (len(firsts), count))
        spends = sparse.diags_array(np.sign(weight[switch[above]])) @ unit[switch[above]]
        quarters: list[list[Any]] = [
            [source.matrix[np.flatnonzero(others)], None],
            [tenders[firsts], steps],
            [None, missed[chained] - missed[chained + 1]],
            [spends, -missed[np.cumsum(new) - 1]],
        ]
        added = np.concatenate([top, np.zeros(len(chained)), spends_at_one[above] - 1.0])
        program = Program(
            np.pad(source.cost, (0, count)),
            sparse.block_array(quarters),
            np.append(source.row_lower[others], added),
            np.append(source.row_upper[others], np.full(len(added), np.inf)),
            *(np.pad(source.lower, (0, count)), np.append(source.upper, np.ones(count))),
            np.append(source.integer, np.ones(count, bool)),
            offset=source.offset,
        )
        return cls(program, tenders[firsts[level_kind]], levels, len(others) - int(others.sum()) - len(above))

    def restored(self, x: Floats) -> Floats:
        return x[: self.tenders.shape[1]]

    def restricted(self, x: Floats) -> Floats:
        return np.append(x, np.asarray(self.tenders @ x) < self.levels - FEASIBILITY - ROW_SLACK)


def _budgets(program: Program, found: Decomposition, side: float) -> tuple[Ints, Floats, Floats]:
    """For each binary of a block, a linking row `<=` that holds it, or -1, and its entry. Each row's room.

    A row with two limits is multiplied by `side`.
    """
    rows = found.linking_rows
    rows = rows[np.isfinite(program.row_upper[rows]) | np.isfinite(program.row_lower[rows])]
    preferred = program.row_upper if side > 0 else program.row_lower
    sign = np.where(np.isfinite(preferred[rows]), side, -side)
    part = program.matrix[rows]
    row, column = owners(part.indptr), part.indices
    entry = sign[row] * part.data
    least = np.bincount(
        row, entry * np.where(entry > 0, program.lower[column], program.upper[column]), len(rows)
    )
    room = np.where(sign > 0, program.row_upper[rows], -program.row_lower[rows]) - least
    binary = program.integer & (program.lower == 0) & (program.upper == 1) & (found.column_blocks != LINKING)
    chosen = np.flatnonzero(binary[column] & np.isfinite(room[row]))
    chosen = chosen[np.unique(column[chosen], return_index=True)[1]]
    budget, weight = np.full(len(binary), -1), np.zeros(len(binary))
    budget[column[chosen]], weight[column[chosen]] = row[chosen], entry[chosen]
    return budget, weight, room.astype(float)


def _switched_rows(
    program: Program, found: Decomposition, switches: Flags
) -> tuple[Ints, Floats, Ints, Floats, Matrix]:
    """The blocks' rows that are `tender @ x + entry * switch >= limit` when multiplied by their signs."""
    in_blocks, pattern = found.column_blocks != LINKING, abs(program.matrix).sign()
    single = (pattern @ in_blocks.astype(float) == 1) & (pattern @ switches.astype(float) == 1)
    one_sided = np.isfinite(program.row_lower) != np.isfinite(program.row_upper)
    rows = np.flatnonzero(single & one_sided & (found.row_blocks >= 0))
    sign = np.where(np.isfinite(program.row_lower[rows]), 1.0, -1.0)
    tenders = program.matrix[rows]
    tenders.data *= np.repeat(sign, np.diff(tenders.indptr))
    own = in_blocks[tenders.indices]
    switch, entry = tenders.indices[own], tenders.data[own]
    tenders.data[own] = 0
    tenders.eliminate_zeros()
    return rows, sign, switch, entry, tenders

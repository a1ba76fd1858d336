"""Lists the points of small integer scenarios, with what each costs and needs of the first stage."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from brickwork._kernels import label_components
from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.equal_rows import equal_rows
from brickwork.model.segments import heads, owners, starts_of
from brickwork.model.tolerances import ROW_SLACK
from brickwork.stochastic.benders.recourse import Recourse
from brickwork.stochastic.staging import StagedProgram

# No array of the listing is larger: 160 MB.
MOST_NUMBERS = 20_000_000
# The search halves ranges of tenders, which is hopeless with more.
MOST_TENDERS = 40
# Each point that is kept is compared with all that are left. So many comparisons take about a second.
MOST_COMPARISONS = 20_000_000


@dataclass(frozen=True, eq=False)
class Choices:
    """A part is a piece of a scenario that no row ties to the rest.

    Point `m` of part `b` costs `cost[b, m]`, and is feasible if `need[b, m] <= (tenders @ x)[tender[b]]`.
    Cheap points come first, and none costs and needs more than another. Padding has infinite cost and need.
    """

    tenders: Matrix
    tender: Ints
    cost: Floats
    need: Floats
    values: Floats
    column_place: tuple[Ints, Ints]  # each of the scenarios' columns: its part, and its place there

    @classmethod
    def of(cls, staged: StagedProgram, recourse: Recourse) -> Self | None:
        """None unless the scenarios are small and integer."""
        program, width = staged.program, staged.first_columns
        if not (program.integer[width:].all() and np.isfinite(program.upper - program.lower)[width:].all()):
            return None
        top = staged.rows[1]
        matrix, lower, upper = program.matrix[top:], program.row_lower[top:], program.row_upper[top:]
        sides = [matrix[np.flatnonzero(upper < np.inf)], -matrix[np.flatnonzero(lower > -np.inf)]]
        rows = sparse.vstack(sides, format="csr")
        own, shared = rows[:, width:], -rows[:, :width]
        if not np.diff(own.indptr).all():
            return None
        limit = np.append(upper[upper < np.inf], -lower[lower > -np.inf])
        coupling = np.diff(shared.indptr) > 0
        firsts, kind = equal_rows(shared[np.flatnonzero(coupling)])
        if len(firsts) > MOST_TENDERS:
            return None
        part = label_components(own.indptr, own.indices, own.shape[1], np.arange(len(limit)))
        row_part = part[own.indices[own.indptr[:-1]]]
        # Within a part, the rows that hold the first stage come first.
        column_place, row_place = (
            _places(part, np.zeros(len(part))),
            _places(row_part, np.where(coupling, 0, 1)),
        )
        shape = (int(part.max()) + 1, int(row_place.max()) + 1, int(column_place.max()) + 1)
        if np.prod(shape, dtype=float) > MOST_NUMBERS:
            return None
        entries, limits, data = np.zeros(shape), np.zeros(shape[:2]), np.zeros((3, shape[0], shape[2]))
        row = owners(own.indptr)
        entries[row_part[row], row_place[row], column_place[own.indices]] = own.data
        limits[row_part, row_place] = np.where(coupling, np.inf, limit)
        data[:, part, column_place] = program.cost[width:], program.lower[width:], program.upper[width:]
        if (listed := _points(entries, limits, data[1], data[2], recourse)) is None:
            return None
        owner, values, activity = listed
        slots = row_part[coupling], row_place[coupling]
        tender = np.zeros((shape[0], int(slots[1].max()) + 1), np.int64)
        offset = np.full(tender.shape, np.inf)
        tender[slots], offset[slots] = kind, limit[coupling]
        cost, need = (values * data[0][owner]).sum(axis=1), activity[:, : tender.shape[1]] - offset[owner]
        if (undominated := _undominated(owner, cost, need, recourse)) is None:
            return None
        kept, place = undominated
        size = (shape[0], int(place.max(initial=0)) + 1)
        if np.prod(size) * max(shape[1:]) > MOST_NUMBERS:
            return None
        padded = [np.full(size + each.shape[1:], np.inf) for each in (cost, need, values)]
        for table, each in zip(padded, (cost, need, values), strict=True):
            table[owner[kept], place] = each[kept]
        return cls(
            shared[np.flatnonzero(coupling)[firsts]],
            tender,
            padded[0],
            padded[1],
            padded[2],
            (part, column_place),
        )

    def solution(self, chosen: Ints) -> Floats:
        part, place = self.column_place
        return np.asarray(self.values[part, chosen[part], place])


def _places(part: Ints, key: Floats | Ints) -> Ints:
    """Each member's place in its part, by ascending key."""
    order, place = np.lexsort((key, part)), np.empty(len(part), np.int64)
    place[order] = np.arange(len(part)) - starts_of(np.bincount(part))[part[order]]
    return place


def _points(
    entries: Floats, limits: Floats, lower: Floats, upper: Floats, recourse: Recourse
) -> tuple[Ints, Floats, Floats] | None:
    """The part, values and activity of each integer point with `entries @ x <= limits`, column by column."""
    parts, height, width = entries.shape
    least = np.minimum(entries * lower[:, None], entries * upper[:, None])
    owner, values, activity = np.arange(parts), np.zeros((parts, 0)), np.zeros((parts, height))
    for column in range(width):
        recourse.search.check()
        counts = (upper - lower + 1)[owner, column]
        if counts.sum() * (height + width) > MOST_NUMBERS:
            return None
        parent = owners(starts := starts_of(counts.astype(np.int64)))
        owner = owner[parent]
        value = lower[owner, column] + np.arange(len(parent)) - starts[parent]
        activity = activity[parent] + entries[owner, :, column] * value[:, None]
        room = limits + ROW_SLACK - least[:, :, column + 1 :].sum(axis=2)
        fits = (activity <= room[owner]).all(axis=1)
        owner, activity = owner[fits], activity[fits]
        values = np.column_stack([values[parent[fits]], value[fits]])
    return owner, values, activity


def _undominated(owner: Ints, cost: Floats, need: Floats, recourse: Recourse) -> tuple[Ints, Ints] | None:
    """The points that no cheaper one makes needless, and their places by cost within their parts."""
    left, kept = np.lexsort((cost, owner)), [np.zeros(0, np.int64)]
    compared = 0
    while len(left):
        recourse.search.check()
        if (compared := compared + len(left)) > MOST_COMPARISONS:
            return None
        first = heads(owner[left])
        kept.append(left[first])
        left = left[(need[left] < need[kept[-1]][np.cumsum(first) - 1]).any(axis=1)]
    return np.concatenate(kept), np.repeat(np.arange(len(kept)) - 1, list(map(len, kept)))

"""Solutions for many linking rows: fix some points, generate columns for the rest, and repeat."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.segments import heads
from brickwork.model.tolerances import INTEGRALITY
from brickwork.nfold.colgen.choice import Choice, Reference
from brickwork.nfold.colgen.master import NoFinitePrices, RestrictedMaster
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.colgen.solution import offer
from brickwork.nfold.formulation.bricks import Bricks
from brickwork.nfold.formulation.linking import LinkingRows
from brickwork.nfold.pricing.dynamic import DynamicPricer
from brickwork.nfold.pricing.points import PointTable
from brickwork.nfold.pricing.pricer import Pricer
from brickwork.search.state import Stalled

# A step tries this many points for one that leaves a better solution possible.
CANDIDATES = 4
# Each dive has the last one's solution to beat, which steers it elsewhere.
MOST_DIVES = 3


@dataclass(frozen=True)
class _Fixed:
    table: PointTable
    points: Ints
    amounts: Floats


def dive(root: RestrictedMaster) -> None:
    search = root.pool.search
    for _ in range(MOST_DIVES):
        known = search.best
        if steps := _descend(root):
            offer(_joined(steps, root.pool.table), root.pool)
        if search.done or search.best == known:
            return


def _descend(master: RestrictedMaster) -> list[_Fixed]:
    """What each step fixed, or nothing after a dead end."""
    steps: list[_Fixed] = []
    while True:
        table = master.reference.table
        points, weights = master.choice.weights(np.arange(table.kinds))
        points, weights = points[weights > INTEGRALITY], weights[weights > INTEGRALITY]
        if (np.abs(weights - np.rint(weights)) <= INTEGRALITY).all():
            return [*steps, _Fixed(table, points, np.rint(weights))]
        for fixed in _candidates(table, points, weights):
            if deeper := _after(master, fixed):
                steps.append(fixed)
                master = deeper
                break
        else:
            return []


def _candidates(table: PointTable, points: Ints, weights: Floats) -> Iterator[_Fixed]:
    """All whole copies at once, and else one copy of a much-taken point. Idle copies stay free."""
    busy = np.diff(table.usage.indptr)[points] > 0
    points, weights = points[busy], weights[busy]
    whole = np.floor(weights + INTEGRALITY)
    if whole.sum() > 1:
        yield _Fixed(table, points[whole > 0], whole[whole > 0])
    for place in np.argsort(-weights, kind="stable")[:CANDIDATES]:
        yield _Fixed(table, points[place : place + 1], np.ones(1))


def _after(master: RestrictedMaster, fixed: _Fixed) -> RestrictedMaster | None:
    try:
        deeper = RestrictedMaster(_residual(master.pool, fixed), master.dual.prices, master.radius)
        deeper.optimise()
    except (NoFinitePrices, Stalled):
        return None
    return deeper


def _residual(pool: ColumnPool, fixed: _Fixed) -> ColumnPool:
    """The copies that are left, without the points that no longer fit, under a search of their own."""
    table, search, whole = fixed.table, pool.search, pool.formulation
    program = search.program._with(offset=search.program.offset + table.cost[fixed.points] @ fixed.amounts)
    used = table.usage[fixed.points].T @ fixed.amounts
    linking = replace(whole.linking, lower=whole.linking.lower - used, upper=whole.linking.upper - used)
    bricks = replace(whole.bricks, upper=_useful_upper(whole.bricks, linking))
    rest = replace(whole, linking=linking, bricks=bricks, cutoff=min(whole.cutoff, search.target))
    count = table.count - np.bincount(table.kind_of(fixed.points), fixed.amounts, table.kinds)
    too_much = np.flatnonzero(table.values.data > bricks.upper[table.values.indices])
    fits = np.repeat(count > 0, table.sizes)
    fits[np.searchsorted(table.values.indptr, too_much, side="right") - 1] = False
    fits[table.starts[:-1]] = True
    kinds = pool.generated_kinds[count[pool.generated_kinds] > 0]
    pricers: dict[Pricer, Ints] = {
        DynamicPricer(rest, table.owner[kinds].astype(np.int64), pool.workers): kinds
    }
    left = replace(table.only(fits), count=count)
    return ColumnPool(rest, search.beside(program), left, pricers if len(kinds) else {})


def _useful_upper(bricks: Bricks, linking: LinkingRows) -> Floats:
    """No integer column needs to do more than fill a row that only counts one way."""
    entries = bricks.linking.tocoo()
    columns, rows = entries.coords
    sign = np.where(np.bincount(rows, entries.data, len(linking)) < 0, -1, 1)
    lower, upper = np.sort(sign * np.array([linking.lower, linking.upper]), axis=0)[:, rows]
    size = sign[rows] * entries.data
    counting = np.bincount(rows, (size < 0) | (bricks.lower[columns] < 0), len(linking)) == 0
    most = np.where(
        np.isfinite(upper), np.floor(upper / size + INTEGRALITY), np.ceil(lower / size - INTEGRALITY)
    )
    covers_more = np.isinf(upper) & (np.diff(bricks.linking.indptr)[columns] > 1)
    limited = counting[rows] & bricks.integer[columns] & ~covers_more
    useful = bricks.upper.copy()
    np.minimum.at(useful, columns[limited], np.maximum(most, bricks.lower[columns])[limited])
    return useful


def _joined(steps: list[_Fixed], table: PointTable) -> Choice:
    """The steps' points appended to the table, and taken in their amounts."""
    kinds, ranks = [], []
    for step in steps:
        kinds.append(own := step.table.kind_of(step.points))
        first = heads(own)
        ranks.append(table.sizes[own] + np.arange(len(own)) - np.flatnonzero(first)[np.cumsum(first) - 1])
        table = table.with_points(step.table, step.points, own)
    points = table.starts[np.concatenate(kinds)] + np.concatenate(ranks)
    amounts = np.concatenate([step.amounts for step in steps])
    return Choice.of(Reference.of(table, table.starts[:-1]), points, amounts)

"""Solutions for many linking rows: fix some options, generate columns for the rest, and repeat."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.segments import heads
from brickwork.model.tolerances import INTEGRALITY
from brickwork.nfold.catalog import Catalog
from brickwork.nfold.choice import Choice, Reference
from brickwork.nfold.master import Master, NoFinitePrices
from brickwork.nfold.solution import offer
from brickwork.nfold.table import Table
from brickwork.search.state import Stalled

# A step tries this many options for one that leaves a better solution possible.
CANDIDATES = 4
# Each dive has the last one's solution to beat, which steers it elsewhere.
MOST_DIVES = 3


@dataclass(frozen=True)
class _Fixed:
    table: Table
    options: Ints
    amounts: Floats


def dive(root: Master) -> None:
    search = root.catalog.search
    for _ in range(MOST_DIVES):
        known = search.best
        if steps := _descend(root):
            offer(_joined(steps, root.catalog.table), root.catalog)
        if search.done or search.best == known:
            return


def _descend(master: Master) -> list[_Fixed]:
    """What each step fixed, or nothing after a dead end."""
    steps: list[_Fixed] = []
    while True:
        table = master.reference.table
        options, weights = master.choice.weights(np.arange(table.kinds))
        options, weights = options[weights > INTEGRALITY], weights[weights > INTEGRALITY]
        if (np.abs(weights - np.rint(weights)) <= INTEGRALITY).all():
            return [*steps, _Fixed(table, options, np.rint(weights))]
        for fixed in _candidates(table, options, weights):
            if deeper := _after(master, fixed):
                steps.append(fixed)
                master = deeper
                break
        else:
            return []


def _candidates(table: Table, options: Ints, weights: Floats) -> Iterator[_Fixed]:
    """All whole copies at once, and else one copy of a much-taken option. Idle copies stay free."""
    busy = np.diff(table.usage.indptr)[options] > 0
    options, weights = options[busy], weights[busy]
    whole = np.floor(weights + INTEGRALITY)
    if whole.sum() > 1:
        yield _Fixed(table, options[whole > 0], whole[whole > 0])
    for place in np.argsort(-weights, kind="stable")[:CANDIDATES]:
        yield _Fixed(table, options[place : place + 1], np.ones(1))


def _after(master: Master, fixed: _Fixed) -> Master | None:
    try:
        deeper = Master(_residual(master.catalog, fixed), master.pricing.prices, master.radius)
        deeper.optimise()
    except (NoFinitePrices, Stalled):
        return None
    return deeper


def _residual(catalog: Catalog, fixed: _Fixed) -> Catalog:
    """The copies that are left, without the points that no longer fit, under a search of their own."""
    table, search, rest = fixed.table, catalog.search, copy(catalog)
    rest.dearest = min(catalog.dearest, search.target)
    offset = search.program.offset + table.cost[fixed.options] @ fixed.amounts
    rest.search = search.beside(search.program._with(offset=offset))
    used = table.usage[fixed.options].T @ fixed.amounts
    rest.linking = replace(
        catalog.linking, lower=catalog.linking.lower - used, upper=catalog.linking.upper - used
    )
    rest.blocks = replace(catalog.blocks, upper=_useful_upper(rest))
    count = table.count - np.bincount(table.kind_of(fixed.options), fixed.amounts, table.kinds)
    points = table.points
    too_much = np.flatnonzero(points.data > rest.blocks.upper[points.indices])
    fits = np.repeat(count > 0, table.sizes)
    fits[np.searchsorted(points.indptr, too_much, side="right") - 1] = False
    fits[table.starts[:-1]] = True
    rest.table = replace(table.only(fits), count=count)
    rest.keep_programmed(count[catalog.programmed_kinds] > 0)
    return rest


def _useful_upper(catalog: Catalog) -> Floats:
    """No integer column needs to do more than fill a row that only counts one way."""
    blocks, linking = catalog.blocks, catalog.linking
    entries = blocks.linking.tocoo()
    columns, rows = entries.coords
    sign = np.where(np.bincount(rows, entries.data, len(linking)) < 0, -1, 1)
    lower, upper = np.sort(sign * np.array([linking.lower, linking.upper]), axis=0)[:, rows]
    size = sign[rows] * entries.data
    counting = np.bincount(rows, (size < 0) | (blocks.lower[columns] < 0), len(linking)) == 0
    most = np.where(
        np.isfinite(upper), np.floor(upper / size + INTEGRALITY), np.ceil(lower / size - INTEGRALITY)
    )
    covers_more = np.isinf(upper) & (np.diff(blocks.linking.indptr)[columns] > 1)
    limited = counting[rows] & blocks.integer[columns] & ~covers_more
    useful = blocks.upper.copy()
    np.minimum.at(useful, columns[limited], np.maximum(most, blocks.lower[columns])[limited])
    return useful


def _joined(steps: list[_Fixed], table: Table) -> Choice:
    """The steps' options appended to the table, and taken in their amounts."""
    kinds, ranks = [], []
    for step in steps:
        kinds.append(own := step.table.kind_of(step.options))
        first = heads(own)
        ranks.append(table.sizes[own] + np.arange(len(own)) - np.flatnonzero(first)[np.cumsum(first) - 1])
        table = table.with_options(step.table, step.options, own)
    options = table.starts[np.concatenate(kinds)] + np.concatenate(ranks)
    amounts = np.concatenate([step.amounts for step in steps])
    return Choice.of(Reference.of(table, table.starts[:-1]), options, amounts)

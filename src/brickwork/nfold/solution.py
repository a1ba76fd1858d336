"""From a choice of options back to the program's columns."""

from functools import partial

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.segments import positions
from brickwork.nfold.blocks import Blocks
from brickwork.nfold.catalog import Catalog
from brickwork.nfold.choice import Choice
from brickwork.nfold.table import Table
from brickwork.nfold.twins import Twins

# Amounts come from a linear program, so a sum this close to a whole number is that number.
_NOISE = 1e-9


def offer(choice: Choice, catalog: Catalog) -> Flags:
    """Offer the choice to the search, unless it misses linking rows. Returns those rows."""
    cost, activity = choice.totals()
    missed = catalog.linking.missed(activity)
    if not missed.any():
        value = cost + catalog.search.program.offset
        catalog.search.offer(value, partial(columns_of, choice, catalog.blocks, catalog.twins))
    return missed


def columns_of(choice: Choice, blocks: Blocks, twins: Twins) -> Floats:
    table = choice.table
    weights = np.zeros(len(table.cost))
    weights[choice.reference.base] = table.finite_count
    options, amounts = choice.weights(choice.kinds)
    weights[options] = np.where(np.isinf(amounts), 0.0, np.maximum(amounts, 0.0))
    shared = np.zeros(0, int)
    if twins.image is not None:
        shared = np.flatnonzero(np.repeat(table.twinned, table.sizes) & (weights > 0))
    of_twins, weights[shared] = weights[shared], 0
    values = np.asarray(table.points.T @ weights)
    if twins.image is not None:
        values += _dealt(shared, of_twins, table, blocks, twins)
    # Most columns are 0, and each of the others goes to a random place.
    x, filled = np.zeros(len(values)), np.flatnonzero(values != 0)
    values = values[filled]
    x[blocks.order[filled]] = np.rint(values, out=values, where=blocks.integer[filled]) + 0.0
    return x


def _dealt(options: Ints, weights: Floats, table: Table, blocks: Blocks, twins: Twins) -> Floats:
    """Deal the options out to the twins, in order, so that a twin mixes only neighbours."""
    assert twins.image is not None
    models = table.owner[table.twinned]
    members = twins.members[positions(twins.starts[models], twins.copies(models).astype(int))]
    share, member, size = _pour(weights, np.ones(len(members)))
    points = table.points[options[share]]
    lengths = np.diff(points.indptr)
    shift = blocks.starts[members[member]] - blocks.starts[table.owner[table.kind_of(options)][share]]
    columns = twins.image[points.indices + np.repeat(shift, lengths)]
    return np.bincount(columns, points.data * np.repeat(size, lengths), len(blocks.cost)).astype(float)


def _pour(amounts: Floats, capacities: Floats) -> tuple[Ints, Ints, Floats]:
    """Pour amounts, in order, into vessels of whole capacities: each share's amount, vessel and size."""
    poured, filled = np.cumsum(amounts), np.cumsum(capacities)
    whole = np.rint(poured)
    poured = np.minimum(np.where(np.abs(poured - whole) <= _NOISE, whole, poured), filled[-1])
    ends = np.union1d(poured, filled[filled < poured[-1]])
    sizes = np.diff(ends, prepend=0.0)
    ends, sizes = ends[sizes > 0], sizes[sizes > 0]
    return np.searchsorted(poured, ends), np.searchsorted(filled, ends), sizes

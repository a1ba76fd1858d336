"""From a choice of options back to the program's columns."""

from functools import partial

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.nfold.blocks import Blocks
from brickwork.nfold.catalog import Catalog
from brickwork.nfold.choice import Choice
from brickwork.nfold.segments import positions, pour
from brickwork.nfold.table import Table
from brickwork.nfold.twins import Twins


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
    values = np.zeros(len(blocks.cost))
    if twins.image is not None:
        shared = np.flatnonzero(np.repeat(table.twinned, table.sizes) & (weights > 0))
        values += _dealt(shared, weights[shared], table, blocks, twins)
        weights[shared] = 0
    values += np.asarray(table.points.T @ weights)
    np.rint(values, out=values, where=blocks.integer)
    x = np.empty_like(values)
    x[blocks.order] = values
    return x


def _dealt(options: Ints, weights: Floats, table: Table, blocks: Blocks, twins: Twins) -> Floats:
    """Deal the options out to the twins, in order, so that a twin mixes only neighbours."""
    assert twins.image is not None
    models = table.owner[table.twinned]
    members = twins.members[positions(twins.starts[models], twins.copies(models).astype(int))]
    share, member, size = pour(weights, np.ones(len(members)))
    points = table.points[options[share]]
    lengths = np.diff(points.indptr)
    shift = blocks.starts[members[member]] - blocks.starts[table.owner[table.kind_of(options)][share]]
    columns = twins.image[points.indices + np.repeat(shift, lengths)]
    return np.bincount(columns, points.data * np.repeat(size, lengths), len(blocks.cost)).astype(float)

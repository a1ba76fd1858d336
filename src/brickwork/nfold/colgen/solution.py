"""From a choice of points back to the program's columns."""

from functools import partial

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.segments import positions
from brickwork.nfold.colgen.choice import Choice
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.formulation.bricks import Bricks
from brickwork.nfold.formulation.identical import IdenticalBricks
from brickwork.nfold.pricing.points import PointTable

# Amounts come from a linear program, so a sum this close to a whole number is that number.
_NOISE = 1e-9


def offer(choice: Choice, pool: ColumnPool) -> Flags:
    """Offer the choice to the search, unless it misses linking rows. Returns those rows."""
    cost, activity = choice.totals()
    missed = pool.linking.missed(activity)
    if not missed.any():
        value = cost + pool.search.program.offset
        pool.search.offer(
            value, partial(columns_of, choice, pool.formulation.bricks, pool.formulation.identical)
        )
    return missed


def columns_of(choice: Choice, bricks: Bricks, identical: IdenticalBricks, whole: bool = True) -> Floats:
    """Unless the choice is `whole`, integer columns may be fractional."""
    table = choice.table
    weights = np.zeros(len(table.cost))
    weights[choice.reference.base] = table.finite_count
    points, amounts = choice.weights(choice.kinds)
    weights[points] = np.where(np.isinf(amounts), 0.0, np.maximum(amounts, 0.0))
    shared = np.zeros(0, int)
    if identical.image is not None:
        shared = np.flatnonzero(np.repeat(table.repeated, table.sizes) & (weights > 0))
    of_identical, weights[shared] = weights[shared], 0
    values = np.asarray(table.values.T @ weights)
    if identical.image is not None:
        values += _dealt(shared, of_identical, table, bricks, identical)
    # Most columns are 0, and each of the others goes to a random place.
    x, filled = np.zeros(len(values)), np.flatnonzero(values != 0)
    values = values[filled]
    x[bricks.order[filled]] = np.rint(values, out=values, where=whole & bricks.integer[filled]) + 0.0
    return x


def _dealt(
    points: Ints, weights: Floats, table: PointTable, bricks: Bricks, identical: IdenticalBricks
) -> Floats:
    """Deal the points out to identical bricks, in order, so that each mixes only neighbours."""
    assert identical.image is not None
    models = table.owner[table.repeated]
    members = identical.members[positions(identical.starts[models], identical.copies(models).astype(int))]
    share, member, size = _pour(weights, np.ones(len(members)))
    values = table.values[points[share]]
    lengths = np.diff(values.indptr)
    shift = bricks.starts[members[member]] - bricks.starts[table.owner[table.kind_of(points)][share]]
    columns = identical.image[values.indices + np.repeat(shift, lengths)]
    return np.bincount(columns, values.data * np.repeat(size, lengths), len(bricks.cost)).astype(float)


def _pour(amounts: Floats, capacities: Floats) -> tuple[Ints, Ints, Floats]:
    """Pour amounts, in order, into vessels of whole capacities: each share's amount, vessel and size."""
    poured, filled = np.cumsum(amounts), np.cumsum(capacities)
    whole = np.rint(poured)
    poured = np.minimum(np.where(np.abs(poured - whole) <= _NOISE, whole, poured), filled[-1])
    ends = np.union1d(poured, filled[filled < poured[-1]])
    sizes = np.diff(ends, prepend=0.0)
    ends, sizes = ends[sizes > 0], sizes[sizes > 0]
    return np.searchsorted(poured, ends), np.searchsorted(filled, ends), sizes

"""The columns of a node's master: points and rays of bricks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.segments import starts_of
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.pricing.points import PointTable


@dataclass(frozen=True)
class Column:
    """Columns of identical bricks are equal if their cost and usage are. Others must be the same point."""

    brick: int
    ray: bool
    key: bytes
    cost: float = field(compare=False)
    rows: Ints = field(compare=False)
    usage: Floats = field(compare=False)
    places: Ints = field(compare=False)  # in the order of the bricks
    values: Floats = field(compare=False)


def columns_in(table: PointTable, points: Ints) -> Iterator[Column]:
    usage, values, kinds = table.usage, table.values, table.kind_of(points)
    usage.sort_indices()
    for point, kind in zip(points.tolist(), kinds.tolist(), strict=True):
        used, taken = (slice(*matrix.indptr[point : point + 2]) for matrix in (usage, values))
        rows, amounts = usage.indices[used].astype(np.int32), usage.data[used].copy()
        places, numbers = values.indices[taken].astype(np.int32), values.data[taken].copy()
        cost = table.cost[point] + 0.0
        parts = (rows, amounts, cost) if table.repeated[kind] else (places, numbers)
        key = b"".join(part.tobytes() for part in parts)
        yield Column(
            int(table.owner[kind]),
            bool(table.additive[kind]),
            key,
            float(cost),
            rows,
            amounts,
            places,
            numbers,
        )


def usage_of(columns: Sequence[Column], rows: int) -> Matrix:
    """A row for each column."""
    starts = starts_of(np.array([len(each.rows) for each in columns], int))
    entries = np.concatenate([np.zeros(0), *(each.usage for each in columns)])
    places = np.concatenate([np.zeros(0, np.int32), *(each.rows for each in columns)])
    return sparse.csr_array((entries, places, starts), shape=(len(columns), rows))


def spelled(columns: Sequence[Column], amounts: Floats, formulation: Formulation) -> Floats:
    """In the order of the bricks. Identical bricks must take whole amounts."""
    bricks, identical = formulation.bricks, formulation.identical
    x, dealt = np.zeros(len(bricks.cost)), identical.starts.copy()
    for column, amount in zip(columns, amounts.tolist(), strict=True):
        brick = column.brick
        if identical.image is None or identical.starts[brick + 1] - identical.starts[brick] == 1:
            x[column.places] += amount * column.values
            continue
        members = identical.members[dealt[brick] : dealt[brick] + round(amount)]
        dealt[brick] += len(members)
        x[identical.image[(bricks.starts[members] - bricks.starts[brick])[:, None] + column.places]] = (
            column.values
        )
    return x

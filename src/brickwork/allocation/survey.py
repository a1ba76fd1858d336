"""A first look at a partitioned table: which accounts it has, and whether two shards share an owner."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from brickwork._kernels import Workers
from brickwork.allocation.problem import Problem
from brickwork.allocation.request import Request
from brickwork.formats.tables.keys import lookalikes, loose_keys
from brickwork.formats.tables.partitions import Partitions
from brickwork.formats.tables.table import Table
from brickwork.model.arrays import Ints
from brickwork.model.errors import InputError
from brickwork.model.keys import warn_of_lookalikes
from brickwork.parallel.shards import Shards

# Each round sends a few numbers for each limited sum to and from every worker.
MOST_LINKING = 100_000
# Each shard shows every so many of its owners, and the client compares them in slices of about so many marks.
OWNERS_PER_MARK = 10_000
MARKS_PER_SLICE = 500


class Survey:
    def __init__(self, part: Partitions, request: Request, workers: Workers) -> None:
        table = part.read(request.columns)
        owners = table.keys(request.by).values
        # In this order, owners that look alike are neighbours, and fall into the same range.
        loose = loose_keys(owners)
        order = pc.sort_indices(loose)
        self.owners, self.loose = owners.take(order), loose.take(order)
        keys = [table.keys(per) for per in dict.fromkeys(limit.per for limit in request.limits) if per]
        _require_few(part, max((len(each.values) for each in keys), default=0))
        firsts = [np.unique(each.codes, return_index=True)[1] for each in keys]
        telling = table.telling_rows(request.number_columns)
        self.examples = table.take(np.unique(np.concatenate([[0], *firsts, *telling])))

    def example_rows(self) -> tuple[pa.Table, Ints | None]:
        """A row of each account, rows that show the decimal marks, and the rows' numbers."""
        return self.examples.cells, self.examples.row_numbers

    def marks(self) -> pa.Array:
        """The loose keys of some owners in rising order, with the first and the last."""
        count = len(self.owners)
        return self.loose.take(np.append(np.arange(0, count, OWNERS_PER_MARK), count - 1))

    def owners_within(self, least: Any, beyond: Any) -> pa.Array:
        within = pc.greater_equal(self.loose, least)
        return self.owners.filter(within if beyond is None else pc.and_(within, pc.less(self.loose, beyond)))

    def lookalike_owners(self) -> tuple[str, str] | None:
        return lookalikes(self.owners)


def examples_of(partitions: Partitions, surveys: Shards[Survey]) -> Table:
    """A few rows that have all the accounts, limits and decimal marks of the whole table."""
    cells, rows = zip(*surveys.ask(Survey.example_rows), strict=True)
    return partitions.table(pa.concat_tables(cells), np.concatenate(rows))


def accounts_of(partitions: Partitions, request: Request, examples: Table) -> Problem:
    problem = Problem.of(examples, request, whole=False)
    for name in request.key_columns[1:]:
        examples.warn_of_lookalikes(name, examples.keys(name))
    _require_few(partitions, problem.accounts)
    return problem


def require_separate_owners(partitions: Partitions, request: Request, surveys: Shards[Survey]) -> None:
    """An owner in two shards could be given a row by each. Owners travel only if their ranges overlap."""
    marks = surveys.ask(Survey.marks)
    ranges = sorted((each[0].as_py(), each[-1].as_py()) for each in marks)
    pair = next(filter(None, surveys.ask(Survey.lookalike_owners)), None)
    if not all(earlier[1] < later[0] for earlier, later in pairwise(ranges)):
        pair = _compare_owners(partitions, request, surveys, marks) or pair
    if pair:
        warn_of_lookalikes(partitions.source, request.by, pair)


def _compare_owners(
    partitions: Partitions, request: Request, surveys: Shards[Survey], marks: list[pa.Array]
) -> tuple[str, str] | None:
    """Refuses an owner that two shards have, and returns two that look alike."""
    pair = None
    joined = pa.concat_arrays(marks)
    edges = joined.take(pc.sort_indices(joined)[::MARKS_PER_SLICE])
    for least, beyond in pairwise([*edges, None]):
        found = surveys.ask(partial(Survey.owners_within, least=least, beyond=beyond))
        counted = pa.concat_arrays(found).value_counts()
        if len(shared := counted.field("values").filter(pc.greater(counted.field("counts"), 1))):
            raise InputError(
                f"{partitions.source}: {request.by} {shared[0].as_py()!r} has rows in several files; "
                f"on a cluster, all rows of one {request.by} must be in the same file"
            )
        pair = pair or lookalikes(counted.field("values"))
    return pair


def _require_few(partitions: Partitions, accounts: int) -> None:
    if accounts > MOST_LINKING:
        raise InputError(
            f"{partitions.source}: the limits are on {accounts:,} sums or more; "
            f"on a cluster, a folder can have {MOST_LINKING}"
        )

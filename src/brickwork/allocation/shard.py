"""Some files of a partitioned table as a shard of bricks, with the accounts of the whole table."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from brickwork._kernels import Workers
from brickwork.allocation.problem import Problem
from brickwork.allocation.request import Request
from brickwork.formats.tables.partitions import Partitions
from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.nfold.sharded.shard import BrickShard


def shard_of(
    part: Partitions,
    request: Request,
    marks: dict[int, str],
    values: list[pa.Array | None],
    lower: Floats,
    upper: Floats,
    workers: Workers,
) -> BrickShard:
    """The decimal `marks`, the `values` that name each ledger's accounts and the limits are the table's."""
    table = replace(part.read(request.columns), column_marks=marks)
    # A value that a limit names need not occur in this part.
    limits = tuple(replace(limit, by_value={}) for limit in request.limits)
    own = Problem.of(table, replace(request, limits=limits), whole=False)
    empty, program, rows = len(own.program.row_lower), own.program, []
    for ledger, first, named in zip(own.ledgers, own.first_rows, values, strict=False):
        if ledger.keys is None:
            rows.append(np.array([first]))
        else:
            found = pc.index_in(named, ledger.keys.values).fill_null(-1).to_numpy()
            rows.append(np.where(found < 0, empty, first + found))
    padded = sparse.vstack([program.matrix, sparse.csr_array((1, len(program.cost)))], format="csr")
    aligned = Program(
        -own.gain,
        padded[np.concatenate([*rows, np.arange(own.accounts, empty)])],
        np.append(lower, program.row_lower[own.accounts :]),
        np.append(upper, program.row_upper[own.accounts :]),
        upper=1,
        integer=True,
    )
    return BrickShard(aligned, len(lower), own.owner, workers)

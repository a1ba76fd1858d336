"""A 4-block program as a two-stage one, whose first stage gives each group of blocks a share of each row."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.model.segments import owners
from brickwork.stochastic.staging import StagedProgram, arrange
from brickwork.structure.detection import LINKING, Decomposition

# More groups make each pass tell more, and the master slower.
MOST_GROUPS = 50
MOST_SHARES = 200


@dataclass(frozen=True, eq=False)
class Shares:
    """The first stage has the linking columns, and then the shares, group by group.

    In `staged`, the linking `rows` hold the shares instead of the blocks' columns. No row keeps a group to
    its shares: prices do that.
    """

    staged: StagedProgram
    order: Ints  # the program's column at each position of the staged one, and beyond its last for a share
    rows: Ints
    edges: Ints  # group `g` has the blocks from `edges[g]` on
    cost: Floats  # of the blocks' columns
    usage: Matrix  # a row for each of the blocks' columns, with its entries in the linking rows
    totals: Matrix  # times the blocks' columns: each group's usage, and then each group's cost

    @classmethod
    def of(cls, program: Program, found: Decomposition) -> Self:
        matrix, in_blocks, width = program.matrix, found.column_blocks != LINKING, len(program.cost)
        holds_blocks = np.asarray(abs(matrix) @ in_blocks) > 0
        rows = np.flatnonzero((found.row_blocks == LINKING) & holds_blocks)
        groups = min(max(MOST_SHARES // max(len(rows), 1), 1), MOST_GROUPS, found.blocks)
        edges, count = np.arange(groups + 1) * found.blocks // groups, groups * len(rows)
        group = np.searchsorted(edges, found.column_blocks, "right") - 1
        local = found.row_blocks >= 0
        rest = matrix.copy()
        rest.data[~local[owners(rest.indptr)] & in_blocks[rest.indices]] = 0
        shared = matrix[rows].tocoo()
        row, column, entry = (each[in_blocks[shared.col]] for each in (shared.row, shared.col, shared.data))
        share = group[column] * len(rows) + row
        ends = entry * program.lower[column], entry * program.upper[column]
        least, most = (np.bincount(share, pick(*ends), count) for pick in (np.minimum, np.maximum))
        sums = sparse.csr_array(
            (np.ones(count), (np.tile(rows, groups), np.arange(count))), (len(local), count)
        )
        split = Program(
            np.pad(program.cost, (0, count)),
            sparse.hstack([rest, sums], format="csr"),
            *(program.row_lower, program.row_upper),
            *(np.append(program.lower, least), np.append(program.upper, most)),
        )
        tree = ScenarioTree(
            np.append(-1, np.zeros(found.blocks, np.int64)),
            np.pad(found.column_blocks + 1, (0, count)),
            np.where(local, found.row_blocks + 1, 0),
        )
        staged, order = arrange(split, tree)
        first, own = np.split(order, [staged.first_columns])
        staged.program.integer[: len(first) - count] = program.integer[~in_blocks]
        paid = np.flatnonzero(in_blocks)
        places = np.append(share, count + group[paid]), np.append(column, paid)
        totals = sparse.csr_array((np.append(entry, program.cost[paid]), places), (count + groups, width))
        return cls(
            staged, order, rows, edges, program.cost[own], matrix[rows][:, own].T.tocsr(), totals[:, own]
        )

    @property
    def groups(self) -> int:
        return len(self.edges) - 1

    @property
    def linking_columns(self) -> Ints:
        return self.order[: self.staged.first_columns - self.groups * len(self.rows)]

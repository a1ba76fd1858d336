"""A program arranged by its scenario tree: the first stage, then a block for each subtree below it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.model.segments import owners, positions

# So many blocks show how much of the first stage a usual one sees.
BLOCKS_LOOKED_AT = 5


@dataclass(frozen=True, eq=False)
class StagedProgram:
    """Node `k` has the columns from `columns[k]` and the rows from `rows[k]` on. Node 0 is the first stage.

    The nodes of a block are consecutive, and parents come before their children. It holds only
    arrays, so that it can be sent to another machine.
    """

    program: Program
    parent: Ints
    columns: Ints
    rows: Ints

    @property
    def first_columns(self) -> int:
        return int(self.columns[1])

    @cached_property
    def block_nodes(self) -> Ints:
        """Where each block's nodes start, and where the last one's end."""
        return np.append(np.flatnonzero(self.parent == 0), len(self.parent))

    @property
    def blocks(self) -> int:
        return int(np.count_nonzero(self.parent == 0))

    @property
    def integer_recourse(self) -> bool:
        return bool(self.program.integer[self.first_columns :].any())

    @property
    def has_jumps(self) -> bool:
        """Whether integer scenarios see continuous columns, so that their cost jumps."""
        program, width = self.program, self.first_columns
        moving = ~program.integer[:width] & (program.lower[:width] < program.upper[:width])
        return bool(moving.any() and self.integer_recourse and (moving & self.linked).any())

    @cached_property
    def linked(self) -> Flags:
        """Which columns of the first stage some scenario sees."""
        matrix, seen = self.program.matrix, np.zeros(len(self.program.cost), bool)
        seen[matrix.indices[matrix.indptr[self.rows[1]] :]] = True
        return seen[: self.first_columns].copy()

    @cached_property
    def generous_side(self) -> Floats:
        """1 for a first-stage column whose rise only helps the scenarios, -1 for its fall, and else 0."""
        program, width, matrix = self.program, self.first_columns, self.program.matrix
        entries = np.flatnonzero(matrix.indices < width)
        entries = entries[entries >= matrix.indptr[self.rows[1]]]
        row, positive = np.searchsorted(matrix.indptr, entries, "right") - 1, matrix.data[entries] > 0
        above, below = program.row_upper[row] < np.inf, program.row_lower[row] > -np.inf
        rise, fall = (
            np.bincount(matrix.indices[entries], np.where(side, above, below), width) > 0
            for side in (positive, ~positive)
        )
        return np.asarray(fall * 1.0 - rise)

    @property
    def columns_seen(self) -> int:
        """How many of them a block sees at most, going by a few, and at least 1."""
        matrix, most = self.program.matrix, 1
        edges = matrix.indptr[self.rows[self.block_nodes]]
        for block in np.linspace(0, self.blocks - 1, BLOCKS_LOOKED_AT).astype(int):
            columns = matrix.indices[edges[block] : edges[block + 1]]
            most = max(most, len(np.unique(columns[columns < self.first_columns])))
        return most

    def sample(self, blocks: Ints) -> "StagedProgram":
        """Only these blocks, which ascend, with costs that make up for the others."""
        program, width, edges = self.program, self.first_columns, self.block_nodes
        nodes = np.append(0, positions(edges[blocks], np.diff(edges)[blocks]))
        sizes = [np.diff(starts)[nodes] for starts in (self.columns, self.rows)]
        columns, rows = positions(self.columns[nodes], sizes[0]), positions(self.rows[nodes], sizes[1])
        part = _reordered(program, rows, columns)
        if weight := np.abs(part.cost[width:]).sum():
            part.cost[width:] *= np.abs(program.cost[width:]).sum() / weight
        parent = np.append(-1, np.searchsorted(nodes, self.parent[nodes[1:]]))
        return StagedProgram(part, parent, *(np.append(0, np.cumsum(each)) for each in sizes))

    def first_stage(self) -> Program:
        return _part(self.program, 0, self.rows[1], self.first_columns, 0, 0)

    def scenarios(self, begin: int, end: int) -> "StagedProgram":
        """The nodes of some consecutive blocks, below a first stage without rows or costs."""
        width, rows, columns = self.first_columns, self.rows[begin : end + 1], self.columns[begin : end + 1]
        program = _part(self.program, rows[0], rows[-1], width, columns[0], columns[-1])
        program.cost[:width] = 0
        parent = self.parent[begin:end]
        return StagedProgram(
            program,
            np.append(-1, np.where(parent > 0, parent - begin + 1, 0)),
            np.append(0, columns - columns[0] + width),
            np.append(0, rows - rows[0]),
        )

    def below(self, point: Floats, begin: int, end: int) -> tuple[Program, ScenarioTree]:
        """The block with these nodes as a program of its own, when the first stage is `point`."""
        block, width = self.scenarios(begin, end), len(point)
        whole = block.program
        tender = whole.matrix[:, :width] @ point
        program = Program(
            *(
                whole.cost[width:],
                whole.matrix[:, width:],
                whole.row_lower - tender,
                whole.row_upper - tender,
            ),
            *(whole.lower[width:], whole.upper[width:], whole.integer[width:]),
        )
        nodes = (owners(edges[1:]) for edges in (block.columns, block.rows))
        return program, ScenarioTree(block.parent[1:] - 1, *nodes)

    def split(self, count: int) -> list["StagedProgram"]:
        """At most `count` parts with about equally many blocks."""
        cuts = np.unique(np.linspace(0, self.blocks, count + 1).astype(np.int64))
        return [self.scenarios(begin, end) for begin, end in pairwise(self.block_nodes[cuts].tolist())]


def arrange(program: Program, tree: ScenarioTree) -> tuple[StagedProgram, Ints]:
    """The program in stages, and the program's column at each of its positions."""
    parent, column_node, row_node = tree.parent, tree.column_node, tree.row_node
    nodes = np.argsort(tree.top, kind="stable")
    place = _inverse(nodes)
    (columns, column_starts), (rows, row_starts) = (
        (np.argsort(node, kind="stable"), np.append(0, np.cumsum(np.bincount(node, minlength=len(nodes)))))
        for node in (place[column_node], place[row_node])
    )
    parents = np.append(-1, place[parent[nodes[1:]]]).astype(np.int64)
    in_order = all((order[1:] > order[:-1]).all() for order in (rows, columns))
    arranged = program._with(offset=0.0) if in_order else _reordered(program, rows, columns)
    return StagedProgram(arranged, parents, column_starts, row_starts), columns


def _reordered(program: Program, rows: Ints, columns: Ints) -> Program:
    """The rows must hold no other columns."""
    matrix, place = program.matrix[rows], np.empty(len(program.cost), np.int32)
    place[columns] = np.arange(len(columns), dtype=np.int32)
    matrix = sparse.csr_array((matrix.data, place[matrix.indices], matrix.indptr), (len(rows), len(columns)))
    matrix.sort_indices()
    return Program(
        *(program.cost[columns], matrix, program.row_lower[rows], program.row_upper[rows]),
        *(program.lower[columns], program.upper[columns], program.integer[columns]),
    )


def _inverse(order: Ints) -> Ints:
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order), dtype=np.int32)
    return place


def _part(program: Program, top: int, bottom: int, width: int, left: int, right: int) -> Program:
    """A range of rows that holds only the first `width` columns and those of another range."""

    def of_columns(values: Floats) -> Floats:
        return np.concatenate([values[:width], values[left:right]])

    starts = program.matrix.indptr[top : bottom + 1]
    entries = slice(starts[0], starts[-1])
    indices = program.matrix.indices[entries]
    if left > width:
        indices = np.where(indices < width, indices, indices - (left - width))
    shape = (int(bottom - top), int(width + right - left))
    return Program(
        of_columns(program.cost),
        sparse.csr_array((program.matrix.data[entries], indices, starts - starts[0]), shape),
        program.row_lower[top:bottom],
        program.row_upper[top:bottom],
        of_columns(program.lower),
        of_columns(program.upper),
        np.concatenate([program.integer[:width], program.integer[left:right]]),
    )

"""A stochastic program of any number of stages: a core, a tree, and each node's changes to the core."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.scenario_limits import check_tree_size, stage_sizes
from brickwork.model.scenario_names import ScenarioNames
from brickwork.model.scenario_tree import ScenarioTree, node_stages
from brickwork.model.segments import starts_of


class Part(StrEnum):
    """The data of a core that can be random. Each member is the name of a field of `Program`."""

    COST = "cost"
    LOWER = "lower"
    UPPER = "upper"
    ROW_LOWER = "row_lower"
    ROW_UPPER = "row_upper"
    MATRIX = "matrix"


@dataclass(frozen=True, eq=False)
class Changes:
    """At `node[k]`, the value at the core's `position[k]` is `value[k]`. The later of two holds.

    A position is a column for costs and bounds, a row for the rows' bounds, and
    `row * columns + column`, in 64 bits, for an entry of the matrix, which may be 0 in the core.
    """

    node: Ints
    position: Ints
    value: Floats


@dataclass(frozen=True, eq=False, repr=False)
class StochasticProgram:
    """Optimise the expected objective over a tree of scenarios. `read` and `two_stage` return one.

    Every node of the tree has its own copy of the core's rows and columns of its stage. A solution has a
    value for each column of `extensive_form`: node by node, and in the core's order within a node.
    The constructor is private.

    Attributes
    ----------
    core
        The program of a single scenario. It gives the sense, the integrality and the names.
    row_stage, column_stage
        The stage of each of the core's rows and columns, from 0, in any order. A row holds no column of a
        later stage.
    parent
        Each node's parent. Node 0 is the root, with parent -1, and nodes are numbered stage by stage. Every
        leaf is in the last stage.
    probability
        The probability of reaching each node from the root, not from its parent. It multiplies the node's
        costs as it is, so the root's is 1.
    changes
        For each random part of the core, the values that replace the core's. A node changes only rows and
        columns of its own stage (an entry of the matrix has its row's stage), and inherits no changes.
    fresh_sample
        If the scenarios are a sample: another one, on which `solve` tries the first stage that it found.
    """

    core: Program
    row_stage: Ints
    column_stage: Ints
    parent: Ints
    probability: Floats
    changes: Mapping[Part, Changes] = field(default_factory=dict)
    fresh_sample: "StochasticProgram | None" = None

    def __post_init__(self) -> None:
        self._check_tree()
        self._check_stages()

    def __repr__(self) -> str:
        return f"<StochasticProgram: {self.stages} stages, {self.scenarios} scenarios>"

    @property
    def stages(self) -> int:
        return int(self._node_stage[-1]) + 1

    @property
    def scenarios(self) -> int:
        """The number of leaves."""
        return int(np.count_nonzero(self._node_stage == self.stages - 1))

    @property
    def first_stage(self) -> Ints:
        """The positions in a solution of the columns that are decided now. They come first."""
        return np.arange(np.count_nonzero(self.column_stage == 0))

    @cached_property
    def tree(self) -> ScenarioTree:
        """The node of each row and column of the extensive form."""
        return ScenarioTree(self.parent, self._columns.node, self._rows.node)

    @cached_property
    def extensive_form(self) -> Program:
        """The same program as one matrix. After the first stage, node 7's copy of `y` is named `y@7`."""
        core, rows, columns = self.core, self._rows, self._columns
        return Program(
            self._vector(Part.COST, columns) * self.probability[columns.node],
            self._matrix(),
            self._vector(Part.ROW_LOWER, rows),
            self._vector(Part.ROW_UPPER, rows),
            self._vector(Part.LOWER, columns),
            self._vector(Part.UPPER, columns),
            core.integer[columns.original],
            core.maximize,
            offset=core.offset,
            semicontinuous=core.semicontinuous[columns.original],
            column_names=columns.names(core.column_names),
            row_names=rows.names(core.row_names),
        )

    @cached_property
    def _node_stage(self) -> Ints:
        return node_stages(self.parent)

    @cached_property
    def _rows(self) -> "_Copies":
        return _Copies(self.row_stage, self._node_stage)

    @cached_property
    def _columns(self) -> "_Copies":
        return _Copies(self.column_stage, self._node_stage)

    def _vector(self, part: Part, copies: "_Copies") -> Floats:
        values: Floats = getattr(self.core, part)[copies.original]
        if changes := self.changes.get(part):
            values[copies.place(changes.node, changes.position)] = changes.value
        return values

    def _matrix(self) -> Matrix:
        pattern, changed = self._pattern()
        starts = starts_of(np.diff(pattern.indptr)[self._rows.original])
        values, columns = np.empty(starts[-1]), np.empty(starts[-1], np.int32)
        first_columns, begin = self._columns.starts[self._ancestors()], 0
        for stage in range(self.stages):
            own, above = (
                pattern[np.flatnonzero(self.row_stage == stage)],
                first_columns[self._node_stage == stage],
            )
            shape, end = (len(above), own.nnz), begin + len(above) * own.nnz
            values[begin:end].reshape(shape)[:] = own.data
            copies = columns[begin:end].reshape(shape)
            np.take(above, self.column_stage[own.indices], axis=1, out=copies, mode="clip")
            copies += self._columns.rank[own.indices]
            begin = end
        if changes := self.changes.get(Part.MATRIX):
            row = changes.position // len(self.core.cost)
            values[starts[self._rows.place(changes.node, row)] + changed - pattern.indptr[row]] = (
                changes.value
            )
        return sparse.csr_array((values, columns, starts), shape=(len(starts) - 1, len(self._columns.node)))

    def _pattern(self) -> tuple[Matrix, Ints]:
        """The core's matrix with a stored entry for every random one, and the entry that each change sets."""
        matrix = self.core.matrix
        if not (changes := self.changes.get(Part.MATRIX)):
            return matrix, np.zeros(0, np.int64)
        rows, columns = matrix.shape
        stored = np.repeat(np.arange(rows, dtype=np.int64), np.diff(matrix.indptr)) * columns + matrix.indices
        positions = np.union1d(stored, changes.position)
        values = np.zeros(len(positions))
        values[np.searchsorted(positions, stored)] = matrix.data
        starts = np.searchsorted(positions, np.arange(rows + 1, dtype=np.int64) * columns)
        pattern = sparse.csr_array((values, positions % columns, starts), shape=matrix.shape)
        return pattern, np.searchsorted(positions, changes.position)

    def _ancestors(self) -> Ints:
        """For each node and each stage up to its own, its ancestor there."""
        table = np.zeros((len(self.parent), self.stages), np.int32)
        for stage in range(1, self.stages):
            nodes = np.flatnonzero(self._node_stage == stage)
            table[nodes] = table[self.parent[nodes]]
            table[nodes, stage] = nodes
        return table

    def _check_tree(self) -> None:
        parent, nodes = self.parent, np.arange(len(self.parent))
        if not len(parent) or parent[0] != -1 or (parent[1:] < 0).any() or (parent >= nodes).any():
            raise InputError("node 0 must be the only root, and parents must come before their children")
        if (np.diff(self._node_stage) < 0).any():
            raise InputError("the nodes must be numbered stage by stage")
        childless = np.bincount(parent[1:], minlength=len(parent)) == 0
        if (self._node_stage[childless] != self.stages - 1).any():
            raise InputError("every scenario must reach the last stage")
        probability = self.probability
        if probability.shape != parent.shape or not (np.isfinite(probability) & (probability >= 0)).all():
            raise InputError("every node needs a probability that is finite and not negative")

    def _check_stages(self) -> None:
        core = self.core
        for noun, stage, count in zip(
            ("row", "column"), (self.row_stage, self.column_stage), core.matrix.shape, strict=True
        ):
            if stage.shape != (count,) or (stage < 0).any() or (stage >= self.stages).any():
                raise InputError(f"every {noun} needs a stage from 0 to {self.stages - 1}")
        entries = core.matrix.tocoo()
        self._check_entries(entries.row, entries.col)
        for part, changes in self.changes.items():
            position = changes.position
            of_columns = part in (Part.COST, Part.LOWER, Part.UPPER)
            if part == Part.MATRIX:
                position, column = np.divmod(position, len(core.cost))
                self._check_entries(position, column)
            stage = self.column_stage if of_columns else self.row_stage
            if (wrong := stage[position] != self._node_stage[changes.node]).any():
                name = (core.column_names if of_columns else core.row_names)[position[np.argmax(wrong)]]
                raise InputError(f"the {part} of {name} is changed in a stage that is not its own")
        nodes = np.bincount(self._node_stage).tolist()
        check_tree_size(nodes, stage_sizes(core, self.row_stage, self.column_stage, self.stages))

    def _check_entries(self, row: Ints, column: Ints) -> None:
        if (late := self.column_stage[column] > self.row_stage[row]).any():
            names = self.core.row_names[row[late][0]], self.core.column_names[column[late][0]]
            raise InputError("row {} holds column {}, which belongs to a later stage".format(*names))


def flat(model: Program | StochasticProgram) -> Program:
    """The program whose columns a solution file names."""
    return model.extensive_form if isinstance(model, StochasticProgram) else model


class _Copies:
    """The rows, or the columns, of the extensive form: the node and the core's original of each."""

    def __init__(self, stage: Ints, node_stage: Ints) -> None:
        members = [np.flatnonzero(stage == each).astype(np.int32) for each in range(node_stage[-1] + 1)]
        sizes = np.array([len(each) for each in members])[node_stage]
        self.starts = (np.cumsum(sizes) - sizes).astype(np.int32)
        self.node = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        self.original = np.concatenate(list(map(np.tile, members, np.bincount(node_stage))))
        self.rank = np.zeros(len(stage), np.int32)
        for each in members:
            self.rank[each] = np.arange(len(each))

    def place(self, node: Ints, original: Ints) -> Ints:
        places: Ints = self.starts[node] + self.rank[original]
        return places

    def names(self, of_core: Sequence[str]) -> Sequence[str]:
        return ScenarioNames(of_core, self.original, self.node)

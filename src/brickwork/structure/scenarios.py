"""Finds the linking columns of a matrix in any order, and the scenario tree below them.

Columns that share a row lie on one path of an elimination forest (the thesis's primal treedepth).
A stage is the stem of a subtree: the path from its top down to where it branches.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from brickwork._kernels import eliminate_columns, label_components
from brickwork.model.arrays import Flags, Ints, Matrix
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree

# The smallest tree, a node with two children like it, has a third of its columns in the stem.
STEM_SHARE = 1 / 3
# Most sparse matrices split somewhere if more than this share of their columns may link.
LINKING_SHARE = 1 / 6
# A stem ends in a real fork if the branches beside the largest hold this share of the subtree.
FORK_SHARE = 1 / 4
# A branch this many times smaller than the usual one is a part of the first stage, not a scenario.
TWIG_RATIO = 4
# The search from the centre costs about a second at this many entries.
MOST_SEARCHED = 3_000_000
# Any chain of periods has a centre. A tree that forks twice on every path has this many nodes.
FEWEST_NODES = 7
# Many linear scenarios of no more columns are solved whole, whatever their own structure.
MANY_SCENARIOS, SMALL_SCENARIO = 20, 500
# A chain of periods is cut into pieces of this many columns, or of this many times the root of all columns.
PERIOD_COLUMNS, PERIOD_FACTOR = 1_000, 10
FEWEST_PERIODS = 8
PERIOD_LINKING_SHARE = 1 / 100


def detect_scenarios(program: Program) -> ScenarioTree | None:
    """The scenario tree of a flat program, or None if no few columns link many blocks."""
    matrix = program.matrix
    if program.semicontinuous.any() or matrix.nnz < 4:
        return None
    by_column = matrix.tocsc()
    lengths = np.diff(by_column.indptr)
    tree = _tree(program, _Forest.of(by_column, np.argsort(lengths, kind="stable")))
    if matrix.nnz > MOST_SEARCHED or (
        tree and tree.summary.blocks <= 2 * lengths.max() > tree.summary.linking
    ):
        return tree
    # When rows link only neighbouring stages, all stages' columns are equally long: the root is the centre.
    order = np.lexsort((lengths, -_distances_from_centre(matrix, int(lengths.argmax()))))
    other = _tree(program, _Forest.of(by_column, order))
    if not other or other.stage[-1] < 2 or len(other.parent) < FEWEST_NODES:
        return tree
    return other if not tree or 2 * other.summary.linking <= tree.summary.linking else tree


def detect_periods(program: Program) -> ScenarioTree | None:
    """Cuts a long chain of linear periods into pieces. The stocks between them join the first stage."""
    matrix, columns = program.matrix, len(program.cost)
    most = max(PERIOD_COLUMNS, PERIOD_FACTOR * columns**0.5)
    few = PERIOD_LINKING_SHARE * columns
    if program.semicontinuous.any() or columns < FEWEST_PERIODS * most or program.integer.sum() > few:
        return None
    by_column = matrix.tocsc()
    # In their own order, the columns would grow one piece along the whole chain.
    order = np.lexsort((np.random.default_rng(0).random(columns), np.diff(by_column.indptr), program.integer))
    forest, linking = _Forest.of(by_column, order), program.integer.copy()
    linking[forest.column[forest.size > most]] = True
    if linking.sum() > 10 * few:
        return None
    for last in (False, True):
        rest = matrix.copy()
        rest.data[linking[rest.indices]] = 0
        rest.eliminate_zeros()
        filled = np.flatnonzero(np.diff(rest.indptr))
        piece = label_components(rest.indptr, rest.indices, columns, filled)
        row_piece = np.full(matrix.shape[0], -1)
        row_piece[filled] = piece[rest.indices[rest.indptr[filled]]]
        if last:
            break
        # A column that was late only by chance touches one large piece, or none.
        large = np.append(np.bincount(piece) > most / 100, False)
        entries = matrix.tocoo()
        touches = linking[entries.col] & large[row_piece[entries.row]]
        pairs = np.unique(entries.col[touches].astype(np.int64) * columns + row_piece[entries.row[touches]])
        linking &= (np.bincount(pairs // columns, minlength=columns) > 1) | program.integer
    pieces, node = np.unique(piece[~linking], return_inverse=True)
    if linking.sum() > few or np.bincount(node).max() > columns / FEWEST_PERIODS:
        return None
    column_node = np.zeros(columns, np.int32)
    column_node[~linking] = node + 1
    row_node = np.where(row_piece < 0, 0, np.searchsorted(pieces, row_piece) + 1)
    return ScenarioTree(np.append(-1, np.zeros(len(pieces), np.int64)), column_node, row_node)


@dataclass(frozen=True)
class _Forest:
    """Places are in preorder, so that a subtree is a range."""

    column: Ints
    parent: Ints
    size: Ints

    @staticmethod
    def of(by_column: "sparse.csc_array[np.float64]", order: Ints) -> "_Forest":
        starts, rows = (part.astype(np.int32, copy=False) for part in (by_column.indptr, by_column.indices))
        return _Forest(*eliminate_columns(starts, rows, by_column.shape[0], order.astype(np.int64)))

    def branches(self, stem: Flags, loose: bool = False) -> Ints:
        """The tops of the subtrees that hang from a stem, and if `loose`, of the trees that have none."""
        return np.flatnonzero(~stem & np.where(self.parent < 0, loose, stem[self.parent]))

    def holder(self, tops: Ints) -> Ints:
        """For each place, which of some disjoint subtrees holds it, or -1."""
        marks = np.zeros(len(self.size) + 1, np.int32)
        numbers = np.arange(1, len(tops) + 1, dtype=np.int32)
        marks[tops] += numbers
        marks[tops + self.size[tops]] -= numbers
        return np.cumsum(marks[:-1], dtype=np.int32) - 1

    def count(self, flags: Flags, tops: Ints) -> Ints:
        """How many flagged columns each subtree holds."""
        before = np.concatenate([[0], np.cumsum(flags[self.column])])
        counts: Ints = before[tops + self.size[tops]] - before[tops]
        return counts


def _tree(program: Program, forest: _Forest) -> ScenarioTree | None:
    if (tops := _scenarios(forest)) is None:
        return None
    parents = [np.array([-1]), np.zeros(len(tops), np.int64)]
    holder = forest.holder(tops)
    node, first = holder + 1, 1
    small = len(tops) >= MANY_SCENARIOS and forest.size[tops].max() <= SMALL_SCENARIO
    deeper = not small or program.integer[forest.column[holder >= 0]].any()
    while deeper and (fork := _next_stage(program, forest, tops, holder)) is not None:
        parents.append(first + holder[fork])
        first, tops, holder = first + len(tops), fork, forest.holder(fork)
        node = np.where(holder >= 0, first + holder, node)
    column_node = np.zeros(len(node), np.int32)
    column_node[forest.column] = node
    matrix = program.matrix
    row_node = np.zeros(matrix.shape[0], np.int32)
    filled = np.flatnonzero(np.diff(matrix.indptr))
    row_node[filled] = np.maximum.reduceat(column_node[matrix.indices], matrix.indptr[filled])
    return ScenarioTree(np.concatenate(parents), column_node, row_node)


def _scenarios(forest: _Forest) -> Ints | None:
    """The tops of the root's children."""
    columns = len(forest.size)
    stem = forest.size > (1 - STEM_SHARE) * columns
    sizes = forest.size[forest.branches(stem, loose=True)]
    if not 0 < stem.sum() <= LINKING_SHARE * columns or sizes.sum() - sizes.max() < FORK_SHARE * columns:
        return None
    # If some first-stage columns touch only a part of each scenario, a few branches still hold many.
    ordinary = forest.size <= TWIG_RATIO * np.median(sizes)
    many = sizes[sizes <= TWIG_RATIO * np.median(sizes)].sum() >= FORK_SHARE * columns
    if many and np.count_nonzero(~ordinary) <= min(TWIG_RATIO * stem.sum(), LINKING_SHARE * columns):
        stem |= ~ordinary
    tops = forest.branches(stem, loose=True)
    sizes = forest.size[tops]
    twig = TWIG_RATIO * sizes <= np.median(np.repeat(sizes, sizes))
    if sizes[twig].sum() <= TWIG_RATIO * stem.sum():
        tops = tops[~twig]
    return tops if len(tops) > 1 else None


def _next_stage(program: Program, forest: _Forest, tops: Ints, holder: Ints) -> Ints | None:
    """The tops of the children of the nodes at `tops`, if most of those nodes fork."""
    whole = forest.size[tops]
    stem = (holder >= 0) & (forest.size > ((1 - STEM_SHARE) * whole + 1e-6)[holder])
    below = forest.branches(stem)
    if len(below) < 2:
        return None
    # The slacks of a scenario's rows hang from it just as children do, but decide nothing.
    longer = np.bincount(program.matrix.indices, minlength=len(program.cost)) > 1
    sizes = forest.size[below] * (forest.count(program.integer | longer, below) > 0)
    largest = np.zeros(len(tops), sizes.dtype)
    np.maximum.at(largest, holder[below], sizes)
    forks = np.bincount(holder[below], sizes, len(tops)) - largest >= FORK_SHARE * whole
    return below[forks[holder[below]]] if 2 * whole[forks].sum() > whole.sum() else None


def _distances_from_centre(matrix: Matrix, start: int) -> Ints:
    """Each column's distance from the middle of a longest path, which two sweeps find in a tree."""
    columns = matrix.shape[1]
    pattern = abs(matrix).sign()
    quarters: list[list[Any]] = [[None, pattern.T], [pattern, None]]
    graph: Matrix = sparse.block_array(quarters).tocsr().astype(np.float64)
    end = int(csgraph.breadth_first_order(graph, start)[0][-1])
    order, before = csgraph.breadth_first_order(graph, end)
    path = [int(order[-1])]
    while path[-1] != end:
        path.append(int(before[path[-1]]))
    distance = csgraph.dijkstra(graph, indices=[path[len(path) // 2]])[0, :columns]
    steps: Ints = np.minimum(distance, graph.shape[0]).astype(np.int64)
    return steps

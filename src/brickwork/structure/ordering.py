"""Rows and columns in the order that shows the blocks, whether rows or columns link them."""

from dataclasses import dataclass

import numpy as np

from brickwork._kernels import label_components
from brickwork.model.arrays import Ints, Matrix
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.structure.detection import LINKING, Decomposition


@dataclass(frozen=True, eq=False)
class Ordering:
    """The top-level block of each row and column, negative outside the blocks, and an order of each."""

    row_blocks: Ints
    column_blocks: Ints
    row_order: Ints
    column_order: Ints


def ordering_of(matrix: Matrix, found: Decomposition | ScenarioTree) -> Ordering:
    return _of_tree(found) if isinstance(found, ScenarioTree) else _of_bricks(matrix, found)


def _of_bricks(matrix: Matrix, found: Decomposition) -> Ordering:
    """Within a tree-fold block its own linking rows come first, and then its innermost blocks."""
    row_inner, column_inner = np.zeros_like(found.row_blocks), np.zeros_like(found.column_blocks)
    if found.inner_rows is not None:
        local = np.setdiff1d(np.flatnonzero(found.row_blocks >= 0), found.inner_rows)
        column_inner = label_components(matrix.indptr, matrix.indices, matrix.shape[1], local)
        row_inner[local] = 1 + column_inner[matrix.indices[matrix.indptr[local]]]
    rows, columns = np.lexsort((row_inner, found.row_blocks)), np.lexsort((column_inner, found.column_blocks))
    return Ordering(found.row_blocks, found.column_blocks, rows, columns)


def _of_tree(tree: ScenarioTree) -> Ordering:
    """Sorting nodes by their paths from the root puts each before its descendants."""
    paths = np.full((max(int(tree.stage[-1]), 1), len(tree.parent)), LINKING, np.int32)
    for stage in range(1, int(tree.stage[-1]) + 1):
        nodes = np.flatnonzero(tree.stage == stage)
        paths[:, nodes] = paths[:, tree.parent[nodes]]
        paths[stage - 1, nodes] = np.arange(len(nodes))
    rank = np.argsort(np.lexsort(paths[::-1]))
    rows, columns = (np.argsort(rank[node], kind="stable") for node in (tree.row_node, tree.column_node))
    return Ordering(paths[0, tree.row_node], paths[0, tree.column_node], rows, columns)

"""Cuts a tree of linear scenarios at the stage that leaves a master and subtrees of like effort."""

import numpy as np

from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree

# A linear program takes about the square of its rows. The master is solved on one thread, and a larger one
# needs more rounds.
MASTER_WEIGHT = 4


def with_stages_merged(program: Program, tree: ScenarioTree) -> ScenarioTree:
    """The first few stages become one."""
    stage, parent = tree.stage, tree.parent
    if stage[-1] < 2 or program.integer[tree.column_node > 0].any():
        return tree
    own = np.bincount(tree.row_node, np.diff(program.matrix.indptr) > 1, len(parent))
    below = own.copy()
    for level in range(stage[-1], 1, -1):
        np.add.at(below, parent[stage == level], below[stage == level])
    master = np.cumsum(np.bincount(stage, own))[:-1] + np.bincount(stage)[1:]
    effort = MASTER_WEIGHT * master**2 + np.bincount(stage, below**2)[1:]
    merged = int(np.count_nonzero(stage <= effort.argmin()))
    column_node, row_node, parent = (
        np.maximum(node - (merged - 1), 0) for node in (tree.column_node, tree.row_node, parent[merged:])
    )
    return ScenarioTree(np.append(-1, parent), column_node, row_node)

"""Moves the line between the first stage and the scenarios to where the engine does best."""

import numpy as np

from brickwork._kernels import label_components
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree

# A linear program takes about the square of its rows. The master is solved on one thread, and a larger one
# needs more rounds.
MASTER_WEIGHT = 4
# Detection may take some of the first stage's own integers for a scenario.
STRAY_SHARE = 0.02
# More scenarios give the master as many cuts as it can use.
FEW_SCENARIOS = 50


def with_stages_merged(program: Program, tree: ScenarioTree) -> ScenarioTree:
    """Over linear scenarios, the first few stages become one, to balance the master and the subtrees."""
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


def with_stray_integers_first(program: Program, tree: ScenarioTree) -> ScenarioTree:
    """If the scenarios with integers are a small part of the program, they join the first stage."""
    top = tree.top
    stray = np.zeros(len(top), bool)
    stray[top[tree.column_node[program.integer]]] = True
    stray = stray[top]
    stray[0] = False
    if not 0 < np.count_nonzero(stray[tree.column_node]) <= STRAY_SHARE * len(program.cost):
        return tree
    number = np.where(stray, 0, np.cumsum(~stray) - 1)
    parent = np.append(-1, number[tree.parent[~stray][1:]])
    return ScenarioTree(parent, number[tree.column_node], number[tree.row_node])


def with_scenarios_split(program: Program, tree: ScenarioTree) -> ScenarioTree:
    """A few linear scenarios fall into the parts that no row ties, which then get cuts of their own."""
    first = tree.column_node == 0
    if tree.summary.blocks >= FEW_SCENARIOS or program.integer[~first].any():
        return tree
    own = program.matrix[:, np.flatnonzero(~first)]
    filled = np.flatnonzero(np.diff(own.indptr))
    part = label_components(own.indptr, own.indices, own.shape[1], filled)
    if (parts := int(part.max(initial=-1)) + 1) < 2 * tree.summary.blocks:
        return tree
    column_node, row_node = np.zeros_like(tree.column_node), np.zeros_like(tree.row_node)
    column_node[~first], row_node[filled] = part + 1, part[own.indices[own.indptr[filled]]] + 1
    return ScenarioTree(np.append(-1, np.zeros(parts, np.int64)), column_node, row_node)


def with_unlinked_apart(program: Program, tree: ScenarioTree) -> ScenarioTree:
    """Make a block of the first-stage columns that no scenario sees, if scenarios have integers.

    Such scenarios are searched point by point, and a point should not differ in what they cannot see.
    """
    first = tree.column_node == 0
    if not program.integer[~first].any():
        return tree
    unlinked = first.copy()
    unlinked[program.matrix.indices[np.repeat(tree.row_node > 0, np.diff(program.matrix.indptr))]] = False
    if not unlinked.any():
        return tree
    node = len(tree.parent)
    holds_one = abs(program.matrix) @ unlinked.astype(float) > 0
    return ScenarioTree(
        np.append(tree.parent, 0),
        np.where(unlinked, node, tree.column_node),
        np.where(holds_one, node, tree.row_node),
    )

"""Chooses between linking rows and linking columns."""

import math

from brickwork.model.arrays import Ints
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.structure.detection import Decomposition, detect
from brickwork.structure.scenarios import detect_scenarios

# With so few linking rows the n-fold engine is quick, and a search for linking columns would only delay it.
FEW_LINKING_ROWS = 10


def find_structure(
    program: Program, row_blocks: Ints | None = None, tree: ScenarioTree | None = None
) -> Decomposition | ScenarioTree:
    """The blocks that `solve` works with: those that are stated, or else the most useful that it finds."""
    if tree and row_blocks is None:
        return tree
    by_rows = detect(program, row_blocks)
    linking = math.inf if by_rows.kind == "none" else len(by_rows.linking_rows)
    # Stated blocks that share columns may be scenarios.
    if linking <= FEW_LINKING_ROWS or (row_blocks is not None and linking < math.inf):
        return by_rows
    tree = tree or detect_scenarios(program)
    return tree if tree and 2 * tree.summary.linking <= linking else by_rows

"""Chooses between linking rows and linking columns."""

import math

from brickwork.model.arrays import Ints
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.model.stochastic import StochasticProgram
from brickwork.structure.detection import Decomposition, detect
from brickwork.structure.scenarios import detect_scenarios

# With so few linking rows the n-fold engine is quick, and a search for linking columns would only delay it.
FEW_LINKING_ROWS = 10


def find_structure(
    model: Program | StochasticProgram, row_blocks: Ints | None = None
) -> Decomposition | ScenarioTree:
    """The blocks that `solve` works with: those that are stated, or else the most useful that it finds."""
    if isinstance(model, StochasticProgram):
        return model.tree if row_blocks is None else detect(model.extensive_form, row_blocks)
    by_rows = detect(model, row_blocks)
    linking = math.inf if by_rows.kind == "none" else len(by_rows.linking_rows)
    if row_blocks is not None or linking <= FEW_LINKING_ROWS:
        return by_rows
    tree = detect_scenarios(model)
    return tree if tree and 2 * tree.summary.linking <= linking else by_rows

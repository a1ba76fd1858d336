"""Chooses between linking rows and linking columns."""

import math
from collections.abc import Callable

from brickwork.model.arrays import Ints
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.structure.detection import Decomposition, detect
from brickwork.structure.scenarios import detect_scenarios

# With so few linking rows the n-fold engine is quick, and a search for linking columns would only delay it.
FEW_LINKING_ROWS = 10


def find_structure(
    program: Program,
    row_blocks: Ints | None = None,
    tree: ScenarioTree | None = None,
    note: Callable[[str], None] = lambda _: None,
) -> Decomposition | ScenarioTree:
    """The blocks that `solve` works with: those that are stated, or else the most useful that it finds."""
    found, *others = _readings(program, row_blocks, tree)
    reason = f", because {found.reason}" if isinstance(found, Decomposition) and found.reason else ""
    note(f"structure: {found.summary}{reason}")
    for other in others:
        if other.summary.kind != "none":
            note(f"passed over: {other.summary}")
    return found


def _readings(
    program: Program, row_blocks: Ints | None, tree: ScenarioTree | None
) -> list[Decomposition | ScenarioTree]:
    """The best first."""
    if program.semicontinuous.any() or (tree and len(tree.parent) < 2):
        tree = None
    if tree and row_blocks is None:
        return [tree]
    by_rows = detect(program, row_blocks)
    linking = math.inf if by_rows.kind == "none" else len(by_rows.linking_rows)
    # Stated blocks that share columns may be scenarios.
    if linking <= FEW_LINKING_ROWS or (row_blocks is not None and linking < math.inf):
        return [by_rows]
    if not (tree := tree or detect_scenarios(program)):
        return [by_rows]
    return [tree, by_rows] if 2 * tree.summary.linking <= linking else [by_rows, tree]

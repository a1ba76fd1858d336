"""Chooses between linking rows and linking columns."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from brickwork.model.arrays import Ints
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.structure.detection import PLENTY_PER_ROW, Decomposition, detect, readings
from brickwork.structure.four_block import detect_four_block
from brickwork.structure.scenarios import detect_periods, detect_scenarios

# With so few linking rows the n-fold engine is quick, and a search for linking columns would only delay it.
FEW_LINKING_ROWS = 10
# In rows. A subtree this large, with a fifth of the program, is often many blocks that rows or periods tie.
LARGE_SCENARIO = 2_000
# So many continuous linking columns are often the stocks of all periods, or the terms of a row across blocks.
WIDE_FIRST_STAGE = 200
# A column that turns up so often among these many entries suggests looking for scenarios first.
SAMPLE, LONG_IN_SAMPLE = 5_000, 20


def find_structure(
    program: Program,
    row_blocks: Ints | None = None,
    tree: ScenarioTree | None = None,
    note: Callable[[str], None] = lambda _: None,
) -> Decomposition | ScenarioTree:
    """The blocks that `solve` works with: those that are stated, or else the most useful that it finds."""
    found, *others = _readings(program, row_blocks, tree)
    reason = f", because {found.reason}" if isinstance(found, Decomposition) and found.reason else ""
    if row_blocks is not None and not (isinstance(found, Decomposition) and (found.stated or found.reason)):
        note("the named blocks share columns, so linking columns were looked for")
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
    early = row_blocks is None and _has_very_long_columns(program)
    scenarios = detect_scenarios(program) if early else tree
    if early and scenarios and _plainly_scenarios(program, scenarios):
        return [scenarios]
    by_rows = readings(program) if row_blocks is None else [detect(program, row_blocks)]
    first = by_rows[0]
    linking = math.inf if first.kind == "none" else len(first.linking_rows)
    # Stated blocks that share columns may be scenarios.
    if linking <= FEW_LINKING_ROWS or first.stated:
        return [*by_rows]
    if len(program.row_lower) >= PLENTY_PER_ROW * linking and not _has_long_columns(program, linking):
        return [*by_rows]
    scenarios = scenarios if early else tree or detect_scenarios(program)
    found: list[Decomposition | ScenarioTree | None] = [first, scenarios]
    if not tree and (not scenarios or _lopsided(scenarios) or _wide(program, scenarios)):
        found += [detect_periods(program), detect_four_block(program)]
    return [*sorted(filter(None, found), key=partial(_border, program)), *by_rows[1:]]


def _has_very_long_columns(program: Program) -> bool:
    indices = program.matrix.indices
    if len(indices) < SAMPLE * LONG_IN_SAMPLE:
        return False
    sample = indices[np.random.default_rng(0).integers(len(indices), size=SAMPLE)]
    return bool(np.unique(sample, return_counts=True)[1].max() >= LONG_IN_SAMPLE)


def _plainly_scenarios(program: Program, tree: ScenarioTree) -> bool:
    """Then no search for linking rows is worth its time."""
    return PLENTY_PER_ROW * _border(program, tree) <= tree.summary.blocks


def _lopsided(tree: ScenarioTree) -> bool:
    """Whether one subtree is too large to be solved again and again."""
    largest = np.bincount(tree.top[tree.row_node], minlength=2)[1:].max()
    return bool(largest > max(LARGE_SCENARIO, len(tree.row_node) / 5))


def _wide(program: Program, tree: ScenarioTree) -> bool:
    return bool(np.count_nonzero(~program.integer[tree.column_node == 0]) > WIDE_FIRST_STAGE)


def _has_long_columns(program: Program, linking_rows: float) -> bool:
    """As in facility location, where a site's column is in a row for each customer."""
    lengths = np.bincount(program.matrix.indices)
    return bool(lengths.max() >= max(linking_rows, PLENTY_PER_ROW))


def _border(program: Program, found: Decomposition | ScenarioTree) -> float:
    """The number of linking rows and columns, weighted by how hard each kind is on its engine."""
    summary = found.summary
    if isinstance(found, ScenarioTree):
        # Over continuous scenarios, Benders cuts lose nothing.
        return (
            summary.linking
            * (100 if _lopsided(found) else 1)
            * (2 if program.integer[found.column_node > 0].any() else 1 / 4)
        )
    return {"none": math.inf, "4-block": 4}.get(summary.kind, 1) * max(summary.linking, 1)

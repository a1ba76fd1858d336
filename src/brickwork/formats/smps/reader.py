"""Reads an SMPS model into a core, a tree and each node's changes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from brickwork.formats.decoding import FilePath, naming_file
from brickwork.formats.mps.reader import read_mps
from brickwork.formats.mps.rows import row_limits
from brickwork.formats.smps.files import find_files
from brickwork.formats.smps.periods import read_periods
from brickwork.formats.smps.product import product_tree
from brickwork.formats.smps.sampling import sampled_tree
from brickwork.formats.smps.scenarios import scenario_tree
from brickwork.formats.smps.sites import Sites
from brickwork.formats.smps.stoch import read_outcomes
from brickwork.formats.smps.values import RandomTree, Values
from brickwork.model.arrays import Floats, Ints
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.stochastic import Changes, Part, StochasticProgram
from brickwork.model.tolerances import INFINITE

# The fresh sample that a first stage is tried on has at least as many scenarios as the solved one, and this
# many if they have no more than so many rows, columns and entries.
FRESH_SCENARIOS = 2_000
FRESH_NUMBERS = 4_000_000


def read_smps(path: FilePath, sample: int | None = None, seed: int = 0) -> StochasticProgram:
    files = find_files(path)
    core = read_mps(files.core)
    periods = read_periods(files.time, core)
    sites = Sites(core, periods)
    if sample is not None and len(periods) < 2:
        raise InputError(f"{files.time}: there is only one period, so there is nothing to sample")
    outcomes = read_outcomes(files.stoch, sites, sample is not None)
    with naming_file(files.stoch):
        if sample is None:
            return _program(
                (scenario_tree if outcomes.are_scenarios else product_tree)(outcomes, sites), sites
            )
        counts = sample, max(sample, min(FRESH_SCENARIOS, FRESH_NUMBERS // max(periods.sizes[-1], 1)), 2)
        solved, fresh = (
            _program(sampled_tree(outcomes, sites, count, rng), sites)
            for count, rng in zip(counts, np.random.default_rng(seed).spawn(2), strict=True)
        )
        return replace(solved, fresh_sample=fresh)


def _program(tree: RandomTree, sites: Sites) -> StochasticProgram:
    return StochasticProgram(
        _with_expected_constant(sites.core.program, tree, sites),
        sites.periods.row_stage,
        sites.periods.column_stage,
        tree.parent,
        tree.probability,
        {part: changes for part, changes in _changes(tree.values, sites) if len(changes.node)},
    )


def _with_expected_constant(core: Program, tree: RandomTree, sites: Sites) -> Program:
    """The objective's right-hand side is minus its constant."""
    sides = tree.values[tree.values.site == sites.cost_row * sites.width + sites.side_column]
    return core._with(
        offset=core.offset + float(tree.probability[sides.holder] @ (-sides.value - core.offset))
    )


def _changes(values: Values, sites: Sites) -> Iterator[tuple[Part, Changes]]:
    row, column = sites.split(values.site)
    in_rows, in_columns = row < sites.cost_row, column < sites.side_column
    entries = in_rows & in_columns
    position = row[entries] * sites.side_column + column[entries]
    yield Part.MATRIX, Changes(values.holder[entries], position, values.value[entries])
    costs = in_columns & (row == sites.cost_row)
    yield Part.COST, Changes(values.holder[costs], column[costs], values.value[costs])
    for part, border in ((Part.LOWER, sites.lower_row), (Part.UPPER, sites.upper_row)):
        bounds = row == border
        yield part, _limit_changes(sites, part, values.holder[bounds], column[bounds], values.value[bounds])
    yield from _row_changes(values[in_rows & ~in_columns], sites)


def _row_changes(values: Values, sites: Sites) -> Iterator[tuple[Part, Changes]]:
    """A row's limits follow from its right-hand side and its range together."""
    row, column = sites.split(values.site)
    is_side = column == sites.side_column
    _, firsts, which = np.unique(values.holder * sites.cost_row + row, return_index=True, return_inverse=True)
    node, row = values.holder[firsts], row[firsts]
    sides, ranges = sites.sides[row], sites.ranges[row]
    sides[which[is_side]], ranges[which[~is_side]] = values.value[is_side], values.value[~is_side]
    limits = row_limits(sites.kinds[row], sides, ranges)
    for part, limit in zip((Part.ROW_LOWER, Part.ROW_UPPER), limits, strict=True):
        yield part, _limit_changes(sites, part, node, row, limit)


def _limit_changes(sites: Sites, part: Part, node: Ints, position: Ints, limits: Floats) -> Changes:
    limits = np.where(np.abs(limits) < INFINITE, limits, np.copysign(np.inf, limits))
    changed = limits != getattr(sites.core.program, part)[position]
    return Changes(node[changed], position[changed], limits[changed])

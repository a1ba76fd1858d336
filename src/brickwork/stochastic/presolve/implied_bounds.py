"""Adds rows such as `ship <= demand * open`, where a model has only `sum(ship) <= capacity * open`.

They make the relaxation much tighter, and a scenario keeps them as bounds.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.model.segments import owners
from brickwork.model.tolerances import ROUNDING
from brickwork.stochastic.presolve.bounds import useful_range

# A new row must cut off this share of what the old one allows.
LEAST_GAIN = 0.1


def with_implied_bounds(program: Program, tree: ScenarioTree) -> tuple[Program, ScenarioTree]:
    """Some optimum stays."""
    first = tree.column_node == 0
    if not program.integer[first].any() or program.integer[~first].any():
        return program, tree
    column, switch, ratio = _limited(program, first)
    # A size that a binary opens passes that binary on: `ship <= 18 * staff` and `staff <= 10 * open`.
    opener, most = np.arange(len(first)), np.ones(len(first))
    passed = first[column]
    opener[column[passed]], most[column[passed]] = switch[passed], ratio[passed]
    column, ratio, switch = column[~passed], (ratio * most[switch])[~passed], opener[switch[~passed]]
    if not (whole := program.integer[switch]).any():
        return program, tree
    enough = np.minimum(_ceilings(program), np.where(program.cost >= 0, useful_range(program)[0], np.inf))
    gains = whole & (enough[column] < (1 - LEAST_GAIN) * ratio)
    # The model may have such a row already.
    pair = column.astype(np.int64) * len(first) + switch
    gains[gains] = ~np.isin(pair[gains], pair[~gains])
    column, switch, count = column[gains], switch[gains], int(gains.sum())
    if not count:
        return program, tree
    entries = np.append(np.ones(count), -enough[column])
    rows = sparse.csr_array(
        (entries, (np.tile(np.arange(count), 2), np.append(column, switch))), (count, len(first))
    )
    tighter = Program(
        program.cost,
        sparse.vstack([program.matrix, rows], format="csr"),
        np.append(program.row_lower, np.full(count, -np.inf)),
        np.append(program.row_upper, np.zeros(count)),
        *(program.lower, program.upper, program.integer),
    )
    return tighter, replace(tree, row_node=np.append(tree.row_node, tree.column_node[column]))


def _ceilings(program: Program) -> Floats:
    """Upper bounds that single rows imply, such as `sell <= demand` from `sum(sell) <= demand`."""
    upper = program.upper.copy()
    for sign, limit in ((1.0, program.row_upper), (-1.0, -program.row_lower)):
        rows = np.flatnonzero(np.isfinite(limit))
        part = program.matrix[rows]
        row, entry, column = owners(part.indptr), sign * part.data, part.indices
        terms = entry * np.where(entry > 0, program.lower[column], program.upper[column])
        room = limit[rows] - np.bincount(row, terms, len(rows))
        room += ROUNDING * np.bincount(row, np.abs(terms), len(rows))
        chosen = (entry > 0) & np.isfinite(room[row])
        row, entry, column = row[chosen], entry[chosen], column[chosen]
        np.minimum.at(upper, column, program.lower[column] + np.maximum(room[row], 0) / entry)
    return upper


def _limited(program: Program, first: Flags) -> tuple[Ints, Ints, Floats]:
    """Each `column <= ratio * switch` that a row implies, where the switch is in the first stage.

    Within the first stage, only integer switches count.
    """
    matrix, found = program.matrix, []
    for sign, limit in ((1.0, program.row_upper), (-1.0, program.row_lower)):
        part = matrix[np.flatnonzero(limit == 0)]
        row, entry, column, count = owners(part.indptr), sign * part.data, part.indices, part.shape[0]
        opens = entry < 0
        plain = (program.lower[column] == 0) & (first[column] | ~opens)
        fits = (np.bincount(row, opens, count) == 1) & (np.bincount(row, ~plain, count) == 0)
        switch, size = np.zeros(count, np.int64), np.zeros(count)
        switch[row[opens]], size[row[opens]] = column[opens], -entry[opens]
        chosen = fits[row] & ~opens & (~first[column] | program.integer[switch[row]])
        found.append((column[chosen], switch[row[chosen]], size[row[chosen]] / entry[chosen]))
    column, switch, ratio = map(np.concatenate, zip(*found, strict=True))
    return column, switch, ratio

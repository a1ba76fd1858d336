"""Splits a node of the tree over ordered sets and indicators. A node is the columns that it fixes."""

import numpy as np

from brickwork.model.arrays import Flags, Floats
from brickwork.model.fixing import Fixing
from brickwork.model.program import Program
from brickwork.model.tolerances import FEASIBILITY, RAY_SLACK
from brickwork.reformulation.reformulation import Reformulation

ROOT = Fixing(np.zeros(0, np.int64), np.zeros(0))


def split_at(node: Fixing, program: Program, x: Floats) -> list[Fixing]:
    """Two nodes that both exclude `x`, for the constraint that it misses most. None if it misses none."""
    sets = program.sos
    sizes = np.abs(x[sets.columns])
    nonzero = sizes > FEASIBILITY
    by_set = np.bincount(sets.owner, sizes * sets.outside_best_window(x), len(sets)) * sets.too_wide(nonzero)
    by_row = _missed_by(program, x)
    if by_set.max(initial=0) > by_row.max(initial=0):
        return _split_set(node, program, int(by_set.argmax()), nonzero)
    return _split_switch(node, program, int(by_row.argmax())) if by_row.any() else []


def split_loose(node: Fixing, restated: Reformulation, ray: Floats | None) -> list[Fixing]:
    """Two nodes for a loose constraint: if possible, for one that could block `ray`."""
    program, sets, indicators = restated.source, restated.loose_sets, restated.loose_indicators
    ray = np.zeros_like(program.cost) if ray is None else ray[: len(program.cost)]
    moving = np.abs(ray[program.sos.columns]) > RAY_SLACK
    by_set = (np.bincount(program.sos.owner, moving, len(program.sos)) > 0) * 1 + program.sos.too_wide(moving)
    rows = program.indicators.rows[indicators]
    change = np.asarray(program.matrix[rows] @ ray)
    by_row = 2 * (
        ((change > RAY_SLACK) & (program.row_upper[rows] < np.inf))
        | ((change < -RAY_SLACK) & (program.row_lower[rows] > -np.inf))
    )
    if by_row.max(initial=-1) >= by_set[sets].max(initial=-1):
        return _split_switch(node, program, int(indicators[by_row.argmax()]))
    number = int(sets[by_set[sets].argmax()])
    alive = ((program.lower != 0) | (program.upper != 0))[program.sos.columns]
    return _split_set(node, program, number, moving if by_set[number] > 1 else alive)


def rounded(node: Fixing, restated: Reformulation, x: Floats) -> Fixing:
    """The node in which each loose constraint is settled in the way that is nearest to `x`."""
    program, sets = restated.source, restated.source.sos[restated.loose_sets]
    indicators = program.indicators[restated.loose_indicators]
    values = np.rint(x)
    missed = _missed_by(program, x)[restated.loose_indicators] > 0
    values[indicators.switches[missed]] = 1 - indicators.values[missed]
    node = node.plus(sets.columns[sets.outside_best_window(x)], 0.0)
    return node.plus(indicators.switches, values[indicators.switches])


def _missed_by(program: Program, x: Floats) -> Floats:
    """For each indicator whose switch is not yet fixed."""
    indicators, rows = program.indicators, program.indicators.rows
    activity = program.matrix[rows] @ x
    missed = np.maximum(program.row_lower[rows] - activity, activity - program.row_upper[rows])
    open_switch = (program.lower < program.upper)[indicators.switches]
    on = np.rint(x[indicators.switches]) == indicators.values
    return np.where(open_switch & on & (missed > FEASIBILITY), missed, 0.0)


def _split_switch(node: Fixing, program: Program, number: int) -> list[Fixing]:
    switch, value = program.indicators.switches[[number]], float(program.indicators.values[number])
    return [node.plus(switch, value), node.plus(switch, 1 - value)]


def _split_set(node: Fixing, program: Program, number: int, marked: Flags) -> list[Fixing]:
    """Beale and Tomlin's rule: the window lies on one side of the middle of the marked members."""
    sets = program.sos
    members = slice(sets.starts[number], sets.starts[number + 1])
    columns, ranks = sets.columns[members], np.flatnonzero(marked[members])
    middle = int(ranks[0] + ranks[-1]) // 2
    return [
        node.plus(columns[middle + 1 :], 0.0),
        node.plus(columns[: middle + 2 - sets.widths[number]], 0.0),
    ]

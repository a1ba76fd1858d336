"""Closes the gap that no price for each shape can: HiGHS, on the shapes that the relaxation leaves."""

import numpy as np
from scipy import sparse

from brickwork.highs.run import run_highs
from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.model.tolerances import HIGHS_NOISE, HIGHS_RELATIVE_NOISE
from brickwork.packing.conflicts import RankedShapes
from brickwork.packing.crowds import price_points
from brickwork.packing.graph import Vertices, vertices
from brickwork.packing.relaxation import Relaxation
from brickwork.packing.rows import Rows
from brickwork.packing.scoreboard import Scoreboard

# By then the relaxation's bound has all but stopped falling.
PRICING_ROUNDS = 20
# HiGHS needs gigabytes beyond this many entries, and would prove nothing there.
MOST_ENTRIES = 10**7


def solve_capped_program(layout: RankedShapes, hopeful: Vertices, most: int, board: Scoreboard) -> None:
    """Every choice of at most `most` shapes that beats the board's lies within `hopeful`."""
    search = board.search
    search.phase("closing the gap that the count's price leaves")
    hopeful = hopeful[_unrefuted(layout.subset(hopeful), most, board)]
    if not len(hopeful):
        board.prove(board.value)
    core = layout.subset(hopeful)
    if board.done or (points := core.point_rows(MOST_ENTRIES, search.workers)) is None:
        return
    rows = points + core.group_rows() + _count_row(len(core), most)
    matrix = sparse.csr_array((np.ones(len(rows.members)), rows.members, rows.starts), (len(rows), len(core)))
    # HiGHS's tolerances are absolute, so real weights go back to their own size, and whole ones stay whole.
    unit = 1.0 if board.whole else board.unit
    program = Program(-unit * core.weight, matrix, row_upper=rows.limit, upper=1, integer=True)

    def hear_solution(_: float, x: Floats) -> None:
        board.offer(hopeful[x > 0.5])

    def hear_bound(bound: float) -> None:
        if bound > -np.inf:
            noise = HIGHS_NOISE * board.whole + HIGHS_RELATIVE_NOISE * abs(bound)
            board.prove((noise - bound) / unit)

    answer = run_highs(
        program,
        search,
        relative_gap=min(search.gap, 1) / 2,
        cutoff=-unit * (board.value + 0.5),
        on_solution=hear_solution,
        on_bound=hear_bound,
        until=lambda: board.done,
    )
    if answer.x is not None:
        hear_solution(answer.objective, answer.x)
    hear_bound(answer.bound)


def _count_row(size: int, most: int) -> Rows:
    return Rows(np.array([0, size], np.int64), vertices(np.arange(size)), np.array([most], np.int32))


def _unrefuted(layout: RankedShapes, most: int, board: Scoreboard) -> Vertices:
    if not len(layout):
        return np.zeros(0, np.int32)
    relaxation = Relaxation.without_rows(layout.weight)
    for _ in range(PRICING_ROUNDS):
        relaxation.add_new(_count_row(len(layout), most))
        price_points(layout, relaxation, board.value + 1, board.search.workers)
        board.prove(relaxation.bound)
        if board.done:
            break
    return vertices(np.flatnonzero(~relaxation.settled(board.value + 1)[1]))

"""Whether the engine is likely to beat HiGHS on the extensive form, judged by sizes alone."""

import math

import numpy as np

from brickwork.search.state import Stalled
from brickwork.stochastic.layout import Layout

# A block's basis is inverted densely. Beyond this many rows, that loses to HiGHS's sparse factors.
MOST_BLOCK_ROWS = 700
# Cuts and the first stage's rows are dense. Beyond these sizes, the master is slower than the whole program.
MOST_FIRST_COLUMNS = 1_000
MOST_FIRST_ENTRIES = 2_000_000
# HiGHS solves a linear program with fewer entries in about a tenth of a second.
FEWEST_LINEAR_ENTRIES = 30_000
# With this many blocks, HiGHS's tree has more gaps to close at once than it can.
MANY_BLOCKS = 30
# Linear scenarios leave HiGHS no gaps, so only their number slows it. Cuts need about a pass for each column.
LINEAR_BLOCKS_PER_COLUMN = 2
# With few blocks, the engine wins only if it can go through the first stage's points.
FEW_POINTS = 2**20
# Then HiGHS is a rival, and takes over after this many boxes: a few seconds of work.
BOXES_BEFORE_HIGHS = 2_000
# Where integer scenarios make the cost jump, the number of boxes is exponential in the continuous columns.
FEW_CONTINUOUS = 3
# With this many such scenarios, HiGHS is still helped by the rounded relaxation as a start.
COUNTLESS_BLOCKS = 2_000


def require_dense_first_stage(layout: Layout) -> None:
    width = layout.first_columns
    if width > MOST_FIRST_COLUMNS or width * int(layout.rows[1]) > MOST_FIRST_ENTRIES:
        raise Stalled("the first stage is too large")


def boxes_worth_trying(layout: Layout) -> float:
    """How many boxes the search by cuts deserves. Raises `Stalled` if it should not even start."""
    program, width, blocks = layout.program, layout.first_columns, layout.blocks
    if np.diff(layout.rows[layout.block_nodes]).max() > MOST_BLOCK_ROWS:
        raise Stalled("the scenarios are too large")
    if not layout.integer_recourse:
        large = program.matrix.nnz >= FEWEST_LINEAR_ENTRIES / (10 if program.integer.any() else 1)
        if not large or blocks < max(MANY_BLOCKS, LINEAR_BLOCKS_PER_COLUMN * width):
            raise Stalled("the scenarios are linear and few")
        return math.inf
    ranges = (program.upper - program.lower)[:width]
    if continuous := np.count_nonzero(~program.integer[:width] & (ranges > 0)):
        if blocks >= MANY_BLOCKS and continuous <= FEW_CONTINUOUS:
            return BOXES_BEFORE_HIGHS
        if blocks >= COUNTLESS_BLOCKS:
            return 0
        raise Stalled("integer scenarios depend on many continuous columns")
    if blocks >= MANY_BLOCKS:
        return math.inf
    if math.prod((ranges + 1).tolist()) > FEW_POINTS:
        raise Stalled("the scenarios are few, and the first stage has many points")
    return BOXES_BEFORE_HIGHS

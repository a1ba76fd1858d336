"""Whether the engine is likely to beat HiGHS on the extensive form, judged by sizes alone."""

import math

import numpy as np

from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.search.state import Stalled
from brickwork.stochastic.staging import StagedProgram
from brickwork.stochastic.subproblems.evaluation import FEW_NODES

# A block's basis is inverted densely. Beyond this many rows, that loses to HiGHS's sparse factors.
MOST_BLOCK_ROWS = 700
# Without cuts no box can be ruled out, so one table may take as long as this many would.
PATIENCE_WITHOUT_CUTS = 100
# Cuts and the first stage's rows are dense. Beyond these sizes, the master is slower than the whole program.
MOST_FIRST_COLUMNS = 1_000
MOST_FIRST_ENTRIES = 2_000_000
# HiGHS solves a linear program with fewer entries in about a tenth of a second. Integers slow it tenfold.
FEWEST_LINEAR_ENTRIES = 30_000
# Linear scenarios leave HiGHS no gaps, so only their number slows it. Cuts need about a pass for each column.
LINEAR_BLOCKS_PER_COLUMN = 2
# But under an integer first stage HiGHS solves them all at each node. In locating 25 to 50 facilities, the
# engine was ahead from a dozen scenarios on. With many more integers, the cuts of HiGHS may matter more.
FEW_INTEGERS = 64
BLOCKS_UNDER_INTEGERS = 12
# With this many blocks, HiGHS's tree has more gaps to close at once than it can.
MANY_BLOCKS = 30
# With fewer, the engine wins only if it can go through the first stage's points.
FEW_POINTS = 2**20
# Where HiGHS is a rival, it takes over after some seconds' worth of boxes, and later the larger the tree is.
BOXES_BEFORE_HIGHS = 1_000
BOXES_PER_NODE = 20
# Where integer scenarios make the cost jump, the number of boxes is exponential in the continuous columns.
FEW_CONTINUOUS = 3
# With this many such scenarios, HiGHS is at least helped by the rounded relaxation as a start.
COUNTLESS_BLOCKS = 2_000


def require_usable(program: Program, tree: ScenarioTree) -> None:
    if program.semicontinuous.any() or len(tree.parent) < 2:
        raise Stalled("there are semicontinuous columns, or no scenarios")
    sides = ((program.lower, program.upper), (program.row_lower, program.row_upper))
    if any(((low > high) | (low == math.inf) | (high == -math.inf)).any() for low, high in sides):
        raise Stalled("some bounds cross, perhaps only within the tolerance")
    width = len(tree.first_stage)
    if width > MOST_FIRST_COLUMNS or width * np.count_nonzero(tree.row_node == 0) > MOST_FIRST_ENTRIES:
        raise Stalled("the first stage is too large")


def can_cut(staged: StagedProgram) -> bool:
    return bool(np.diff(staged.rows[staged.block_nodes]).max() <= MOST_BLOCK_ROWS)


def boxes_worth_trying(staged: StagedProgram, tabulated: bool) -> float:
    """How many boxes the search deserves. Raises `Stalled` if it should not even start."""
    program, width, blocks = staged.program, staged.first_columns, staged.blocks
    usual = BOXES_BEFORE_HIGHS + BOXES_PER_NODE * len(staged.parent)
    if tabulated:
        return usual
    if not staged.integer_recourse:
        large = program.matrix.nnz >= FEWEST_LINEAR_ENTRIES / (10 if program.integer.any() else 1)
        fewest = max(MANY_BLOCKS, LINEAR_BLOCKS_PER_COLUMN * width)
        if width <= FEW_INTEGERS and program.integer[:width].all():
            fewest = BLOCKS_UNDER_INTEGERS
        if not large or blocks < fewest:
            raise Stalled("the scenarios are linear and few")
        return usual
    # Each point solves every subtree afresh, which pays only if the subtrees are out of HiGHS's reach too.
    deep = (staged.parent[staged.parent[staged.parent > 0]] > 0).any()
    if (nodes := len(staged.parent) / blocks) > FEW_NODES and (deep or nodes < MANY_BLOCKS):
        raise Stalled("the subtrees are deep, or have few scenarios each")
    ranges = (program.upper - program.lower)[:width]
    if continuous := np.count_nonzero(~program.integer[:width] & (ranges > 0)):
        if blocks >= MANY_BLOCKS and continuous <= FEW_CONTINUOUS:
            return blocks  # it may never close the gap
        if blocks >= COUNTLESS_BLOCKS:
            return 0
        raise Stalled("integer scenarios depend on many continuous columns")
    few_points = math.prod((ranges + 1).tolist()) <= FEW_POINTS
    if not few_points and blocks < MANY_BLOCKS:
        raise Stalled("the scenarios are few, and the first stage has many points")
    return math.inf if few_points and blocks >= MANY_BLOCKS else usual

"""The engine for linking columns: a search over first stages, which asks the scenarios what each costs."""

import math
from collections.abc import Callable
from dataclasses import replace

from brickwork._kernels import Workers
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.bounds import narrowed
from brickwork.stochastic.box import Box
from brickwork.stochastic.branching import Branching
from brickwork.stochastic.layout import Layout, arrange
from brickwork.stochastic.prospects import boxes_worth_trying, require_dense_first_stage
from brickwork.stochastic.recourse import Recourse
from brickwork.stochastic.shard import LocalShards, Shards
from brickwork.stochastic.tables import Tables


def solve_stochastic(
    tree: ScenarioTree,
    search: Search,
    open_shards: Callable[[Layout, Workers], Shards] = LocalShards,
    *,
    insist: bool = False,
) -> None:
    """Search boxes of first-stage values, bounded by Benders cuts and finished by tables or lists.

    Raises `Stalled` where HiGHS is likely to be quicker, unless told to `insist`, and where it cannot go on.
    """
    program = search.program
    if program.semicontinuous.any() or len(tree.parent) < 2:
        raise Stalled("there are semicontinuous columns, or no scenarios")
    sides = ((program.lower, program.upper), (program.row_lower, program.row_upper))
    if any(((low > high) | (low == math.inf) | (high == -math.inf)).any() for low, high in sides):
        raise Stalled("some bounds cross, perhaps only within the tolerance")
    layout, order = arrange(program, tree)
    layout = replace(layout, program=narrowed(layout.program, search.workers))
    search.method = tree.summary.kind
    if (layout.program.lower > layout.program.upper).any():
        search.raise_bound(math.inf)
        return
    require_dense_first_stage(layout)
    recourse = Recourse(layout, order, open_shards(layout, search.workers), search)
    tables = Tables(layout, recourse)
    boxes = math.inf if insist or tables.allowed else boxes_worth_trying(layout)
    Branching(recourse, tables, boxes).run(Box(recourse.first.lower, recourse.first.upper))

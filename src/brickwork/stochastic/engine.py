"""The engine for linking columns: a search over first stages, which asks the scenarios what each costs."""

import math
from dataclasses import replace

from brickwork.model.scenario_tree import ScenarioTree
from brickwork.search.shards import Host, LocalHost
from brickwork.search.state import Search, Stalled
from brickwork.stochastic import prospects
from brickwork.stochastic.bounds import narrowed
from brickwork.stochastic.box import Box
from brickwork.stochastic.branching import Branching
from brickwork.stochastic.grids import on_grids
from brickwork.stochastic.layout import arrange
from brickwork.stochastic.loosening import loosened
from brickwork.stochastic.recourse import Recourse
from brickwork.stochastic.tables import Tables


def solve_stochastic(
    tree: ScenarioTree,
    search: Search,
    host: Host | None = None,
    *,
    insist: bool = False,
    loosen: bool = True,
) -> None:
    """Search boxes of first-stage values, bounded by Benders cuts and finished by tables or lists.

    Raises `Stalled` where it cannot go on and, unless told to `insist`, where HiGHS is likely to be quicker.
    A subtree of a program that has been loosened must not `loosen` its rows again.
    """
    prospects.require_usable(search.program, tree)
    layout, order = arrange(loosened(search.program) if loosen else search.program, tree)
    program, factor = on_grids(layout.program, layout.first_columns)
    layout = replace(layout, program=narrowed(program, search.workers))
    search.method = search.method or tree.summary.kind
    if (layout.program.lower > layout.program.upper).any():
        search.raise_bound(math.inf)
        return
    recourse = Recourse(layout, order, factor, host or LocalHost(search.workers), search)
    tables, whole = Tables(layout, recourse), Box(recourse.first.lower, recourse.first.upper)
    if prospects.can_cut(layout):
        if not insist:
            recourse.boxes_left = prospects.boxes_worth_trying(layout, tables.allowed > 0)
        Branching(recourse, tables).run(whole)
    elif tables.fit(whole, prospects.PATIENCE_WITHOUT_CUTS):
        search.raise_bound(tables.solve(whole))
    else:
        raise Stalled("the scenarios are too large")

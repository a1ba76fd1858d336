"""The engine for linking columns: a search over first stages, which asks the scenarios what each costs."""

import math
from dataclasses import replace
from functools import partial

from brickwork.model.scenario_tree import ScenarioTree
from brickwork.parallel.shards import Host, LocalHost
from brickwork.search.state import Search, Stalled
from brickwork.stochastic import prospects
from brickwork.stochastic.benders.recourse import Recourse
from brickwork.stochastic.box import Box
from brickwork.stochastic.branch_and_cut import BranchAndCut
from brickwork.stochastic.enumeration.tables import Tables
from brickwork.stochastic.presolve.bounds import narrowed
from brickwork.stochastic.presolve.grids import on_grids
from brickwork.stochastic.presolve.loosening import loosened
from brickwork.stochastic.staging import arrange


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
    staged, order = arrange(loosened(search.program) if loosen else search.program, tree)
    program, factor = on_grids(staged.program, staged.first_columns)
    staged = replace(staged, program=narrowed(program, search.workers))
    search.method = search.method or tree.summary.kind
    if (staged.program.lower > staged.program.upper).any():
        search.raise_bound(math.inf)
        return
    subtrees = partial(solve_stochastic, loosen=False)
    recourse = Recourse(staged, order, factor, host or LocalHost(search.workers), search, subtrees)
    tables, whole = Tables(staged, recourse), Box(recourse.first.lower, recourse.first.upper)
    if prospects.can_cut(staged):
        if not insist:
            recourse.boxes_left = prospects.boxes_worth_trying(staged, tables.allowed > 0)
        BranchAndCut(recourse, tables).run(whole)
    elif tables.fit(whole, prospects.PATIENCE_WITHOUT_CUTS):
        search.raise_bound(tables.solve(whole))
    else:
        raise Stalled("the scenarios are too large")

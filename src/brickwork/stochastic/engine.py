"""The engine for linking columns: a search over first stages, which asks the scenarios what each costs."""

import math
from dataclasses import replace

from brickwork.model.arrays import Floats, Ints
from brickwork.model.derived import has_crossed_bounds
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.parallel.shards import Host, LocalHost
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.benders.l_shaped import region_from_sample, solve_l_shaped
from brickwork.stochastic.benders.recourse import Recourse
from brickwork.stochastic.box import Box
from brickwork.stochastic.branch_and_cut import BranchAndCut
from brickwork.stochastic.enumeration.choices import Choices
from brickwork.stochastic.enumeration.tables import Tables
from brickwork.stochastic.enumeration.tenders import TenderSearch
from brickwork.stochastic.presolve.bounds import narrowed
from brickwork.stochastic.presolve.grids import on_grids
from brickwork.stochastic.presolve.implied_bounds import with_implied_bounds
from brickwork.stochastic.presolve.loosening import loosened
from brickwork.stochastic.presolve.stages import (
    with_scenarios_split,
    with_stages_merged,
    with_stray_integers_first,
    with_unlinked_apart,
)
from brickwork.stochastic.staging import StagedProgram, arrange

# A subtree that takes more boxes than this for each of its nodes is left to HiGHS.
SUBTREE_BOXES = 100


def solve_stochastic(tree: ScenarioTree, search: Search, host: Host | None = None) -> None:
    """Search boxes of first-stage values, bounded by Benders cuts and finished by tables or lists."""
    _solve(loosened(search.program), tree, search, host, math.inf)


def _solve_subtree(tree: ScenarioTree, search: Search) -> None:
    _solve(search.program, tree, search, None, SUBTREE_BOXES * len(tree.parent))


def _solve(program: Program, tree: ScenarioTree, search: Search, host: Host | None, boxes: float) -> None:
    if has_crossed_bounds(program):
        raise Stalled("some bounds cross, perhaps only within the tolerance")
    for rearranged in (with_stray_integers_first, with_stages_merged, with_scenarios_split):
        tree = rearranged(program, tree)
    program, tree = with_implied_bounds(program, tree)
    staged, order, factor = _staged(program, tree)
    if not staged.has_jumps and (apart := with_unlinked_apart(program, tree)) is not tree:
        staged, order, factor = _staged(program, apart)
    staged = replace(staged, program=narrowed(staged.program, search.workers))
    if (staged.program.lower > staged.program.upper).any():
        search.raise_bound(math.inf)
        return
    recourse = Recourse(staged, order, factor, host or LocalHost(search.workers), search, _solve_subtree)
    recourse.boxes_left = boxes
    if not recourse.integer:
        solve_l_shaped(recourse, region_from_sample(staged, search))
    elif staged.has_jumps and (choices := Choices.of(staged, recourse)):
        TenderSearch(choices, recourse).run()
    else:
        BranchAndCut(recourse, Tables(staged, recourse)).run(Box(recourse.first.lower, recourse.first.upper))


def _staged(program: Program, tree: ScenarioTree) -> tuple[StagedProgram, Ints, Floats]:
    staged, order = arrange(program, tree)
    program, factor = on_grids(staged.program, staged.first_columns)
    return replace(staged, program=program), order, factor

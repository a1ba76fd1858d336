"""Solves one program: finds its structure, and races the engine for it against HiGHS."""

import math
from contextlib import suppress
from functools import partial
from time import perf_counter

from brickwork._kernels import Stopped
from brickwork.engines import engine_for, run_engine
from brickwork.highs.run import HighsAnswer
from brickwork.highs.whole import TINY_COLUMNS, solve_with_highs
from brickwork.model.arrays import Ints
from brickwork.model.checker import check
from brickwork.model.derived import has_crossed_bounds, is_plain, without_huge_bounds
from brickwork.model.divisibility import has_wide_integers, indivisible
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.model.tolerances import HUGE_BOUND
from brickwork.reformulation.branching import Branching
from brickwork.search.audit import Audit
from brickwork.search.log import Claim
from brickwork.search.race import Race, Side
from brickwork.search.settings import Settings
from brickwork.search.state import Search
from brickwork.simplex.batch import solve_small
from brickwork.structure.choice import find_structure
from brickwork.structure.detection import Decomposition

# The engine is alone for some hundred passes over the nonzeros. HiGHS takes longer than that on all but
# trivial programs, and what the engine proves meanwhile costs no second process.
LEAST_HEAD_START = 0.07
HEAD_START_PER_NONZERO = 4e-6
CLUSTER_HEAD_START = 5.0  # for the workers to take in their shards
MOST_HEAD_START = 1 / 4  # of the time limit

# HiGHS has been seen to err from a million on. So many nodes take some milliseconds on a tiny program.
LARGE_RANGE = 1e4
NATIVE_NODES = 20_000

OWN_METHODS = ("auto", "blocks", "highs")


def solver_for(
    audit: Audit, settings: Settings, row_blocks: Ints | None = None, tree: ScenarioTree | None = None
) -> "Contest | Branching":
    """`run` does the work. `conclude` hands all that stands to `audit`, even while `run` goes on."""
    if audit.program.sos or audit.program.indicators:
        return Branching(audit, lambda node, blocks: Contest(node, settings, blocks), row_blocks)
    return Contest(audit, settings, row_blocks, tree)


def solve_aside(settings: Settings, search: Search) -> None:
    """Carry out a search that serves the caller's own, on this thread and without a cluster."""
    methods = {"highs": ["highs"], "blocks": ["blocks", "highs"]}.get(settings.method, ["auto"])
    for method in methods:
        if not (search.done or search.stopped):
            audit = Audit(search.program, search)
            audit.passes()  # so that each side starts from the incumbent
            solver = solver_for(audit, Settings(method=method))
            with suppress(Stopped):
                solver.run()
            solver.conclude()


class Contest:
    """For a program without ordered sets and indicators."""

    def __init__(
        self,
        audit: Audit,
        settings: Settings,
        row_blocks: Ints | None = None,
        tree: ScenarioTree | None = None,
    ) -> None:
        self.audit, self.search, self.settings = audit, audit.search, settings
        self.row_blocks, self.tree = row_blocks, tree
        self.found: Decomposition | ScenarioTree | None = tree
        self.highs_answer: HighsAnswer | None = None
        self.structured = self.unbounded_part = audit.search.program  # which `Branching` tells apart
        self.race = Race(audit)

    def run(self) -> None:
        began, method, search = perf_counter(), self.settings.method, self.search
        found = None
        if method != "highs":
            self.found = found = find_structure(search.program, self.row_blocks, self.tree, search.log.note)
        search.check()
        # A solver that is asked for by name is left to it, unless its branching might never end.
        tested = method == "auto" or (method in OWN_METHODS and has_wide_integers(search.program))
        if tested and search.best == math.inf and indivisible(search.program):
            search.log.note("divisibility: the equations have no integer solution")
            search.method = "divisibility"
            search.raise_bound(math.inf)
            return
        head_start = self._head_start() - (perf_counter() - began)
        relaxation = without_huge_bounds(search.program, HUGE_BOUND)
        if relaxation is not search.program and method in OWN_METHODS:
            search.log.note("huge bounds are left out for now")
            self._race(found, head_start, relaxation)
            self.race.conclude()
            if search.done or search.stopped or all(side.trusted for side in self.race.sides):
                return
            search.log.note("the huge bounds are put back")
            self.race, self.highs_answer = Race(self.audit), None
        self._race(found, head_start)

    def _race(
        self, found: Decomposition | ScenarioTree | None, head_start: float, relaxation: Program | None = None
    ) -> None:
        method, side = self.settings.method, partial(Side, whole=self.audit, relaxation=relaxation)
        engine, highs = None, side("HiGHS", partial(self._run_highs, found))
        if method not in OWN_METHODS:
            from brickwork.theory.methods import solve_as_published

            engine = side(method, partial(solve_as_published, method))
        elif found and (name := engine_for(found)):
            engine = side(f"the {name} engine", partial(run_engine, found, self.settings))
        else:
            self.search.log.note("HiGHS solves the whole model")
        self.race.run(engine, highs if method == "auto" or not engine else None, head_start)

    def claims(self) -> tuple[Claim, Claim]:
        return self.race.claims()

    def conclude(self) -> None:
        self.race.conclude()

    def _head_start(self) -> float:
        seconds = LEAST_HEAD_START + HEAD_START_PER_NONZERO * self.search.program.matrix.nnz
        seconds += CLUSTER_HEAD_START * (self.settings.client is not None)
        return min(seconds, MOST_HEAD_START * self.settings.seconds)

    def _run_highs(self, found: Decomposition | ScenarioTree | None, search: Search) -> None:
        settings = self.settings
        _start_natively(search)
        self.highs_answer = answer = solve_with_highs(
            search, node_limit=settings.node_limit, presolve=settings.presolve, options=settings.highs_options
        )
        if isinstance(found, Decomposition) and answer.row_prices is not None:
            search.prices = {row: float(answer.row_prices[row]) for row in found.linking_rows.tolist()}
        if (
            answer.limited
            and (settings.node_limit is not None or settings.highs_options)
            and not (search.stopped or search.done)
        ):
            self.search.workers.stop()  # a limit of the caller's on HiGHS's nodes ends the whole solve


def _start_natively(search: Search) -> None:
    """HiGHS's cuts can lose the optimum among large integers, unless it starts there."""
    program = search.program
    if len(program.cost) > TINY_COLUMNS or not is_plain(program) or has_crossed_bounds(program):
        return
    if (program.integer & (program.upper - program.lower > LARGE_RANGE)).any():
        x = solve_small(program, search.workers, NATIVE_NODES)[1]
        if x is not None and (verdict := check(program, x)).accepted:
            search.offer(verdict.objective, lambda: x, "highs")

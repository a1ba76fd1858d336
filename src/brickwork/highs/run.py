"""The one door to HiGHS for whole programs. No claim of HiGHS passes it untested."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from brickwork.highs.call import Outcome, Reply, Request, call_here
from brickwork.highs.few_points import best_point, worth_trying_all
from brickwork.highs.instance import Options, lp_tolerances
from brickwork.highs.process import call_in_child
from brickwork.highs.referee import Goal, Referee
from brickwork.highs.translation import translate
from brickwork.model.arrays import Floats
from brickwork.model.checker import check
from brickwork.model.derived import with_integers_at, without_cost
from brickwork.model.divisibility import indivisible
from brickwork.model.program import Program
from brickwork.model.tolerances import DEFAULT_GAP, HIGHS_NOISE, HIGHS_TIGHT
from brickwork.search.rays import is_improving_ray, ray_program
from brickwork.search.state import Search

# From this size on HiGHS goes seconds without looking at the clock, and a new process costs little beside it.
CHILD_NONZEROS = 20_000
# On a linear program it looks at every iteration, and only its presolve goes without.
LINEAR_FACTOR = 20
# Below this size the feasibility-jump heuristic is much of a call's time.
JUMP_NONZEROS = 5_000
LARGEST_OPTION = 2**31 - 1

_NO_PRESOLVE: Options = {"presolve": "off"}
_TIGHT_LP = lp_tolerances(HIGHS_TIGHT)
_CAREFUL: Options = {**_NO_PRESOLVE, **_TIGHT_LP, "mip_feasibility_tolerance": HIGHS_TIGHT}


@dataclass(frozen=True, kw_only=True)
class HighsAnswer:
    """What is known about a program after a run. Values include the objective's constant.

    Attributes
    ----------
    x, objective
        The best solution below the cutoff, with integers rounded and checked; None and `inf` without one.
    bound
        `min(optimum, cutoff) >= bound`, to within `highs_noise`. It is `inf` for an infeasible program
        without a cutoff, and `-inf` when nothing is known.
    unbounded
        A solution and an improving ray were both found and checked.
    finished
        The program is unbounded, or the bound is within the asked gap of `min(objective, cutoff)`.
    limited
        The run did not finish because of a limit, a stop or a solution that was enough.
        When neither this nor `finished` holds, HiGHS failed.
    row_prices
        For a linear program that was solved: the objective's change for each unit that a row's limit rises.
    nodes
        The branch-and-bound nodes of all calls.
    """

    x: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    unbounded: bool = False
    finished: bool = False
    limited: bool = False
    row_prices: Floats | None = None
    nodes: int = 0


def run_highs(
    program: Program,
    search: Search,
    *,
    relative_gap: float = 0.0,
    absolute_gap: float = 0.0,
    cutoff: float = math.inf,
    enough: float = -math.inf,
    start: Floats | None = None,
    node_limit: int | None = None,
    presolve: bool = True,
    once: bool = False,
    options: Options | None = None,
    on_solution: Callable[[float, Floats], None] | None = None,
    on_bound: Callable[[float], object] | None = None,
    until: Callable[[], bool] | None = None,
    shares_solutions: bool = False,
) -> HighsAnswer:
    """Minimise `program`. Of `search`, only the deadline, stop flag, threads and seed are used.

    Only solutions below `cutoff` are wanted. The run ends early, without raising, at a solution of value
    at most `enough`, when `until()` holds, and when the search is stopped. `options` go to HiGHS as they
    are. With `presolve`, a finding that there is no solution (below the cutoff) takes a second call, which
    a heuristic forgoes with `once`.
    With `shares_solutions`, the program is the search's own, and HiGHS is given its later incumbents.
    """
    goal = Goal(
        relative_gap=relative_gap,
        absolute_gap=absolute_gap,
        cutoff=cutoff,
        enough=enough,
        until=until,
        on_solution=on_solution,
        on_bound=on_bound,
        shares_solutions=shares_solutions,
    )
    translation = translate(program, fine=relative_gap < DEFAULT_GAP / 10 and absolute_gap < HIGHS_NOISE)
    if translation is None or not len(program.cost):
        empty = not len(program.cost) and check(program, np.zeros(0)).accepted
        return _known(program, np.zeros(0) if empty else None, goal)
    if worth_trying_all(program):
        return _known(program, best_point(program), goal)
    referee = Referee(translation, search, goal)
    if start is not None:
        referee.consider(translation.restrict(start))
    run = _Run(referee, node_limit, options or {})
    run.settle(presolve, once)
    return run.answer()


def _known(program: Program, optimum: Floats | None, goal: Goal) -> HighsAnswer:
    """The answer to a program that needs no call of HiGHS."""
    bound = goal.cutoff if optimum is None else min(check(program, optimum).objective, goal.cutoff)
    x = optimum if bound < goal.cutoff else None
    if x is not None and goal.on_solution:
        goal.on_solution(bound, x)
    if goal.on_bound:
        goal.on_bound(bound)
    if x is None:
        return HighsAnswer(bound=bound, finished=True)
    prices = None if len(x) else np.zeros_like(program.row_lower)
    return HighsAnswer(x=x, objective=bound, bound=bound, finished=True, row_prices=prices)


class _Run:
    """The calls that it takes to get a believable answer: nearly always one."""

    def __init__(self, referee: Referee, node_limit: int | None, options: Options) -> None:
        self.referee = referee
        self.search = referee.search
        self.translation = referee.translation
        self.node_limit = node_limit
        self.options = options
        self.outcome = Outcome.FAILED
        self.unbounded = False
        self.row_prices: Floats | None = None
        self.nodes = 0

    def settle(self, presolve: bool, once: bool) -> None:
        for caution in ({}, _NO_PRESOLVE, _CAREFUL):
            # Turning presolve off is no cure for a solution that leans on the tolerances.
            if (not presolve and not caution) or (
                caution is _NO_PRESOLVE and self.outcome is Outcome.OPTIMAL
            ):
                continue
            self.attempt(caution)
            if once or self.outcome is Outcome.LIMIT or self.unbounded or self.referee.closed:
                return

    def answer(self) -> HighsAnswer:
        finished = self.unbounded or self.referee.closed
        return HighsAnswer(
            x=self.referee.x,
            objective=self.referee.objective,
            bound=-math.inf if self.unbounded else min(self.referee.bound, self.referee.objective),
            unbounded=self.unbounded,
            finished=finished,
            limited=not finished and self.outcome is Outcome.LIMIT,
            row_prices=self.row_prices,
            nodes=self.nodes,
        )

    def attempt(self, caution: Options) -> None:
        referee, earlier_bound = self.referee, self.referee.bound
        start = None if referee.x is None else self.translation.extend(referee.x)
        reply = self.call(self.translation.program, caution, start)
        self.outcome = reply.outcome
        self.nodes += reply.nodes
        if reply.x is not None:
            referee.hear_solution(reply.x)
        if reply.outcome is Outcome.INFEASIBLE:
            referee.bound = earlier_bound
            if referee.x is None and (caution or indivisible(self.translation.source)):
                referee.prove(math.inf)
        elif reply.outcome is Outcome.UNBOUNDED_OR_INFEASIBLE:
            self.settle_unbounded()
        else:
            if referee.rejected is not None:
                self.repair(referee.rejected)
            if reply.bound < math.inf:
                referee.prove(reply.bound / self.translation.cost_scale)
            if reply.row_prices is not None:
                self.row_prices = self.translation.row_prices(reply.row_prices)

    def repair(self, x: Floats) -> None:
        """Fix the rounded integers of a solution that failed the check, and solve for the other columns."""
        program = self.translation.program
        if program.integer.all() or not program.integer.any():
            return
        if (repaired := self.call(with_integers_at(program, x), _TIGHT_LP, None).x) is not None:
            self.referee.hear_solution(repaired)

    def settle_unbounded(self) -> None:
        """Look for any solution, and then for a ray. Neither search can be unbounded itself."""
        source = self.translation.source
        if not source.cost.any() or (np.isfinite(source.lower) & np.isfinite(source.upper)).all():
            return
        if self.referee.x is None:
            found = self.ask(without_cost(source), {})
            if found.x is None:
                self.referee.prove(math.inf if found.bound == math.inf else -math.inf)
                return
            self.referee.consider(found.x)
        rays = ray_program(source)
        direction = self.ask(rays, _TIGHT_LP).x
        self.unbounded = direction is not None and is_improving_ray(rays, direction)

    def ask(self, program: Program, options: Options) -> HighsAnswer:
        answer = run_highs(program, self.search, node_limit=self.node_limit, options=options)
        if answer.limited:
            self.outcome = Outcome.LIMIT
        return answer

    def call(self, program: Program, caution: Options, start: Floats | None) -> Reply:
        if self.referee.wants_stop():
            return Reply(Outcome.LIMIT)
        matrix, is_mip = program.matrix, bool(program.integer.any())
        large = max(matrix.nnz, *matrix.shape) >= CHILD_NONZEROS * (1 if is_mip else LINEAR_FACTOR)
        options: Options = {
            # A small call is over before more threads would pay.
            "threads": self.search.workers.threads if large else 1,
            "random_seed": self.search.seed % LARGEST_OPTION,
            "time_limit": max(self.search.seconds_left, 0.0),
            "infinite_cost": math.inf,
            **(self.mip_options() if is_mip else {}),
            **self.options,
            **caution,
        }
        request = Request(
            *(program.cost, program.offset, matrix.indptr, matrix.indices, matrix.data),
            *(program.row_lower, program.row_upper, program.lower, program.upper, program.integer),
            options,
            start if is_mip else None,
        )
        if large or (self.search.racing and self.referee.goal.shares_solutions):
            return call_in_child(request, self.referee, self.search.workers)
        return call_here(request, self.referee)

    def mip_options(self) -> Options:
        goal, scale = self.referee.goal, self.translation.cost_scale
        nodes = LARGEST_OPTION if self.node_limit is None else min(self.node_limit, LARGEST_OPTION)
        return {
            "mip_rel_gap": float(goal.relative_gap),
            "mip_abs_gap": float(goal.absolute_gap * scale),
            "objective_bound": float(goal.cutoff * scale),
            "mip_max_nodes": nodes,
            "mip_heuristic_run_feasibility_jump": self.translation.program.matrix.nnz >= JUMP_NONZEROS,
        }

"""`solve`: checks the arguments, supervises the solver, and audits its answer."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from brickwork.diagnosis import Diagnosis
from brickwork.formats.dec import read_dec
from brickwork.model.arrays import Floats, Ints
from brickwork.model.derived import minimizing, relaxed
from brickwork.model.errors import InputError
from brickwork.model.estimate import Estimate
from brickwork.model.program import Program
from brickwork.model.result import Result, Status, Structure
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.model.stochastic import StochasticProgram
from brickwork.model.warning import warn
from brickwork.racing import solve_aside, solver_for
from brickwork.search.audit import Audit
from brickwork.search.completion import complete
from brickwork.search.settings import Settings
from brickwork.search.start import Start, start_of
from brickwork.search.state import Search, Stalled
from brickwork.search.supervision import new_search, supervise
from brickwork.stochastic.out_of_sample import estimate

# Completing a start gets this share of the time limit, and no more than these seconds.
COMPLETION_SHARE, COMPLETION_SECONDS = 1 / 4, 10.0
# This share of it is kept for trying a sample's first stage on a fresh sample.
ESTIMATE_SHARE = 0.1


def solve(
    program: Program | StochasticProgram,
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    method: str = "auto",
    *,
    abs_gap: float | None = None,
    duals: bool = False,
    explain: bool = False,
    relax: bool = False,
    start: ArrayLike | Mapping[str, float] | None = None,
    dec: str | os.PathLike[str] | None = None,
    seed: int = 0,
    progress: bool = False,
    client: Any = None,
) -> Result:
    """Solve a mixed-integer linear program, block by block if it has blocks.

    Parameters
    ----------
    program
        From `read` or `two_stage`, or built from arrays. Its rows and columns may come in any order.
    gap
        The relative distance between objective and bound at which to stop. The default is 0 when the
        objective takes only integer values, and otherwise 1e-6. On real-valued costs, 0 means 1e-9.
    time_limit
        Seconds of wall time, after which the best solution so far is returned. So it is after Ctrl-C.
    threads
        The default is every core that the process may use.
    method
        `"auto"` races the engine for the structure that it finds against HiGHS. `"blocks"` runs that engine
        alone, which is repeatable, and `"highs"` runs HiGHS alone.
        `"proximity"`, `"enumeration"` and `"parametric"` run the thesis's algorithms as published.
    abs_gap
        Stop also when objective and bound are within this distance.
    duals
        Fill the result's `row_duals` and `reduced_costs`.
    explain
        Fill its `conflict` if the program is infeasible, and its `ray` if it is unbounded.
    relax
        Solve the linear relaxation, which has no ordered sets and no rows of indicators.
    start
        A feasible solution, or a part of one, which is completed. It is an array with NaN for missing
        values, or values by column name. Columns that are not named are 0 if that is feasible.
    dec
        A `.dec` file that names the blocks, instead of detecting them.
    seed
        For random choices. It can change which optimal solution is returned.
    progress
        Draw the best value, the bound and the gap on standard error. The logger `brickwork` tells more.
    client
        A `dask.distributed.Client`, whose workers then hold the bricks or scenarios.

    Returns
    -------
    Result
        Its solution has been checked against `program`, and its bound is proved.

    Raises
    ------
    InputError
        If an argument cannot be used, or `start` is not feasible.

    Examples
    --------
    >>> knapsack = Program([10, 13, 7], [[4, 6, 3]], row_upper=9, upper=1, integer=True, maximize=True)
    >>> result = solve(knapsack)
    >>> print(result.status, result.objective, result.x)
    optimal 20.0 [0. 1. 1.]
    """
    if not isinstance(program, Program | StochasticProgram):
        raise InputError(
            f"solve takes a Program, such as brickwork.read returns, not {type(program).__name__}"
        )
    if not isinstance(dec, str | os.PathLike | None):
        raise InputError(f"dec must be the path of a .dec file, not {type(dec).__name__}")
    settings = Settings(
        gap=gap,
        abs_gap=abs_gap,
        duals=bool(duals),
        explain=bool(explain),
        time_limit=time_limit,
        threads=threads,
        method=method,
        seed=seed,
        progress=progress,
        client=client,
    )
    return solve_model(program, settings, relax, start, dec)


def solve_model(
    program: Program | StochasticProgram,
    settings: Settings,
    relax: bool,
    start: Start | ArrayLike | Mapping[str, float] | None,
    dec: str | os.PathLike[str] | None,
) -> Result:
    """`solve`, with settings that are already checked."""
    tree, began, stated = None, None, program
    if isinstance(program, StochasticProgram):
        began = perf_counter()  # expanding the scenarios is a part of the solve
        tree = program.tree
        program = program.extensive_form
    if relax:
        program = relaxed(program)
    row_blocks = None if dec is None else read_dec(dec, program)
    given = None if start is None else start_of(program, start)
    if not (isinstance(stated, StochasticProgram) and (fresh := stated.fresh_sample)):
        return Job(program, settings, row_blocks, given, tree, began).run()
    shorter = replace(settings, time_limit=settings.time_limit and (1 - ESTIMATE_SHARE) * settings.time_limit)
    job = Job(program, shorter, row_blocks, given, tree, began)
    result = replace(job.run(), sample=stated.scenarios)
    if result.x is None or result.status == Status.INTERRUPTED:
        return result
    job.search.deadline = job.began + settings.seconds
    found = _estimate(fresh, result.x[stated.first_stage], relax, job.search.aside(settings.seconds))
    return replace(result, estimate=found, seconds=perf_counter() - job.began)


def _estimate(fresh: StochasticProgram, first_stage: Floats, relax: bool, search: Search) -> Estimate | None:
    found, reason = list[Estimate](), ["it was stopped"]

    def work() -> None:
        try:
            found.append(estimate(fresh, first_stage, relax, search))
        except Stalled as stalled:
            reason[0] = str(stalled)

    supervise(work, search)
    if not found:
        warn(f"there is no estimate from a fresh sample, because {reason[0]}")
    return found[0] if found else None


class Job:
    """One solve, from checked arguments to the result."""

    def __init__(
        self,
        program: Program,
        settings: Settings,
        row_blocks: Ints | None = None,
        start: Start | None = None,
        tree: ScenarioTree | None = None,
        began: float | None = None,
    ) -> None:
        self.began = began or perf_counter()
        self.settings, self.start = settings, start
        self.search = new_search(minimizing(program), settings, self.began, -1.0 if program.maximize else 1.0)
        self.audit = Audit(program, self.search)
        self.solver = solver_for(self.audit, settings, row_blocks, tree)
        self.search.log.watched = self.solver.claims

    def run(self) -> Result:
        result = self.solve()
        self.search.log.outcome(result)
        return result

    def solve(self) -> Result:
        """Leaves the log's last line to a caller that may still amend the result."""
        self.search.log.model(self.audit.program)
        unfinished = self._take_start(self.start) if self.start else None
        if unfinished != Status.INTERRUPTED:
            unfinished = supervise(self.solver.run, self.search, self.settings.progress)
        self.solver.conclude()
        self.search.log.flush()
        found, diagnosis = self.solver.found, Diagnosis(self.audit, self.solver, self.settings)
        if isinstance(found, ScenarioTree):
            self.audit.first_stage = found.first_stage[found.first_stage < len(self.audit.program.cost)]
        duals = diagnosis.duals() if self.settings.duals and unfinished != Status.INTERRUPTED else None
        structure = found.summary if found else Structure("none", 1, 0)
        result = diagnosis.explained(self.audit.result(structure, unfinished, self.began))
        return replace(result, seconds=perf_counter() - self.began, _duals=duals)

    def _take_start(self, start: Start) -> Status | None:
        """Returns how the completion ended, if there was one."""
        x, fault = start.filled(self.audit.program)
        missing = int(np.isnan(start.values).sum())
        if not fault:
            self.audit.begin_with(x)
        if missing == len(x) or (not fault and (start.omits_zeros or not missing)):
            return None
        rest = self.search.aside(min(COMPLETION_SHARE * self.settings.seconds, COMPLETION_SECONDS))
        ending = supervise(partial(complete, start, rest, partial(solve_aside, self.settings)), rest)
        if (completed := rest.solution()) is not None:
            self.audit.begin_with(completed)
        elif fault and rest.bound == np.inf:
            others = ", with 0 for the columns that it leaves out; no other values do better" * bool(missing)
            start.on_failure(f"the start is not feasible: {fault}{others}")
        elif fault and ending != Status.INTERRUPTED:
            warn("the start is not used, because it could not be completed in time")
        return ending

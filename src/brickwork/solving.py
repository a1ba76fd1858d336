"""`solve`: finds the structure, and races its engine against HiGHS."""

import os
from collections.abc import Mapping
from functools import partial
from time import perf_counter
from typing import Any

from numpy.typing import ArrayLike

from brickwork.engines import engine_for, run_engine
from brickwork.formats.dec import read_dec
from brickwork.highs.run import HighsAnswer
from brickwork.highs.whole import solve_with_highs
from brickwork.model.arrays import Floats, Ints
from brickwork.model.derived import minimizing, relaxed
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.result import Result, Structure
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.model.stochastic import StochasticProgram
from brickwork.search.audit import Audit
from brickwork.search.race import Race, Side
from brickwork.search.settings import Settings
from brickwork.search.start import checked_start
from brickwork.search.state import Search
from brickwork.search.supervision import new_search, supervise
from brickwork.structure.choice import find_structure
from brickwork.structure.detection import Decomposition

# The engine is alone for some hundred passes over the nonzeros. HiGHS takes longer than that on all but
# trivial programs, and what the engine proves meanwhile costs no second process.
LEAST_HEAD_START = 0.04
HEAD_START_PER_NONZERO = 2e-6
CLUSTER_HEAD_START = 5.0  # for the workers to take in their shards
MOST_HEAD_START = 1 / 4  # of the time limit


def solve(
    program: Program | StochasticProgram,
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    method: str = "auto",
    *,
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
    relax
        Solve the linear relaxation.
    start
        A feasible solution: an array, or values by column name, where missing columns are 0.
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
    start: ArrayLike | Mapping[str, float] | None,
    dec: str | os.PathLike[str] | None,
) -> Result:
    """`solve`, with settings that are already checked."""
    tree, began = None, None
    if isinstance(program, StochasticProgram):
        began = perf_counter()  # expanding the scenarios is a part of the solve
        tree = program.tree
        program = program.extensive_form
    if relax:
        program = relaxed(program)
    row_blocks = None if dec is None else read_dec(dec, program)
    x = None if start is None else checked_start(program, start)
    return Job(program, settings, row_blocks, x, tree, began).run()


class Job:
    """One solve, from checked arguments to the result."""

    def __init__(
        self,
        program: Program,
        settings: Settings,
        row_blocks: Ints | None = None,
        start: Floats | None = None,
        tree: ScenarioTree | None = None,
        began: float | None = None,
    ) -> None:
        self.began = began or perf_counter()
        self.settings = settings
        self.row_blocks = row_blocks
        self.tree = tree
        self.structure = tree.summary if tree else Structure("none", 1, 0)
        self.highs_answer: HighsAnswer | None = None
        self.search = new_search(minimizing(program), settings, self.began, -1.0 if program.maximize else 1.0)
        self.audit = Audit(program, self.search)
        self.race = Race(self.audit)
        self.search.log.watched = self.race.claims
        if tree:
            self.audit.first_stage = tree.first_stage
        if start is not None:
            self.audit.begin_with(start)

    def run(self) -> Result:
        self.search.log.model(self.audit.program)
        unfinished = supervise(self._work, self.search, self.settings.progress)
        self.race.conclude()
        result = self.audit.result(self.structure, unfinished, self.began)
        self.search.log.outcome(result)
        return result

    def _work(self) -> None:
        method, found = (
            self.settings.method,
            None if self.settings.method == "highs" else self._find_structure(),
        )
        self.search.check()
        engine, highs = None, Side("HiGHS", partial(self._run_highs, found), self.audit)
        if method not in ("auto", "blocks", "highs"):
            from brickwork.theory.methods import solve_as_published

            engine = Side(method, partial(solve_as_published, method), self.audit)
        elif found and (name := engine_for(found)):
            engine = Side(f"the {name} engine", partial(run_engine, found, self.settings), self.audit)
        self.race.run(engine, highs if method == "auto" or not engine else None, self._head_start())

    def _head_start(self) -> float:
        seconds = LEAST_HEAD_START + HEAD_START_PER_NONZERO * self.search.program.matrix.nnz
        seconds += CLUSTER_HEAD_START * (self.settings.client is not None)
        return min(seconds, MOST_HEAD_START * self.settings.seconds) - (perf_counter() - self.began)

    def _find_structure(self) -> Decomposition | ScenarioTree:
        found = find_structure(self.search.program, self.row_blocks, self.tree, self.search.log.note)
        self.structure = found.summary
        if isinstance(found, ScenarioTree):
            self.audit.first_stage = found.first_stage
        return found

    def _run_highs(self, found: Decomposition | ScenarioTree | None, search: Search) -> None:
        settings = self.settings
        self.highs_answer = answer = solve_with_highs(
            search, node_limit=settings.node_limit, presolve=settings.presolve, options=settings.highs_options
        )
        if isinstance(found, Decomposition) and answer.row_prices is not None:
            search.prices = {row: float(answer.row_prices[row]) for row in found.linking_rows.tolist()}
        if answer.limited and not (search.stopped or search.done):
            self.search.workers.stop()  # a limit of the caller's on HiGHS's nodes ends the whole solve

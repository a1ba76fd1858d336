"""`solve`: picks an engine by the structure, and falls back to HiGHS."""

import math
import os
from collections.abc import Mapping
from contextlib import suppress
from time import perf_counter
from typing import Any

from numpy.typing import ArrayLike

from brickwork.formats.dec import read_dec
from brickwork.highs.fallback import solve_with_highs
from brickwork.highs.run import HighsAnswer
from brickwork.model.arrays import Floats, Ints
from brickwork.model.derived import minimizing, relaxed
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.result import Result, Status, Structure
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.model.stochastic import StochasticProgram
from brickwork.nfold.engine import solve_nfold
from brickwork.nfold.sharded.splitting import solve_in_shards
from brickwork.search.audit import Audit
from brickwork.search.settings import Settings
from brickwork.search.start import checked_start
from brickwork.search.state import Stalled
from brickwork.search.supervision import new_search, supervise
from brickwork.stochastic.engine import solve_stochastic
from brickwork.structure.choice import find_structure
from brickwork.structure.detection import Decomposition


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
        `"auto"` uses the structure that it finds; `"highs"` runs the general solver alone.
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
        Draw the best value, the bound and the gap on standard error.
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
        self.search = new_search(minimizing(program), settings, self.began)
        self.audit = Audit(program, self.search)
        if tree:
            self.audit.first_stage = tree.first_stage
        if start is not None:
            self.audit.begin_with(start)

    def run(self) -> Result:
        unfinished = supervise(self._work, self.search, self.audit.sign, self.settings.progress)
        if unfinished == Status.APPROXIMATE and self.highs_answer and self.highs_answer.limited:
            unfinished = Status.TIME_LIMIT  # it was the limit on nodes
        return self.audit.result(self.structure, unfinished, self.began)

    def _work(self) -> None:
        search, settings = self.search, self.settings
        if settings.method not in ("auto", "highs"):
            from brickwork.theory.methods import solve_as_published

            self._find_structure()
            solve_as_published(settings.method, search)
            return
        if settings.method == "auto":
            self._use_structure()
        if not search.done:
            search.check()
            self.highs_answer = solve_with_highs(
                search,
                node_limit=settings.node_limit,
                presolve=settings.presolve,
                options=settings.highs_options,
            )

    def _find_structure(self) -> Decomposition | ScenarioTree:
        found = find_structure(self.search.program, self.row_blocks, self.tree)
        self.structure = found.summary
        if isinstance(found, ScenarioTree):
            self.audit.first_stage = found.first_stage
        return found

    def _use_structure(self) -> None:
        search, found = self.search, self._find_structure()
        if self.structure.kind == "none":
            return
        search.check()
        known = search.best
        with suppress(Stalled):
            if self.settings.client is not None:
                self._run_on_cluster(found)
            elif isinstance(found, ScenarioTree):
                solve_stochastic(found, search)
            else:
                solve_nfold(found, search)
        search.check()
        if not self.audit.passes():
            self.audit.start_over()
        elif search.best == known and search.bound == -math.inf:
            search.method = ""

    def _run_on_cluster(self, found: Decomposition | ScenarioTree) -> None:
        from brickwork.parallel.cluster.host import Cluster

        search = self.search
        with Cluster(self.settings.client, self.settings.threads, search.check) as host:
            if isinstance(found, ScenarioTree):
                solve_stochastic(found, search, host)
                return
            with suppress(Stalled):
                solve_in_shards(found, search, host)
        if not search.done:  # what the shards leave, the engine may still do on the whole program
            search.check()
            solve_nfold(found, search)

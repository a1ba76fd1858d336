"""`solve`: finds the structure, picks an engine, and falls back to HiGHS."""

import math
import os
from collections.abc import Mapping
from contextlib import suppress
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from brickwork._kernels import Workers
from brickwork.formats.dec import read_dec
from brickwork.model.arrays import Floats, Ints
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.result import Result, Status, Structure
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.model.stochastic import StochasticProgram
from brickwork.nfold.engine import solve_nfold
from brickwork.nfold.sharded.splitting import solve_in_shards
from brickwork.search.audit import Audit
from brickwork.search.fallback import solve_with_highs
from brickwork.search.highs import HighsAnswer
from brickwork.search.highs_translation import without_gaps
from brickwork.search.progress import Progress
from brickwork.search.settings import Settings
from brickwork.search.start import checked_start
from brickwork.search.state import Search, Stalled
from brickwork.search.supervision import supervise
from brickwork.stochastic.engine import solve_stochastic
from brickwork.structure.detection import Decomposition, detect
from brickwork.structure.scenarios import detect_scenarios

# With so few linking rows the n-fold engine is quick, and a search for linking columns would only delay it.
FEW_LINKING_ROWS = 10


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
    tree, began = None, None
    if isinstance(program, StochasticProgram):
        began = perf_counter()  # expanding the scenarios is a part of the solve
        tree = program.tree
        program = program.extensive_form
    if relax:
        program = without_gaps(program)._with(integer=np.zeros_like(program.integer))
    row_blocks = None if dec is None else read_dec(dec, program)
    x = None if start is None else checked_start(program, start)
    return Job(program, settings, row_blocks, x, tree, began).run()


def find_structure(
    model: Program | StochasticProgram, row_blocks: Ints | None = None
) -> Decomposition | ScenarioTree:
    """The blocks that `solve` works with: those that are stated, or else the most useful that it finds."""
    if isinstance(model, StochasticProgram):
        return model.tree if row_blocks is None else detect(model.extensive_form, row_blocks)
    by_rows = detect(model, row_blocks)
    linking = math.inf if by_rows.kind == "none" else len(by_rows.linking_rows)
    if row_blocks is not None or linking <= FEW_LINKING_ROWS:
        return by_rows
    tree = detect_scenarios(model)
    return tree if tree and 2 * tree.summary.linking <= linking else by_rows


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
        self.tree = tree if row_blocks is None else None
        self.structure = self.tree.summary if self.tree else Structure("none", 1, 0)
        self.highs_answer: HighsAnswer | None = None
        gap = None if settings.gap is None else float(settings.gap)
        deadline, workers = self.began + settings.seconds, Workers(settings.thread_count)
        self.search = Search(_minimizing(program), gap, deadline, workers, int(settings.seed))
        self.audit = Audit(program, self.search)
        if tree:
            self.audit.first_stage = tree.first_stage
        if start is not None:
            self.audit.begin_with(start)

    def run(self) -> Result:
        with Progress(self.search, self.audit.sign, self.settings.progress) as progress:
            interrupted = supervise(self._work, self.search, progress.tick)
        # Work that ends undone before any limit has met a numerical failure: only its gap is proved.
        unfinished = Status.TIME_LIMIT if self.search.stopped or self._hit_limit() else Status.APPROXIMATE
        return self.audit.result(
            self.structure, Status.INTERRUPTED if interrupted else unfinished, self.began
        )

    def _hit_limit(self) -> bool:
        return self.highs_answer is not None and self.highs_answer.limited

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
        found = self.tree or find_structure(self.search.program, self.row_blocks)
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
        from brickwork.search.cluster import Cluster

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


def _minimizing(program: Program) -> Program:
    return (
        program._with(cost=-program.cost, offset=-program.offset, maximize=False)
        if program.maximize
        else program
    )

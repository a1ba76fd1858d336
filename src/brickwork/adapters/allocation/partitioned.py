"""An allocation whose shards read their own files, so that no process holds the whole table."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from brickwork._kernels import Workers
from brickwork.adapters.allocation import survey
from brickwork.adapters.allocation.problem import Problem
from brickwork.adapters.allocation.request import Request
from brickwork.adapters.allocation.result import Allocation
from brickwork.formats.partitions import Partitions
from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.model.result import Status, Structure, relative_gap
from brickwork.nfold.sharded.engine import ShardedEngine, Solution
from brickwork.nfold.sharded.outline import Outline
from brickwork.nfold.sharded.shard import BrickShard
from brickwork.search.cluster import Cluster
from brickwork.search.progress import Progress
from brickwork.search.settings import Settings
from brickwork.search.state import Search, Stalled
from brickwork.search.supervision import supervise


def allocate_on_cluster(partitions: Partitions, request: Request, settings: Settings) -> Allocation:
    """The time limit starts once the workers have read their files."""
    with Cluster(settings.client, settings.threads) as cluster:
        parts = partitions.split(cluster.places)
        surveys = cluster.open([partial(survey.Survey, part, request) for part in parts])
        accounts = survey.accounts_of(partitions, request, surveys)
        survey.require_separate_owners(partitions, request, surveys)
    values = [None if ledger.keys is None else ledger.keys.values for ledger in accounts.ledgers]
    with Cluster(settings.client, settings.threads) as cluster:
        shards = cluster.open([partial(_shard, part, request, values, *accounts.limits) for part in parts])
        outline = Outline.of(shards.ask(BrickShard.sketch), *accounts.limits, 0, np.arange(accounts.accounts))
        run = _Run(parts, replace(accounts, owners=outline.bricks), outline, settings)
        cluster.check = run.search.check
        engine = ShardedEngine(shards, outline, run.search, run.offer)
        with Progress(run.search, run.sign, settings.progress) as progress:
            interrupted = supervise(partial(_search, engine), run.search, progress.tick)
    return run.result(interrupted)


def _search(engine: ShardedEngine) -> None:
    with suppress(Stalled):  # nobody has the whole program to go on with, so the gap stays
        engine.run(regroup=True)


def _shard(
    part: Partitions,
    request: Request,
    values: list[pa.Array | None],
    lower: Floats,
    upper: Floats,
    workers: Workers,
) -> BrickShard:
    """`values` names each ledger's accounts in the whole table, and the limits are theirs."""
    own = Problem.of(part.read(request.columns), survey.without_named_values(request))
    empty, program, rows = len(own.program.row_lower), own.program, []
    for ledger, first, named in zip(own.ledgers, own.first_rows, values, strict=False):
        if ledger.keys is None:
            rows.append(np.array([first]))
        else:
            found = pc.index_in(named, ledger.keys.values).fill_null(-1).to_numpy()
            rows.append(np.where(found < 0, empty, first + found))
    padded = sparse.vstack([program.matrix, sparse.csr_array((1, len(program.cost)))], format="csr")
    aligned = Program(
        -own.gain,
        padded[np.concatenate([*rows, np.arange(own.accounts, empty)])],
        np.append(lower, program.row_lower[own.accounts :]),
        np.append(upper, program.row_upper[own.accounts :]),
        upper=1,
        integer=True,
    )
    return BrickShard(aligned, len(lower), own.owner, workers)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _SharedAllocation(Allocation):
    """Its problem has all the accounts but few of the rows, so what takes the whole table is left out."""

    _used_and_prices: tuple[Floats, Floats]

    def _use_of_accounts(self) -> tuple[Floats, Floats]:
        return self._used_and_prices

    def _greedy_objective(self) -> None:
        return None

    def _comparison(self, objective: float) -> str:
        return "not run on a cluster"


class _Run:
    """The search knows the incumbent's value, and this its rows."""

    def __init__(
        self, parts: list[Partitions], accounts: Problem, outline: Outline, settings: Settings
    ) -> None:
        self.began = perf_counter()
        self.parts, self.accounts = parts, accounts
        self.sign = -1.0 if accounts.request.maximize else 1.0
        gap, workers = None if settings.gap is None else float(settings.gap), Workers(settings.thread_count)
        self.search = Search(
            outline.miniature, gap, self.began + settings.seconds, workers, int(settings.seed)
        )
        self.search.method = "n-fold" if accounts.accounts else "separable"
        self.best: Solution | None = None

    def offer(self, solution: Solution) -> None:
        self.best = solution
        self.search.offer(solution.value, lambda: solution.x)

    def result(self, interrupted: bool) -> Allocation:
        search, accounts = self.search, self.accounts.accounts
        # Read in this order, the claims hold even if the search has not ended yet.
        done, bound, best = search.done, search.bound, self.best
        if done:
            status = Status.OPTIMAL if best else Status.INFEASIBLE
        elif interrupted:
            status = Status.INTERRUPTED
        else:
            status = Status.TIME_LIMIT if search.stopped else Status.APPROXIMATE
        chosen = [np.zeros(0, np.int64)]
        if best:
            bound = best.value if best.value - bound <= search.step / 2 else bound
            chosen = [
                part.starts[0] + np.flatnonzero(x > 0.5)
                for part, x in zip(self.parts, best.by_shard(), strict=True)
            ]
        prices = self.sign * np.array([search.prices.get(row, np.nan) for row in range(accounts)]) + 0.0
        return _SharedAllocation(
            status=status,
            objective=self.sign * best.value + 0.0 if best else None,
            bound=self.sign * bound + 0.0 if math.isfinite(bound) else None,
            gap=relative_gap(best.value, bound) if best and math.isfinite(bound) else None,
            chosen=np.concatenate(chosen),
            seconds=perf_counter() - self.began,
            method=search.method,
            structure=Structure(search.method, self.accounts.owners, accounts),
            conflict=(),
            _problem=self.accounts,
            _prices={},
            _used_and_prices=(best.usage if best else np.zeros(accounts), prices),
        )

"""An allocation whose shards read their own files, so that no process holds the whole table."""

import math
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np

from brickwork.allocation import survey
from brickwork.allocation.problem import Problem
from brickwork.allocation.request import Request
from brickwork.allocation.result import Allocation
from brickwork.allocation.shard import shard_of
from brickwork.formats.tables.partitions import Partitions
from brickwork.model.arrays import Floats
from brickwork.model.result import Status, Structure, relative_gap
from brickwork.nfold.sharded.engine import ShardedEngine, Solution
from brickwork.nfold.sharded.outline import Outline
from brickwork.nfold.sharded.shard import BrickShard
from brickwork.parallel.cluster.host import Cluster
from brickwork.search.log import Log
from brickwork.search.settings import Settings
from brickwork.search.state import Stalled
from brickwork.search.supervision import new_search, supervise


def allocate_on_cluster(partitions: Partitions, request: Request, settings: Settings) -> Allocation:
    """The time limit starts once the workers have read their files."""
    with Cluster(settings.client, settings.threads) as cluster:
        parts = partitions.split(cluster.places)
        surveys = cluster.open([partial(survey.Survey, part, request) for part in parts])
        examples = survey.examples_of(partitions, surveys)
        accounts = survey.accounts_of(partitions, request, examples)
        survey.require_separate_owners(partitions, request, surveys)
    values = [None if ledger.keys is None else ledger.keys.values for ledger in accounts.ledgers]
    shared = request, examples.marks_of(request.number_columns), values, *accounts.limits
    with Cluster(settings.client, settings.threads) as cluster:
        shards = cluster.open([partial(shard_of, part, *shared) for part in parts])
        outline = Outline.of(shards.ask(BrickShard.sketch), *accounts.limits, 0, np.arange(accounts.accounts))
        run = _Run(parts, replace(accounts, owners=outline.bricks), outline, settings)
        run.search.log.note(
            f"model: {outline.bricks:,} bricks in {len(parts)} shards, {outline.columns:,} columns"
        )
        cluster.check = run.search.check
        engine = ShardedEngine(shards, outline, run.search, run.offer)
        unfinished = supervise(partial(_search, engine, run.search.log), run.search, settings.progress)
    result = run.result(unfinished)
    run.search.log.outcome(result)
    return result


def _search(engine: ShardedEngine, log: Log) -> None:
    try:
        engine.run(regroup=True)
    except Stalled as stalled:  # nobody has the whole program to go on with, so the gap stays
        log.note(f"the n-fold engine stops: {stalled}")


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
        self.search = new_search(outline.miniature, settings, self.began, self.sign)
        self.search.method = "n-fold" if accounts.accounts else "separable"
        self.best: Solution | None = None

    def offer(self, solution: Solution) -> None:
        self.best = solution
        self.search.offer(solution.value, lambda: solution.x)

    def result(self, unfinished: Status) -> Allocation:
        search, accounts = self.search, self.accounts.accounts
        # Read in this order, the claims hold even if the search has not ended yet.
        done, bound, best = search.done, search.bound, self.best
        status = (Status.OPTIMAL if best else Status.INFEASIBLE) if done else unfinished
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

"""Solves a graph in rounds, in which its components are proved and improved side by side."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from brickwork._kernels import Stopped
from brickwork.model.arrays import Flags, Floats
from brickwork.packing.graph import NOTHING, Graph, Reduction, Vertices
from brickwork.packing.improvement import Improver, anneal
from brickwork.packing.proof import Proof
from brickwork.search.state import Search

# The work of a round doubles between these, which take about ten milliseconds and a second.
FIRST_ROUND, LONGEST_ROUND = 1e7, 1e9
# From this mean degree on, reducing is slow and gains little, so annealing does not wait for it.
DENSE_DEGREE = 100
EARLY_SWEEPS = 100, 500
# The work for each edge that a proof gets before its improvers start: about three rounds of cuts,
# but no more than a twentieth of a second.
HEAD_START = 500
LONGEST_HEAD_START = 5e7
# The share of the asked gap that proofs may give away. The rest covers the rounding of real weights.
SLACK_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Standing:
    """The best choice so far, a bound on the optimum, and the work that they took."""

    chosen: Vertices
    bound: int
    work: float = 0


class Part:
    """A component's proof and improvers. Each works off its own credit, and they meet between rounds."""

    def __init__(self, members: Vertices, graph: Graph, known: Flags, search: Search) -> None:
        self.members, self.search = members, search
        self.proof = Proof(graph, search.workers)
        self.proof.offer(graph.greedy())
        if known.any():
            self.proof.offer(graph.greedy(known + graph.weight / (2 * graph.weight.max())))
        self.proof.slack = int(SLACK_SHARE * min(search.gap, 1) * self.proof.value)
        self._steps = self.proof.steps()
        self._credit = self._proving = 0.0
        self._improvers: list[Improver] = []
        self._credits: list[float] = []
        self._found: list[Vertices] = []

    def tasks(self, work: float, improvers: int) -> list[Callable[[], None]]:
        proof = self.proof
        # Most parts are proved by tables or by a few rounds of cuts, before improving could pay.
        if self._proving < min(HEAD_START * len(proof.graph.neighbours), LONGEST_HEAD_START):
            improvers = 0
        self._proving += work
        for number in range(len(self._improvers), improvers):
            self._improvers.append(Improver(proof.graph, proof.workers, [self.search.seed, number]))
            self._credits.append(0)
        self._found = [proof.chosen] * improvers
        helping = [partial(self._improve, number, work, proof.x) for number in range(improvers)]
        return [partial(self._prove, work), *helping]

    def gather(self) -> None:
        for chosen in self._found:
            self.proof.offer(chosen)

    def _prove(self, work: float) -> None:
        self._credit += work
        while self._credit > 0 and not self.proof.finished:
            self._credit -= next(self._steps, 0)

    def _improve(self, number: int, work: float, x: Floats) -> None:
        self._credits[number] += work
        while self._credits[number] > 0:
            self._found[number], spent = self._improvers[number].step(self._found[number], x)
            self._credits[number] -= spent


def graph_standings(graph: Graph, search: Search, start: Vertices = NOTHING) -> Iterator[Standing]:
    """Ever better standings. They end when every component is proved, to within the asked gap."""
    best, total = graph.merged(graph.greedy(), start), int(graph.weight.sum())
    yield Standing(best, total)
    search.phase("reducing the conflict graph")
    with ThreadPoolExecutor(search.workers.threads) as pool:
        if len(graph.neighbours) > DENSE_DEGREE * len(graph):
            # A single thread anneals first, as that is what a short time limit needs.
            early = pool.submit(Reduction, graph, search.workers) if search.workers.threads > 1 else None
            for sweeps in EARLY_SWEEPS:
                best = anneal(graph, best, sweeps, (search.seed + sweeps) % 2**63, search.workers)
                yield Standing(best, total)
            reduction = early.result() if early else Reduction(graph, search.workers)
        else:
            reduction = Reduction(graph, search.workers)
        known = reduction.graph.flags(reduction.project(best))
        components = reversed(reduction.graph.components())
        parts = [Part(members, part, known[members], search) for members, part in components]
        for spent in _rounds(parts, pool, search):
            chosen = np.concatenate([NOTHING, *(part.members[part.proof.chosen] for part in parts)])
            best = graph.merged(best, reduction.lift(chosen))
            yield Standing(best, reduction.gained + sum(part.proof.bound for part in parts), spent)


def _rounds(parts: list[Part], pool: ThreadPoolExecutor, search: Search) -> Iterator[float]:
    """Yields the work so far, before the first round and after each."""
    work, spent = FIRST_ROUND, 0.0
    yield spent
    while parts := [part for part in parts if not part.proof.finished]:
        search.check()
        search.phase("proving and improving the components")
        # Half of the work is shared evenly, and half goes where the gap is.
        gaps = np.array([part.proof.bound - part.proof.value for part in parts], float)
        shares = (gaps / gaps.sum() + 1 / len(gaps)) / 2
        tasks = [
            task
            for part, share in zip(parts, shares.tolist(), strict=True)
            for task in part.tasks(work * share, max(1, round(search.workers.threads * share) - 1))
        ]
        list(pool.map(_until_stopped, tasks))
        for part in parts:
            part.gather()
        spent, work = spent + work, min(2 * work, LONGEST_ROUND)
        yield spent


def _until_stopped(task: Callable[[], None]) -> None:
    """After a stop, what the round has found so far is still reported."""
    with suppress(Stopped):
        task()

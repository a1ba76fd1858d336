"""Solves a graph in rounds, in which its components are proved and improved side by side."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from brickwork._kernels import Stopped
from brickwork.model.arrays import Floats
from brickwork.packing.graph import NOTHING, Graph, Reduction, Vertices
from brickwork.packing.improvement import Improver
from brickwork.packing.proof import Proof
from brickwork.search.state import Search

# The work of a round doubles between these, which take about ten milliseconds and a second.
FIRST_ROUND, LONGEST_ROUND = 1e7, 1e9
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

    def __init__(self, members: Vertices, graph: Graph, search: Search) -> None:
        self.members, self.search = members, search
        self.proof = Proof(graph, search.workers)
        self.proof.offer(graph.greedy())
        self.proof.slack = int(SLACK_SHARE * min(search.gap, 1) * self.proof.value)
        self._steps = self.proof.steps()
        self._credit = 0.0
        self._improvers: list[Improver] = []
        self._credits: list[float] = []
        self._found: list[Vertices] = []

    def tasks(self, work: float, improvers: int) -> list[Callable[[], None]]:
        proof = self.proof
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


def graph_standings(graph: Graph, search: Search) -> Iterator[Standing]:
    """Ever better standings. They end when every component is proved, to within the asked gap."""
    reduction = Reduction(graph, search.workers)
    parts = [Part(members, part, search) for members, part in reversed(reduction.graph.components())]
    unfinished, work, spent, threads = parts, FIRST_ROUND, 0.0, search.workers.threads
    with ThreadPoolExecutor(threads) as pool:
        while True:
            chosen = np.concatenate([NOTHING, *(part.members[part.proof.chosen] for part in parts)])
            bound = reduction.gained + sum(part.proof.bound for part in parts)
            yield Standing(reduction.lift(chosen), bound, spent)
            if not (unfinished := [part for part in unfinished if not part.proof.finished]):
                return
            search.check()
            # Half of the work is shared evenly, and half goes where the gap is.
            gaps = np.array([part.proof.bound - part.proof.value for part in unfinished], float)
            shares = (gaps / gaps.sum() + 1 / len(gaps)) / 2
            tasks = [
                task
                for part, share in zip(unfinished, shares.tolist(), strict=True)
                for task in part.tasks(work * share, max(1, round(threads * share) - 1) if spent else 0)
            ]
            list(pool.map(_until_stopped, tasks))
            for part in unfinished:
                part.gather()
            spent, work = spent + work, min(2 * work, LONGEST_ROUND)


def _until_stopped(task: Callable[[], None]) -> None:
    """After a stop, what the round has found so far is still reported."""
    with suppress(Stopped):
        task()

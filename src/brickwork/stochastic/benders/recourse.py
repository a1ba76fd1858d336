"""The engine's view of the scenarios: it asks the shards, sums their answers and keeps the cuts."""

import math
from collections.abc import Sequence
from functools import partial, reduce
from operator import add

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.parallel.shards import Host
from brickwork.search.rays import MaybeUnbounded
from brickwork.search.state import Search
from brickwork.stochastic.benders.oracle import Oracle
from brickwork.stochastic.cuts import Cuts
from brickwork.stochastic.staging import StagedProgram
from brickwork.stochastic.subproblems.evaluation import SubtreeEngine
from brickwork.stochastic.subproblems.shard import Shard, Step

# More groups make each pass over the scenarios tell more, and the master slower.
LINEAR_GROUPS = 100
# Over integer scenarios, points are listed with a bound for each group.
MOST_GROUPS = 32
FEWEST_GROUPS = 8
ENTRIES_PER_PASS = 1_000
# Solving integer scenarios at a point takes about as long as exploring this many boxes.
BOXES_PER_POINT = 20


class Recourse(Oracle):
    def __init__(
        self,
        staged: StagedProgram,
        order: Ints,
        factor: Floats,
        host: Host,
        search: Search,
        engine: SubtreeEngine | None = None,
    ) -> None:
        super().__init__(staged, _groups(staged), search)
        self.blocks = staged.blocks
        self.integer = self.keeps_cuts = staged.integer_recourse
        self.order = order  # the search's column at each position of the staged program
        self.factor = factor  # what the staged program multiplies its first stage by
        parts = staged.split(host.places)
        self.shards = host.open([partial(Shard, part, engine) for part in parts])
        self.remote_shards = len(parts) if host.remote else 0
        self.evaluated: dict[bytes, float] = {}  # the bounds of points that need no more work
        self._last: tuple[bytes, float, Cuts] | None = None  # where every block's last cut was taken

    def cut(self, steps: Sequence[Step], keep: bool = False) -> Cuts:
        """Take the cuts of these steps, in one round."""
        self.search.check()
        answers = self.shards.ask(partial(Shard.relax, steps=steps, groups=self.groups, keep=keep))
        group = np.concatenate([np.arange(begin, end) for _, begin, end in steps])
        constant = np.sum([answer.constant for answer in answers], axis=0)
        summed = Cuts(group, constant, reduce(add, (answer.slope for answer in answers)))
        cuts = Cuts.joined([summed, *(answer.feasibility for answer in answers)])
        if len(cuts) == len(summed) and not np.isfinite(constant).all():
            raise MaybeUnbounded("a scenario's relaxation is unbounded")
        self.add(cuts)
        self.passes += len(group) / self.groups
        self._last = None
        return cuts

    def relax(self, point: Floats) -> float:
        return self._relaxed(point)[1]

    def _relaxed(self, point: Floats) -> tuple[bytes, float, Cuts]:
        if not (self._last and self._last[0] == point.tobytes()):
            keep = not self.integer and self.is_whole(point)
            cuts, value = self.cut([Step(point, 0, self.groups)], keep), math.inf
            if len(cuts) == self.groups:
                value = self.first_cost(point) + float(cuts.at(point).sum())
            self._last = (point.tobytes(), value, cuts)
        return self._last

    def evaluate(self, point: Floats, thorough: bool = True) -> float:
        search, key = self.search, key_of(point)
        if key in self.evaluated:
            return self.evaluated[key]
        if self.breaks_rows(point):
            return math.inf
        (_, relaxed, cuts), own = self._relaxed(point), self.first_cost(point)
        if cuts.exclude(point[:, None])[0]:
            return math.inf
        # The goal lies between target and incumbent, clear of the rounding errors at both.
        room = 0.9 * search.target + 0.1 * search.best - relaxed if relaxed < math.inf else math.inf
        if not self.integer and relaxed < search.best:
            room = math.inf  # the solution is already there
        if room <= 0:
            return relaxed
        self.spend(BOXES_PER_POINT if thorough and self.integer else 0)
        tolerance = search.tolerance(min(abs(relaxed), abs(search.best)) if relaxed < math.inf else 0.0)
        while True:
            gap = tolerance / (4 * self.blocks)
            question = partial(Shard.evaluate, point=point, room=room, gap=gap, thorough=thorough)
            bound, value = (own + np.sum(self.shards.ask(question), axis=0)).tolist()
            if value < search.best:
                parts = self.shards.ask(Shard.evaluated_solution)
                if len(kept := [part for part in parts if part is not None]) < len(parts):
                    continue
                self.offer(value, point, np.concatenate(kept))
            # The gap is relative to the value, which can be much nearer to 0 than the relaxation was.
            if not thorough or 2 * search.tolerance(value) >= tolerance or bound >= search.target:
                break
            tolerance = search.tolerance(value)
        if thorough or bound >= search.target:
            self.evaluated[key] = bound
        return float(bound)

    def offer(self, value: float, point: Floats, rest: Floats) -> None:
        order, first = self.order, point / self.factor

        def build() -> Floats:
            x = np.empty(len(order))
            x[order[: len(first)]], x[order[len(first) :]] = first, rest
            x += 0.0
            return x

        self.search.offer(value, build)


def _groups(staged: StagedProgram) -> int:
    if staged.integer_recourse:
        wanted = min(max(ENTRIES_PER_PASS // (staged.first_columns + 1), FEWEST_GROUPS), MOST_GROUPS)
    else:
        # Where a scenario sees only a part of the first stage, each part needs as many.
        wanted = LINEAR_GROUPS * max(int(staged.linked.sum()) // staged.columns_seen, 1)
    return int(min(wanted, staged.blocks))


def key_of(point: Floats) -> bytes:
    return (point + 0.0).tobytes()

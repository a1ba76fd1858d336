"""The engine's view of the scenarios: it asks the shards, sums their answers and keeps the cuts."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.parallel.shards import Host
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.cuts import Cuts
from brickwork.stochastic.staging import StagedProgram
from brickwork.stochastic.subproblems.evaluation import SubtreeEngine
from brickwork.stochastic.subproblems.shard import Shard, Step

# More groups make each pass over the scenarios tell more, and the master slower. Their product with the
# first stage's width is what a pass adds to the master.
MOST_GROUPS = 32
FEWEST_GROUPS = 8
ENTRIES_PER_PASS = 1_000
# Too many to list. Over linear scenarios, the time then goes into the master, once for each of many boxes.
MANY_INTEGERS = 16
# Solving integer scenarios at a point takes about as long as exploring this many boxes.
BOXES_PER_POINT = 20


class Recourse:
    """Values are those of whole solutions: with the first stage's cost and the objective's constant."""

    def __init__(
        self,
        staged: StagedProgram,
        order: Ints,
        factor: Floats,
        host: Host,
        search: Search,
        engine: SubtreeEngine,
    ) -> None:
        self.first = staged.first_stage()._with(offset=search.program.offset)
        self.blocks = staged.blocks
        self.integer = staged.integer_recourse
        self.order = order  # the search's column at each position of the staged program
        self.factor = factor  # what the staged program multiplies its first stage by
        parts = staged.split(host.places)
        self.shards = host.open([partial(Shard, part, engine) for part in parts])
        self.remote_shards = len(parts) if host.remote else 0
        self.search = search
        wanted = ENTRIES_PER_PASS // (staged.first_columns + 1)
        if not self.integer and np.count_nonzero(self.first.integer) >= MANY_INTEGERS:
            wanted = FEWEST_GROUPS
        self.groups = min(max(wanted, FEWEST_GROUPS), MOST_GROUPS, self.blocks)
        self.rows = Cuts.of_rows(self.first)
        self.cuts = [self.rows]
        self.boxes_left = math.inf  # before HiGHS takes over
        self.passes = 0.0  # over all scenarios' relaxations
        self.evaluated: dict[bytes, float] = {}  # the bounds of points that need no more work
        self._last: tuple[bytes, float] | None = None  # where every block's last cut was taken

    def spend(self, boxes: float) -> None:
        self.boxes_left -= boxes
        if self.boxes_left < 0:
            raise Stalled("the first stage has too many points that are nearly as good")

    def first_cost(self, point: Floats) -> float:
        return float(self.first.cost @ point) + self.first.offset

    def cut(self, steps: Sequence[Step]) -> Cuts:
        """Take the cuts of these steps, in one round."""
        self.search.check()
        answers = self.shards.ask(partial(Shard.relax, steps=steps, groups=self.groups))
        group = np.concatenate([np.arange(begin, end) for _, begin, end in steps])
        constant = np.sum([answer.constant for answer in answers], axis=0)
        summed = Cuts(group, constant, np.sum([answer.slope for answer in answers], axis=0))
        cuts = Cuts.joined([summed, *(answer.feasibility for answer in answers)])
        if len(cuts) == len(summed) and not np.isfinite(constant).all():
            raise Stalled("a scenario's relaxation is unbounded")
        self.cuts.append(cuts[np.isfinite(cuts.constant)])
        self.passes += len(group) / self.groups
        self._last = None
        return cuts

    def relax(self, point: Floats) -> float:
        """Take all cuts at `point`. Its value with relaxed scenarios, or `inf` if one seems infeasible."""
        if self._last and self._last[0] == point.tobytes():
            return self._last[1]
        cuts = self.cut([Step(point, 0, self.groups)])
        value = math.inf
        if len(cuts) == self.groups:
            value = self.first_cost(point) + float((cuts.constant + cuts.slope @ point).sum())
        self._last = (point.tobytes(), value)
        return value

    def evaluate(self, point: Floats, thorough: bool = True) -> float:
        """Solve the scenarios at a first stage, offer the solution, and return a bound on its value."""
        search, key = self.search, key_of(point)
        if key in self.evaluated:
            return self.evaluated[key]
        if self.rows.exclude(point[:, None])[0]:
            return math.inf
        relaxed, own = self.relax(point), self.first_cost(point)
        if self.cuts[-1].exclude(point[:, None])[0]:
            return math.inf
        # The goal lies between target and incumbent, clear of the rounding errors at both.
        room = 0.9 * search.target + 0.1 * search.best - relaxed if relaxed < math.inf else math.inf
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
        x = np.empty(len(self.order))
        x[self.order] = np.concatenate([point / self.factor, rest]) + 0.0
        self.search.offer(value, lambda: x)


def key_of(point: Floats) -> bytes:
    return (point + 0.0).tobytes()

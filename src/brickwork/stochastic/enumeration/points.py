"""Searches a box of few integer points by holding a bound for each, and always working on the least."""

import math

import numpy as np

from brickwork.model.arrays import Flags
from brickwork.model.segments import smallest
from brickwork.stochastic.benders.recourse import Recourse, key_of
from brickwork.stochastic.box import Box
from brickwork.stochastic.cuts import FEASIBILITY_CUT, Cuts
from brickwork.stochastic.subproblems.shard import Step

# Listing a box costs its points times the cuts so far. This much takes a few milliseconds.
MOST_BOUNDS = 2**21
MOST_POINTS = 2**16
# A pass over the scenarios is cut into steps, so that it can be left when the point is no longer the least.
# A step has enough entries for each thread to outweigh Python's share of it.
STEP_ENTRIES = 10_000
# On a cluster, a shard's part of a round must outweigh the round trip of several milliseconds. So a round has
# steps at several points, which wastes fewer cuts than one long step. It has no more than there have been
# passes, because the first cuts tell much about the other points.
REMOTE_ROUND_ENTRIES = 1_000_000
MOST_STEPS = 32
# Of the many cuts that are tight at a corner, one taken a little inside the box tells most about the other
# points (Magnanti and Wong). Between 0.0001 and this, the larger distance saved passes.
NUDGE = 0.02
# A guess costs a few passes, so one is made whenever their number has grown by this factor.
GUESS_SPACING = 4


def can_list(box: Box, recourse: Recourse) -> bool:
    fixed = box.lower == box.upper
    if fixed.all():
        return True
    bounds = box.points * recourse.groups * (recourse.passes + 1)
    return (
        bool((recourse.first.integer | fixed).all()) and box.points <= MOST_POINTS and bounds <= MOST_BOUNDS
    )


class PointEnumeration:
    """`elsewhere` bounds all solutions outside the box."""

    def __init__(self, box: Box, recourse: Recourse, elsewhere: float) -> None:
        self.recourse = recourse
        self.search = recourse.search
        self.box = box
        self.elsewhere = elsewhere
        self.points = box.listed()
        self.points = self.points.compress(~recourse.rows.exclude(self.points), 1)
        self.centre = (box.lower + box.upper) / 2
        self.reach = np.maximum(np.abs(box.lower), np.abs(box.upper))
        self.own = recourse.first.cost @ self.points + recourse.first.offset
        self.bounds = np.full((recourse.groups, len(self.own)), -np.inf)
        self.total = np.full(len(self.own), -np.inf)
        self.groups_cut = np.zeros(len(self.own), np.int64)  # how many groups have a cut at the point itself
        self.dropped = math.inf  # the least bound of a point that is no longer held
        self.seen = 0
        self.guessed: set[bytes] = set()
        groups_per_entry = recourse.groups / (self.search.program.matrix.nnz + 1)
        threads = recourse.remote_shards or self.search.workers.threads
        self.step = min(math.ceil(threads * STEP_ENTRIES * groups_per_entry), recourse.groups)
        round_groups = recourse.remote_shards * REMOTE_ROUND_ENTRIES * groups_per_entry
        self.steps_in_round = min(max(round(round_groups / self.step), 1), MOST_STEPS)

    def run(self) -> float:
        """Offer the best solution in the box, and return a bound on its value."""
        recourse, search = self.recourse, self.search
        next_guess = GUESS_SPACING * (recourse.passes + 1)
        while self._update():
            index = int(np.argmin(self.total))
            search.raise_bound(min(max(self.total[index], self.box.bound), self.dropped, self.elsewhere))
            point, begin = self.points[:, index].copy(), int(self.groups_cut[index])
            if begin == recourse.groups or key_of(point) in recourse.evaluated:
                self.dropped = min(self.dropped, max(recourse.evaluate(point), self.total[index]))
                self._keep(np.arange(len(self.total)) != index)
            elif recourse.passes >= next_guess:
                next_guess = GUESS_SPACING * recourse.passes
                self._guess()
            else:
                recourse.cut(self._next_round())
        return self.dropped

    def _next_round(self) -> list[Step]:
        """A step at each of the least points, or longer ones if the points are few."""
        recourse = self.recourse
        count = min(self.steps_in_round, 1 + int(recourse.passes))
        least = smallest(np.where(self.groups_cut < recourse.groups, self.total, np.inf), count)
        least = least[self.groups_cut[least] < recourse.groups]
        steps = []
        for index in least.tolist():
            point, begin = self.points[:, index], int(self.groups_cut[index])
            self.groups_cut[index] = end = min(begin + self.step * count // len(least), recourse.groups)
            steps.append(Step(point + NUDGE * np.clip(self.centre - point, -0.5, 0.5), begin, end))
        return steps

    def _guess(self) -> None:
        """Try the point that does best on the first groups, so that a time limit finds a good solution."""
        sampled = self.own + self.bounds[: self.step].mean(axis=0) * self.recourse.groups
        index = np.argmin(np.where(self.groups_cut > 0, sampled, np.inf))
        if (key := key_of(point := self.points[:, index].copy())) not in self.guessed:
            self.guessed.add(key)
            self.groups_cut[index] = self.recourse.groups
            self.recourse.evaluate(point, thorough=False)

    def _update(self) -> bool:
        """Apply the new cuts, and drop the points that have lost. Tell whether any are left."""
        if fresh := self.recourse.cuts_since(self.seen):
            self.seen += len(fresh)
            cuts = Cuts.joined(fresh)
            self._keep(~cuts.exclude(self.points))
            cuts = cuts[cuts.group != FEASIBILITY_CUT]
            values = cuts.at(self.points)
            values -= cuts.noise(self.reach)[:, None]
            for group in np.unique(cuts.group).tolist():
                np.maximum(
                    self.bounds[group], values[cuts.group == group].max(axis=0), out=self.bounds[group]
                )
            self.total = self.own + self.bounds.sum(axis=0)
        lost = self.total >= self.search.target
        self.dropped = min(self.dropped, self.total[lost].min(initial=math.inf))
        self._keep(~lost)
        return len(self.total) > 0

    def _keep(self, kept: Flags) -> None:
        if not kept.all():
            self.points, self.bounds = self.points.compress(kept, 1), self.bounds.compress(kept, 1)
            self.own, self.total, self.groups_cut = self.own[kept], self.total[kept], self.groups_cut[kept]

"""Bounds and solutions for a continuous first stage when scenarios have integers, so that their cost jumps.

In a box that no jump crosses, each scenario's best point there costs it what any other does.
"""

import math
from functools import partial

import numpy as np

from brickwork.highs.run import run_highs
from brickwork.model.arrays import Floats
from brickwork.model.derived import with_integers_at
from brickwork.stochastic.benders.recourse import Recourse
from brickwork.stochastic.box import Box
from brickwork.stochastic.subproblems.shard import Shard


def bound_across_jumps(box: Box, recourse: Recourse, point: Floats) -> float:
    """A bound on a finite box in which each scenario picks its own first stage. `point` lies in the box."""
    search, first = recourse.search, recourse.first
    gap = search.tolerance(box.bound if math.isfinite(box.bound) else 0.0) / (4 * recourse.blocks)
    bound = box.bound
    for priced in (point, None):
        search.check()
        answers = recourse.shards.ask(partial(Shard.bound_box, box=box, gap=gap, point=priced))
        if any(answer[0] == math.inf for answer in answers):
            return math.inf
        total = np.sum(answers, axis=0)
        bound = max(bound, first.offset + float(total[0]) + box.least(first.cost + total[1:]))
        if bound >= search.target:
            return bound
    # What costs more now usually costs less later, so the costliest corner lies beyond every jump.
    corner = np.where(first.cost > 0, box.upper, np.where(first.cost < 0, box.lower, point))
    corner = np.where(first.integer, np.rint(point), corner)
    known = search.best
    for trial in (corner, np.where(first.integer, corner, point))[: 1 + (known == math.inf)]:
        recourse.evaluate(trial, thorough=False)
    if search.best < known:
        polish(recourse)
    return bound


def polish(recourse: Recourse) -> None:
    """Keep the incumbent's integers, and move its other columns right up to the jumps."""
    search, program = recourse.search, recourse.search.program
    if (x := search.solution()) is None:
        return
    answer = run_highs(with_integers_at(program, x), search)
    if (better := answer.x) is not None:
        search.offer(answer.objective, lambda: better)

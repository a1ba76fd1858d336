"""Bounds and solutions for a continuous first stage when scenarios have integers, so that their cost jumps.

In a box that no jump crosses, each scenario's best point there costs it what any other does.
"""

import math
from functools import partial

import numpy as np

from brickwork.highs.run import run_highs
from brickwork.model.arrays import Floats
from brickwork.model.derived import with_integers_at
from brickwork.simplex.batch import solve_small
from brickwork.stochastic.benders.recourse import Recourse
from brickwork.stochastic.box import Box
from brickwork.stochastic.subproblems.copies import NODES
from brickwork.stochastic.subproblems.shard import Shard

# Subgradient steps for each box. Its prices start from those of the box before.
STEPS = 30


def bound_across_jumps(box: Box, recourse: Recourse, point: Floats) -> tuple[float, Floats]:
    """A bound on a finite box, and how far the scenarios' copies of each column lie apart.

    `point` lies in the box.
    """
    search, first, shares = recourse.search, recourse.first, max(recourse.remote_shards, 1)
    gap = search.tolerance(box.bound if math.isfinite(box.bound) else 0.0) / (4 * recourse.blocks)
    within = first._with(lower=box.lower, upper=box.upper, offset=0.0)
    share, goal = within._with(cost=first.cost / shares), (search.target - first.offset) / shares
    search.check()
    answers = recourse.shards.ask(
        partial(Shard.bound_box, first=share, point=point, goal=goal, steps=STEPS, gap=gap)
    )
    constant, slope, mean, least, most = map(np.array, zip(*answers, strict=True))
    least, most = least.min(axis=0), most.max(axis=0)
    if (constant == np.inf).any():
        return math.inf, most - least
    own = solve_small(within._with(cost=first.cost + slope.sum(axis=0)), search.workers, NODES)[0]
    bound = math.inf if own == math.inf else max(box.bound, first.offset + float(constant.sum()) + own)
    if bound < search.target:
        # What costs more now usually costs less later, so the costliest copies suit every scenario.
        known, costliest = search.best, np.where(first.cost > 0, most, np.where(first.cost < 0, least, point))
        for guess in (costliest, mean.mean(axis=0), point)[: 2 + (known == math.inf)]:
            guess = np.clip(np.where(least <= most, guess, point), box.lower, box.upper)
            recourse.evaluate(np.where(first.integer, np.rint(guess), guess), thorough=False)
        if search.best < known:
            polish(recourse)
    return bound, most - least


def polish(recourse: Recourse) -> None:
    """Keep the incumbent's integers, and move its other columns right up to the jumps."""
    search, program = recourse.search, recourse.search.program
    if (x := search.solution()) is None:
        return
    answer = run_highs(with_integers_at(program, x), search)
    if (better := answer.x) is not None:
        search.offer(answer.objective, lambda: better)

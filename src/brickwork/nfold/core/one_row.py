"""Under one inequality, a core is a multiple-choice knapsack."""

import math

import numpy as np

from brickwork._kernels import solve_choice_knapsack
from brickwork.model.segments import heads
from brickwork.model.tolerances import ROUNDING
from brickwork.nfold.colgen.choice import Choice
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.colgen.solution import offer
from brickwork.nfold.core.selection import Core, Ending

# For each unit of effort. Beyond them, the least promising states are dropped.
STATES, PAIRS = 2**14, 2**25
MOST_STATES = 2**22  # with their trails, about 1 GiB


def is_knapsack(pool: ColumnPool) -> bool:
    table, linking = pool.table, pool.linking
    return len(linking) == 1 and bool(
        linking.favoured[0] and (table.count == 1).all() and not table.blends.any()
    )


def solve_from_the_break(core: Core, pool: ColumnPool, effort: int) -> Ending:
    return _solve(core, pool, effort, heaviest_first=False)


def solve_heaviest_first(core: Core, pool: ColumnPool, effort: int) -> Ending:
    """Its work for each kind grows with the core, so a large core waits for more effort."""
    if len(core.points) ** 2 > effort * PAIRS:
        return Ending(-math.inf, spent=effort * STATES >= MOST_STATES)
    return _solve(core, pool, effort, heaviest_first=True)


def _solve(core: Core, pool: ColumnPool, effort: int, heaviest_first: bool) -> Ending:
    search, linking, reference = pool.search, pool.linking, core.anchor.reference
    cost, usage = reference.changes(core.points)
    sign = -linking.favoured[0]
    weight = sign * usage.toarray()[:, 0]
    room = float(sign * ((linking.upper if sign > 0 else linking.lower)[0] - reference.usage[0]))
    if linking.whole[0]:
        weight, room = np.rint(weight / linking.granularity[0]), np.rint(room / linking.granularity[0])
    else:
        room += float((linking.tolerance + linking.play(reference.usage))[0])
    origin = reference.cost + search.program.offset
    starts = np.append(np.flatnonzero(heads(reference.table.kind_of(core.points))), len(cost)).astype(
        np.int32
    )
    gap = max(0.9 * search.tolerance(core.dual.bound), 0.99 * search.step)
    bound, value, taken = solve_choice_knapsack(
        starts,
        weight,
        cost,
        room,
        search.target - origin,
        gap,
        effort * STATES,
        heaviest_first,
        search.workers,
    )
    if value < math.inf:
        offer(Choice.of(reference, core.points[taken], np.ones(len(taken))), pool)
    noise = ROUNDING * (abs(origin) + np.abs(cost).sum())
    return Ending(float(origin + bound - noise), spent=effort * STATES >= MOST_STATES)

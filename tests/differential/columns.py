"""The engines for linking columns alone, against HiGHS on the extensive form, some stopped early."""

import math
from contextlib import ExitStack, suppress
from time import perf_counter
from unittest.mock import patch

import numpy as np

from brickwork._kernels import Workers
from brickwork.four_block.engine import solve_four_block
from brickwork.model.checker import check
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.search.state import Search, Stalled
from brickwork.search.supervision import supervise
from brickwork.stochastic.engine import solve_stochastic
from tests.hosts import WatchedHost
from tests.nfold.programs import highs_optimum
from tests.stochastic.families import FAMILIES

# Each lets small programs reach code that is meant for large ones.
SETTINGS = {
    "stochastic.benders.l_shaped.SAMPLE_RATIO": 3,
    "stochastic.benders.l_shaped.SMALLEST_SAMPLE": 1,
    "stochastic.benders.master.RECENT_SOLVES": 0,
    "stochastic.benders.master.SMALLEST_POOL": 0,
    "stochastic.benders.recourse.LINEAR_GROUPS": 2,
    "four_block.shares.MOST_GROUPS": 2,
    "four_block.engine.PLENTY_PER_ROW": 0,
}
# Nearly all take hundredths of a second. What is claimed at this limit must hold too.
SECONDS = 3


def solved(program, found, rng):
    stopped = rng.random() < 0.15
    seconds = rng.uniform(0, 0.03) if stopped else SECONDS
    search = Search(program, 0.0, perf_counter() + seconds, Workers(int(rng.integers(1, 3))))
    host = WatchedHost(2, rng.random() < 0.5) if rng.random() < 0.2 else None

    def work():
        with suppress(Stalled):
            if isinstance(found, ScenarioTree):
                solve_stochastic(found, search, host)
            else:
                solve_four_block(found, search)

    with ExitStack() as patches:
        patches.enter_context(patch("brickwork.stochastic.benders.l_shaped.SAMPLED_ENTRIES", 0))
        for name, value in SETTINGS.items():
            if rng.random() < 0.6:
                patches.enter_context(patch(f"brickwork.{name}", value))
        supervise(work, search, False)
    return search, stopped


def outcome(seed):
    """What is wrong, if anything, and whether the search has ended with a proof or was not meant to."""
    rng = np.random.default_rng(seed)
    program, found = FAMILIES[seed % len(FAMILIES)](rng)
    if (optimum := highs_optimum(program, nodes=5_000)) is None:
        return None, True
    search, stopped = solved(program, found, rng)
    slack = 3e-6 * max(1, abs(optimum)) if math.isfinite(optimum) else 0
    if math.isfinite(search.best) and not check(program, search.solution(), search.best).accepted:
        return "the solution fails its check", True
    if (
        search.bound > optimum + slack
        or search.best < optimum - slack
        or (search.done and search.best > optimum + slack)
    ):
        return f"{search.bound} to {search.best}, not {optimum}", True
    return None, search.done or stopped or optimum == -math.inf


def fault(seed):
    return outcome(seed)[0]

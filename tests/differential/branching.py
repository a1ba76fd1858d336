"""The engine for linking rows alone, against HiGHS, with each of its parts switched off in turn."""

import math
from contextlib import nullcontext
from time import perf_counter
from unittest.mock import patch

import numpy as np

from brickwork.model.checker import check
from brickwork.nfold.branching.search import branch_and_price
from brickwork.nfold.engine import solve_nfold
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.search.state import Search
from brickwork.search.supervision import supervise
from brickwork.structure.detection import detect
from tests.nfold import programs as made
from tests.nfold import textbook

SWITCHES = [
    None,
    "brickwork.nfold.pricing.assignment.STAND_INS",
    "brickwork.nfold.branching.search.HEURISTICS",
    "brickwork.nfold.branching.knapsack_nodes.FIXING",
    "brickwork.nfold.branching.listing.LISTING",
]
BRICKS = [made.small, made.real, made.choice, made.wide, made.mixed, made.knapsack]
# Nearly all take hundredths of a second. What is claimed at this limit must hold too.
SECONDS = 3


def drawn(seed):
    rng = np.random.default_rng(seed)
    if seed % 6 < len(textbook.CLASSES):
        return textbook.CLASSES[seed % 6](rng)
    return made.random_program(
        rng, rng.choice(BRICKS, 2), rng.integers(2, 5), rng.integers(1, 4), rng.choice([1, 4])
    )


def solved(program, bricks, switch, tree_alone):
    search = Search(program, 0.0, perf_counter() + SECONDS)

    def work():
        if tree_alone:
            formulation = Formulation.of(program, bricks, search.workers)
            branch_and_price(formulation, search, np.zeros(len(formulation.linking)))
        else:
            solve_nfold(bricks, search)

    with patch(switch, False) if switch else nullcontext():
        supervise(work, search, False)
    return search


def outcome(seed):
    """What is wrong, if anything, and whether the search has ended with a proof."""
    program, row_blocks = drawn(seed)
    bricks, optimum = detect(program, row_blocks), made.highs_optimum(program, nodes=1_000)
    if bricks.kind == "none" or optimum is None or optimum == -math.inf:
        return None, True
    switch, tree_alone = SWITCHES[seed // 6 % len(SWITCHES)], seed // 30 % 2
    search, slack = (
        solved(program, bricks, switch, tree_alone),
        2e-6 * max(1, abs(optimum) if optimum < math.inf else 0),
    )
    if search.best < math.inf and not check(program, search.solution(), search.best).accepted:
        return "the solution fails its check", True
    if (
        search.bound > optimum + slack
        or search.best < optimum - slack
        or (search.done and search.best > optimum + slack)
    ):
        return f"{search.bound} to {search.best}, not {optimum}, without {switch}", True
    return None, search.done


def fault(seed):
    return outcome(seed)[0]

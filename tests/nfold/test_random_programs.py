"""Hundreds of small programs against brute force, and each kind of brick against HiGHS."""

import math
from collections import Counter

import numpy as np
import pytest

from brickwork.highs.whole import solve_with_highs
from brickwork.structure.detection import detect
from tests.nfold import programs as made


def drawn(seeds, kinds, fewest, most, copies):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        bricks, linking_rows = rng.integers(fewest, most + 1), rng.choice([0, 1, 1, 2, 2, 3, 4])
        program, row_blocks = made.random_program(rng, kinds, bricks, linking_rows, copies)
        if detect(program, row_blocks).kind != "none":
            yield seed, program, row_blocks


def assert_agrees(search, optimum, seed):
    assert search.done, seed
    assert search.best == pytest.approx(optimum, rel=1e-7, abs=1e-6), seed
    assert search.bound <= optimum + 1e-6 * max(1, abs(search.bound)) or search.bound == optimum, seed


@pytest.mark.parametrize(
    ("first_seed", "kinds", "most", "copies"),
    [
        (0, [made.small, made.choice], 4, 1),
        (1000, [made.small, made.real, made.choice, made.wide], 4, 1),
        (2000, [made.small, made.choice], 2, 3),
    ],
    ids=["listed", "real and wide", "identical"],
)
def test_the_engine_alone_agrees_with_brute_force(first_seed, kinds, most, copies):
    outcomes = Counter()
    for seed, program, row_blocks in drawn(range(first_seed, first_seed + 300), kinds, 2, most, copies):
        if (optimum := made.brute_force(program)) is None:
            continue
        search = made.run_engine(program, row_blocks)
        assert "highs" not in search.method, seed
        assert_agrees(search, optimum, seed)
        outcomes[math.isfinite(optimum)] += 1
    assert outcomes[True] > 200
    assert outcomes[False] > 10


EVERY_KIND = [made.small, made.real, made.choice, made.wide, made.slack, made.mixed, made.linear]


@pytest.mark.parametrize(
    ("count", "kinds", "fewest", "most", "copies", "share_alone"),
    [
        pytest.param(100, [made.small, made.choice, made.slack], 2, 8, 1, 0.95, id="slack columns"),
        pytest.param(60, [made.mixed], 2, 4, 2, 0.8, id="mixed"),
        pytest.param(60, [made.linear], 2, 9, 3, 1, id="linear"),
        pytest.param(20, [made.knapsack], 2, 2, 1, 0.6, id="knapsacks"),
        pytest.param(20, [made.nested], 2, 2, 1, 0.6, id="nested"),
        pytest.param(25, [made.endless, made.small, made.choice, made.small], 6, 8, 1, 0.3, id="unbounded"),
        pytest.param(
            8, [made.real_knapsack, *[made.choice, made.small] * 4], 12, 14, 1, 0, id="real_knapsack"
        ),
        pytest.param(30, [made.small, made.choice, made.wide], 30, 60, 3, 0.9, id="many"),
        pytest.param(50, [*EVERY_KIND * 2, made.knapsack, made.nested, made.endless], 3, 6, 2, 0.6, id="all"),
    ],
)
def test_each_kind_of_brick_agrees_with_highs(count, kinds, fewest, most, copies, share_alone):
    alone = []
    for seed, program, row_blocks in drawn(range(count), kinds, fewest, most, copies):
        if (optimum := made.highs_optimum(program, nodes=200)) is None:
            continue
        # A tree over integers without bounds need not end.
        search = made.run_engine(program, row_blocks, seconds=2)
        alone.append(search.done and "highs" not in search.method)
        if not search.done:
            solve_with_highs(search)
        assert_agrees(search, optimum, seed)
    assert len(alone) >= count / 2
    assert np.mean(alone) >= share_alone

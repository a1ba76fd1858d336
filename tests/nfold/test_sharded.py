"""The sharded engine with its shards in this process, and windows that start at one brick for each."""

import math
import pickle
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest

from benchmarks.workloads.programs import generate
from brickwork import Program, solve
from brickwork._kernels import Stopped, Workers
from brickwork.model.checker import check
from brickwork.nfold.sharded.shard import BrickShard
from brickwork.nfold.sharded.splitting import solve_in_shards
from brickwork.search.state import Search, Stalled
from brickwork.structure.detection import LINKING, detect
from tests.hosts import WatchedHost
from tests.nfold import programs as made


def in_shards(program, row_blocks=None, places=3, first=1, forgetful=False):
    search = Search(program, 0.0, workers=Workers(1))
    host = WatchedHost(places, forgetful)
    with suppress(Stalled):
        solve_in_shards(detect(program, row_blocks), search, host, first)
    if math.isfinite(search.best):
        assert check(program, search.solution(), search.best).accepted
    return search, host


def widest_window(host):
    panes = [answers for question, answers in host.rounds if question is BrickShard.pane]
    return max((sum(len(pane.columns) for pane in window) for window in panes), default=0)


LISTED = [made.small, made.real, made.choice, made.wide]
EVERY_KIND = [*LISTED, made.slack, made.mixed, made.linear] * 2 + [made.knapsack, made.nested, made.endless]


@pytest.mark.parametrize(
    ("count", "kinds", "fewest", "most", "copies", "share_narrow"),
    [
        pytest.param(120, LISTED, 3, 5, 1, 0.1, id="listed"),
        pytest.param(25, [made.small, made.choice], 8, 16, 3, 0.2, id="identical"),
        pytest.param(50, [made.small, made.choice, made.slack], 5, 16, 1, 0.2, id="slack columns"),
        pytest.param(30, [made.mixed, made.small], 4, 9, 2, 0.1, id="mixed"),
        pytest.param(30, [made.linear], 5, 16, 2, 0.1, id="linear"),
        pytest.param(6, [made.knapsack, made.choice], 4, 6, 1, 0, id="knapsacks"),
        pytest.param(6, [made.endless, *[made.choice, made.small] * 4], 14, 20, 1, 0, id="real_knapsack"),
        pytest.param(12, EVERY_KIND, 4, 7, 1, 0, id="all"),
    ],
)
def test_shards_agree_with_the_oracles(count, kinds, fewest, most, copies, share_narrow):
    outcomes = Counter()
    for seed in range(count):
        rng = np.random.default_rng([seed, count])
        bricks, linking_rows = rng.integers(fewest, most + 1), rng.choice([0, 1, 1, 2, 2, 3])
        program, row_blocks = made.random_program(rng, kinds, bricks, linking_rows, copies)
        optimum = made.brute_force(program) if kinds is LISTED else made.highs_optimum(program, nodes=200)
        if optimum is None or detect(program, row_blocks).kind == "none":
            continue
        search, host = in_shards(program, row_blocks, places=1 + seed % 3, forgetful=seed % 5 == 0)
        assert search.bound <= optimum + 1e-6 * max(1, abs(search.bound)) or search.bound == optimum, seed
        if search.done:
            assert search.best == pytest.approx(optimum, rel=1e-7, abs=1e-6), seed
        narrow = search.done and widest_window(host) < len(program.cost)
        outcomes.update(drawn=1, done=search.done, narrow=narrow)
    assert outcomes["drawn"] >= count / 2
    assert outcomes["done"] >= 0.7 * outcomes["drawn"]
    assert outcomes["narrow"] >= share_narrow * outcomes["drawn"]


@pytest.mark.parametrize("family", ["coupons", "coupons3", "plants", "quotas", "regions"])
def test_the_families_have_the_same_optimum_in_shards(family):
    program = generate(family, 1500)
    search, _ = in_shards(program, first=60 if family != "regions" else 6)
    assert search.done
    assert search.best == solve(program).objective


def test_a_round_moves_no_more_for_more_bricks():
    def sizes(bricks):
        search, host = in_shards(generate("coupons3", bricks), first=300)
        assert search.done
        assert widest_window(host) < 6 * bricks
        return {
            len(pickle.dumps(answers)) for question, answers in host.rounds if question is BrickShard.sums
        }

    assert sizes(3_000) == sizes(20_000) != set()


def test_a_decimal_limit_that_is_met_exactly_survives_the_closed_bricks_rounding():
    spend = 1e5 + np.random.default_rng(0).integers(1, 10**6, 5000) / 100
    total = round(math.fsum(spend), 2)
    program = Program(-np.ones(5000), [spend], total, total, 0, 1, True)
    search, host = in_shards(program, np.array([LINKING]), first=9)
    assert (search.done, search.best) == (True, -5000)
    assert widest_window(host) == 9


def test_a_stop_within_a_window_keeps_its_solution():
    class Impatient(Search):
        def offer(self, value, build):
            super().offer(value, build)
            self.workers.stop()

    program = generate("uplift", 3000)
    search = Impatient(program, 0.0)
    with suppress(Stopped):
        solve_in_shards(detect(program), search, WatchedHost(2), 600)
    assert not search.done
    assert check(program, search.solution(), search.best).accepted


def test_an_empty_row_that_cannot_be_met_is_infeasible():
    program = Program([1, 2, 3], [[1, 1, 1], [0, 0, 0]], [1, 1], [2, 2], 0, 1, True)
    assert in_shards(program, np.array([LINKING, 0]))[0].bound == math.inf


def test_bricks_that_never_close_are_not_priced_on_the_shards():
    program, host = generate("year", 60), WatchedHost(2)
    search = Search(program, 0.05)
    solve_in_shards(detect(program), search, host, 2)
    assert search.done
    assert check(program, search.solution(), search.best).accepted
    assert BrickShard.sums not in [question for question, _ in host.rounds]

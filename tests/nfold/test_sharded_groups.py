"""Limits by region, whose gaps add up, are proved without a window of all bricks."""

from functools import partialmethod

import numpy as np
import pytest
from scipy import sparse

from brickwork import Program, solve
from brickwork.nfold.sharded import engine
from brickwork.nfold.sharded.engine import ShardedEngine
from brickwork.structure.detection import LINKING
from tests.nfold import programs as made
from tests.nfold.test_sharded import in_shards, widest_window

OFFERS = 3


@pytest.fixture(autouse=True)
def regrouping(monkeypatch):
    monkeypatch.setattr(ShardedEngine, "run", partialmethod(ShardedEngine.run, regroup=True))


def regional(rng, region, national, roaming=0.0, floors=0.0):
    """A share of the offers is `roaming` in any region, and a share of the regions has `floors`."""
    customers, regions = len(region), region.max() + 1
    spend = rng.integers(5, 50, customers * OFFERS).astype(float)
    gain = np.rint(100 * spend**0.7 * rng.lognormal(0, 0.5, len(spend)))
    where = np.repeat(region, OFFERS)
    where = np.where(rng.random(len(where)) < roaming, rng.integers(regions, size=len(where)), where)
    shared = sparse.csr_array((spend, (where, np.arange(len(where)))), (regions, len(where)))
    upper = np.bincount(region) * rng.integers(8, 15, regions).astype(float)
    lower = np.where(rng.random(regions) < floors, upper - 3, -np.inf)
    if national:
        shared = sparse.vstack([shared, spend[None]])
        lower, upper = np.append(lower, -np.inf), np.append(upper, np.floor(0.93 * upper.sum()))
    own = sparse.kron(sparse.eye(customers), np.ones((1, OFFERS)))
    limits = np.append(lower, np.full(customers, -np.inf)), np.append(upper, np.ones(customers))
    program = Program(-gain, sparse.vstack([shared, own]), *limits, 0, 1, True)
    return program, np.append(np.full(len(upper), LINKING), np.arange(customers))


@pytest.mark.parametrize("national", [False, True])
@pytest.mark.parametrize("skew", [0, 1.3], ids=["even", "a few large regions"])
def test_the_window_holds_a_small_part_of_the_bricks(national, skew):
    rng, sizes = np.random.default_rng(1), np.arange(1.0, 61) ** -skew
    program, row_blocks = regional(rng, rng.choice(60, 20_000, p=sizes / sizes.sum()), national)
    search, host = in_shards(program, row_blocks, first=500)
    assert search.done
    assert widest_window(host) < len(program.cost) / 4
    if not national:
        assert search.best == solve(program).objective


def test_the_groups_never_prove_too_much(monkeypatch):
    monkeypatch.setattr(engine, "OWN_BRICKS", 2)
    by_groups, gains = ShardedEngine._by_groups, []

    def watched(self, window, blocks):
        if found := by_groups(self, window, blocks):
            gains.append(found[0] > self.bound + window.margin)
            # Unless the window holds an optimum, that lies outside it.
            assert self.search.best == optimum or found[0] <= optimum + 1e-6, seed
        return found

    monkeypatch.setattr(ShardedEngine, "_by_groups", watched)
    for seed in range(20):
        rng = np.random.default_rng(seed)
        region = rng.permutation(np.arange(rng.integers(60, 120)) % rng.integers(4, 8))
        program, row_blocks = regional(rng, region, seed % 2, rng.choice([0, 0.03]), rng.choice([0, 0.3]))
        if (optimum := made.highs_optimum(program, nodes=2_000)) is None:
            continue
        optimum = np.rint(optimum)
        search, _ = in_shards(program, row_blocks, places=1 + seed % 3, forgetful=seed % 5 == 0)
        assert (search.done, search.best) == (True, optimum), seed
    assert sum(gains) >= 10

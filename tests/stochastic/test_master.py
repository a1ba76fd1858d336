"""Branch-and-cut over linear scenarios, with its pool of cuts and its dives."""

import numpy as np
import pytest

import brickwork
from brickwork.search.pseudocosts import Move, PseudoCosts
from brickwork.stochastic.benders import master
from tests.engines import alone
from tests.stochastic.trees import by_engine, optimum


def facilities(seed, sites, customers, scenarios):
    """Open sites now and ship from them later. Too few sites leave some scenarios infeasible."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(5, 35, (customers, scenarios))
    capacity = np.rint(rng.uniform(1, 4, sites) * 20 * customers / sites)
    shipped, received = np.kron(np.eye(sites), np.ones(customers)), np.tile(np.eye(customers), sites)
    first = np.arange(sites * (1 + customers)) < sites
    core = brickwork.Program(
        np.r_[30 * np.sqrt(capacity), rng.uniform(1, 10, sites * customers)],
        np.block([[-np.diag(capacity), shipped], [np.zeros((customers, sites)), received]]),
        np.r_[np.full(sites, -np.inf), np.zeros(customers)],
        np.r_[np.zeros(sites), np.full(customers, np.inf)],
        upper=np.where(first, 1, np.inf),
        integer=first,
    )
    return brickwork.two_stage(core, sites, row_lower=dict(enumerate(demand, sites)))


@pytest.mark.parametrize("seed", range(3))
def test_cuts_come_back_from_the_pool(seed, monkeypatch):
    monkeypatch.setattr(master, "RECENT_SOLVES", 0)
    model = facilities(seed, 8, 4, 4)
    search = by_engine(model.extensive_form, model.tree)
    assert search.done
    assert search.best == pytest.approx(optimum(model.extensive_form))


def test_a_dozen_scenarios_under_binaries_stay_with_the_engine():
    result = alone(facilities(0, 8, 16, 12))
    assert (result.status, result.method) == ("optimal", "two-stage")


def test_branching_prefers_the_column_that_has_gained_most():
    costs, point, both = PseudoCosts(2), np.array([0.5, 0.3]), np.ones(2, bool)
    assert costs.choose(point, both) == 0
    for up in (False, True):
        costs.learn(Move(0, up, 0.5, 10), 11)
        costs.learn(Move(1, up, 0.5, 10), 20)
    assert costs.choose(point, both) == 1

import numpy as np
import pytest

from brickwork import Program, read, solve
from brickwork._kernels import Workers
from brickwork.nfold.pricing.general import GeneralPricer
from brickwork.simplex.batch import Batch

HOURS, LEAST_RUN, LEAST_POWER, RANGE, RAMP = 48, 12, 90.0, 220.0, 70.0


def generator():
    """A power plant, whose state of being off all day is a very degenerate vertex."""
    same, before, after = (np.eye(HOURS, k=shift) for shift in (0, -1, 1))
    lately, none = sum(np.eye(HOURS, k=-k) for k in range(LEAST_RUN)), np.zeros((HOURS, HOURS))
    rows = [  # on, start, stop, power above the least, reserve
        ([same - before, -same, same, none, none], 0, 0),
        ([-same, lately, none, none, none], -np.inf, 0),
        ([same, none, lately, none, none], -np.inf, 1),
        ([-RANGE * same, RANGE * same, none, same, same], -np.inf, 0),
        ([-RANGE * same, none, RANGE * after, same, same], -np.inf, 0),
        ([none, none, none, same - before, same], -np.inf, RAMP),
        ([none, none, none, before - same, none], -np.inf, RAMP),
    ]
    blocks, lower, upper = zip(*rows, strict=True)
    limits = (np.repeat(side, HOURS) for side in (lower, upper))
    most = np.repeat([1, 1, 1, np.inf, np.inf], HOURS)
    return Program(np.zeros(5 * HOURS), np.block(list(blocks)), *limits, upper=most)


@pytest.mark.parametrize("seed", range(3))
def test_new_costs_take_few_pivots_from_a_degenerate_vertex(seed):
    rng, plant = np.random.default_rng(seed), generator()
    rows, columns = plant.matrix.shape
    edges, only = (np.array([0, columns]), np.array([0, rows])), np.zeros(1, np.int64)
    warm = Batch.of(plant, *edges, Workers(1))
    for _ in range(40):
        margin = 0.03 * np.sin(np.arange(HOURS) / 4) + rng.normal(rng.normal(-0.01, 0.02), 0.01, HOURS)
        start, stop, reserve = np.full(HOURS, 50.0), np.zeros(HOURS), -0.01 * rng.random(HOURS)
        priced = plant._with(cost=np.concatenate([1 - LEAST_POWER * margin, start, stop, -margin, reserve]))
        warm.set_data(priced)
        pivots = warm.kernel.pivots
        found, cold = warm.solve(only, 1), Batch.of(priced, *edges, Workers(1)).solve(only, 1)
        assert [*found.bound, *found.value] == pytest.approx([cold.value[0]] * 2, abs=1e-6)
        assert warm.kernel.pivots - pivots < 4 * rows


def test_real_power_plants_are_priced_without_a_failure_of_the_simplex_method(data, monkeypatch):
    monkeypatch.setattr(GeneralPricer, "_by_highs", lambda *_: pytest.fail("a brick was left unsolved"))
    result = solve(read(data / "uc" / "ca_2015-03-01_reserves_3.mps.gz"), gap=0.05, method="blocks")
    assert result.status == "optimal"
    assert result.bound <= 32_031  # the cost of a known solution

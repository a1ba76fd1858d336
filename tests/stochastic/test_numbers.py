"""Printed fractions and huge bounds must not change the engine's answer."""

import numpy as np
import pytest

import brickwork
from benchmarks.workloads.everyday import INF, Builder, each
from brickwork._kernels import Workers
from brickwork.model.program import Program
from brickwork.stochastic.presolve.bounds import narrowed
from brickwork.stochastic.presolve.loosening import loosened
from tests.engines import alone
from tests.stochastic.families import built
from tests.stochastic.trees import by_engine, optimum, random_tree


@pytest.mark.parametrize(
    ("seed", "first", "recourse"),
    [
        (1, "binary", "mixed"),
        (3, "integer", "integer"),
        (11, "integer", "integer"),
        (16, "binary", "integer"),
        (49, "binary", "mixed"),
        (69, "integer", "continuous"),
    ],
)
def test_rows_divided_by_three_and_printed(seed, first, recourse):
    exact, tree = random_tree(seed, first, recourse)
    rows = (np.round(part / 3, 7) for part in (exact.matrix.toarray(), exact.row_lower, exact.row_upper))
    printed = Program(exact.cost, *rows, exact.lower, exact.upper, exact.integer, offset=exact.offset)
    search = by_engine(printed, tree, gap=1e-6)
    assert search.done
    assert search.best == pytest.approx(optimum(exact), rel=1e-5)


def test_only_rows_with_printed_fractions_are_widened():
    entries = [[0.3333333], [0.1], [1 / 3], [0.1234567], [1], [1e-8]]
    program = Program([1], entries, row_upper=[1, 1, 1, 1, 2.1428571, 1])
    assert np.flatnonzero(loosened(program).row_upper > program.row_upper).tolist() == [0, 4]


@pytest.mark.parametrize("huge", [1e9, 1e15, 1e18])
def test_narrowing_beside_a_huge_bound_keeps_the_optimum(huge):
    program = Program([1, -1], [[1, 0], [0, 1]], [5, -np.inf], [np.inf, -5], -huge, huge, integer=True)
    narrow = narrowed(program, Workers(1))
    assert (narrow.lower <= [5, -5]).all()
    assert (narrow.upper >= [5, -5]).all()


@pytest.mark.parametrize("recourse", ["integer", "mixed", "continuous"])
def test_huge_bounds_in_place_of_missing_ones(recourse):
    for seed in range(4):
        program, tree = random_tree(seed, "binary", recourse)
        costly = (program.cost > 0) & (tree.column_node > 0)
        huge, missing = (program._with(upper=np.where(costly, far, program.upper)) for far in (1e15, np.inf))
        search = by_engine(huge, tree, gap=1e-6)
        assert search.done
        assert search.best == pytest.approx(optimum(missing), rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("reach", [np.inf, 3e9])
def test_a_huge_bound_that_binds(reach):
    core = Program([1, -1], [[-1, 1]], row_upper=reach, upper=[1, 2e9], integer=True)
    result = brickwork.solve(brickwork.two_stage(core, 1, cost={1: np.full(32, -1.0)}), gap=0)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-2e9))


def purchases(seed, demand, penalty):
    """Buy four goods now, and sell what each scenario leaves. Without a penalty, none may be short."""
    rng, model, count = np.random.default_rng(seed), Builder(), 30
    buy = model.add(rng.uniform(1, 1.2, 4), INF, False)
    sell = model.add(rng.uniform(0, 0.1, (count, 4)) / count, INF, False)
    short = model.add(np.full(count, penalty / count), INF if penalty else 0, False)
    model.rows(-INF, 0, (1, each(sell)), (-each(rng.uniform(0.7, 1.5, sell.shape)), each(buy)))
    model.rows(
        demand * rng.uniform(1, 2, count), INF, (rng.uniform(0.9, 1, sell.shape), sell), (1, each(short))
    )
    return built(model)


@pytest.mark.parametrize(("demand", "penalty"), [(1e7, 0), (1e8, 0), (1e10, 0), (100, 1e9)])
def test_large_amounts_and_penalties(demand, penalty):
    for seed in range(2):
        program = purchases(seed, demand, penalty)
        result = alone(program)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(program), rel=2e-6))

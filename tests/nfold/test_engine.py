"""The engine as users reach it: workloads, public instances, prices and limits."""

import math

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import brickwork
from benchmarks.workloads.programs import generate
from brickwork import Program
from brickwork.structure.detection import detect
from tests.engines import alone
from tests.nfold import programs as made


@pytest.mark.parametrize(
    ("family", "optimum", "method"),
    [
        ("coupons", -5739813, "n-fold"),
        ("coupons3", -5320412, "n-fold"),
        ("plants", -4282597, "n-fold"),
        ("uplift", -103994.780241, "n-fold"),
        ("quotas", 197434, "n-fold"),
        ("regions", -4834520, "tree-fold"),
    ],
)
def test_workloads_reach_their_known_optima(family, optimum, method):
    result = alone(generate(family, 10_000), gap=0)
    assert (result.status, result.method) == ("optimal", method)
    assert result.objective == pytest.approx(optimum, abs=1e-6)


def test_lot_sizing_ends_within_its_known_interval():
    result = alone(generate("lots", 10_000))
    assert (result.status, result.method, result.structure.blocks) == ("optimal", "n-fold", 10_000)
    assert result.bound <= 6730230
    assert 6730228.89 <= result.objective <= result.bound * (1 + 1e-6)


@pytest.mark.parametrize(
    ("family", "size"),
    [("coupons", 60), ("coupons3", 25), ("uplift", 25), ("plants", 10), ("quotas", 40), ("lots", 12)],
)
@pytest.mark.parametrize("seed", [2, 3])
def test_small_workloads_agree_with_highs(family, size, seed):
    program = generate(family, size, seed)
    assert alone(program, gap=0).objective == pytest.approx(made.highs_optimum(program), rel=1e-8)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("knapPI_1_10000.mps", 563647),
        ("knapPI_3_10000.mps", 146919),
        ("mmkp_I02.mps", 364),
        ("mmkp_I06.mps", 4799.3),
        ("N1C1W4_M.lp", 41),
        ("TEST0055.lp", 11),
        ("gap8_4.lp", 1117),
        ("p2050-1.lp", 266),
    ],
)
def test_public_instances_are_proved_without_the_fallback(data, name, optimum):
    result = alone(brickwork.read(data / "blocks" / name))
    assert (result.status, result.method) == ("optimal", "n-fold")
    assert result.objective == pytest.approx(optimum)


@pytest.mark.parametrize("family", ["coupons3", "plants", "quotas", "regions", "lots"])
def test_the_answer_does_not_depend_on_the_threads(family):
    program = generate(family, 1_000, seed=4)
    one, several = (alone(program, threads=threads) for threads in (1, 3))
    assert one.bound == several.bound
    assert np.array_equal(one.x, several.x)


@pytest.mark.parametrize(("family", "rows"), [("coupons3", 3), ("lots", 4), ("uplift", 2)])
def test_a_relaxation_has_the_prices_of_the_linear_program(family, rows):
    program = generate(family, 300)
    result = alone(program, relax=True)
    equal = program.row_lower == program.row_upper
    oracle = linprog(
        program.cost,
        program.matrix[~equal],
        program.row_upper[~equal],
        program.matrix[equal],
        program.row_upper[equal],
        np.column_stack([program.lower, program.upper]),
    )
    names = np.array(list(program.row_names))[~equal]
    expected = dict(zip(names, oracle.ineqlin.marginals, strict=True))
    assert (result.status, result.method, len(result.prices)) == ("optimal", "n-fold", rows)
    assert result.objective == pytest.approx(oracle.fun, rel=1e-9)
    assert result.prices == pytest.approx({name: expected[name] for name in result.prices}, abs=1e-7)


@pytest.mark.parametrize("family", ["coupons3", "uplift"])
def test_a_relaxation_splits_at_most_one_brick_for_each_linking_row(family):
    program = generate(family, 2_000)
    result, found = alone(program, relax=True), detect(program)
    split = np.unique(found.column_blocks[np.abs(result.x - np.rint(result.x)) > 1e-9])
    assert 0 < len(split) <= len(found.linking_rows)


def test_a_relaxation_with_large_bricks_still_has_prices():
    result = alone(generate("regions", 300), relax=True)
    assert result.status == "optimal"
    assert min(result.prices.values()) < 0


@pytest.mark.parametrize(("seed", "turned"), [(0, False), (1, False), (2, True)])
def test_rolls_that_were_cut_without_waste_are_put_together_again(seed, turned):
    rng = np.random.default_rng(seed)
    widths, pieces = rng.choice(np.arange(20, 130), 12, replace=False), []
    while len(pieces) < 9:
        pattern = rng.poisson(0.7, len(widths))
        if 598 <= pattern @ widths <= 600:
            pieces.append(pattern)
    program = made.cutting_stock(widths, np.sum(pieces, axis=0), 14, 600)
    if turned:
        program = program._with(
            matrix=-program.matrix, row_lower=-program.row_upper, row_upper=-program.row_lower
        )
    result = alone(program)
    assert (result.status, result.objective, result.method) == ("optimal", 9, "n-fold")


def test_parity_makes_many_identical_bricks_infeasible():
    pairs = sparse.kron(sparse.eye_array(500), [[1, 1]])
    matrix = sparse.vstack([pairs, np.tile([[3, 7]], 500)])
    limits = np.append(np.ones(500), 2501)
    program = Program(np.tile([1, 2], 500), matrix, limits, limits, 0, 1, True)
    result = alone(program)
    assert (result.status, result.method) == ("infeasible", "n-fold")


def test_budgets_that_cannot_be_met_together_are_infeasible():
    program = generate("coupons3", 2_000)
    linking = detect(program).linking_rows
    lower = program.row_lower.copy()
    lower[linking[0]], program.row_upper[linking[0]] = 5 * program.row_upper[linking[0]], np.inf
    result = alone(program._with(row_lower=lower))
    assert (result.status, result.method) == ("infeasible", "n-fold")


def test_budget_that_can_be_bought_below_its_worth_is_unbounded():
    entries = np.append(np.arange(2, 42), -1.0)
    cost, upper = np.append(-2.0 * entries[:-1], 1), np.append([np.inf], np.append(np.ones(39), np.inf))
    result = alone(Program(cost, [entries], row_upper=50, upper=upper, integer=True))
    assert (result.status, result.method) == ("unbounded", "n-fold")


def test_a_start_that_is_optimal_is_kept():
    program = generate("coupons3", 500)
    best = alone(program)
    again = alone(program, start=best.x)
    assert again.status == "optimal"
    assert np.array_equal(again.x, best.x)


def copies_of(cost, rows, lower, upper, column_upper, integer, most):
    """Twenty bricks with rising first costs, of which at most `most` may use their first column."""
    costs = np.tile(cost, (20, 1)) - np.outer(np.arange(20), np.eye(len(cost))[0])
    matrix = sparse.vstack([sparse.kron(sparse.eye_array(20), rows), np.tile(np.eye(len(cost))[0], 20)])
    limits = np.append([lower] * 20, -np.inf), np.append([upper] * 20, most)
    return Program(costs.ravel(), matrix, *limits, 0, np.tile(column_upper, 20), np.tile(integer, 20))


def test_a_row_that_balances_only_in_decimals_keeps_its_point():
    program = copies_of([-10, 1, 1, 1], [[90.7, -60.3, -30.4, 1]], 0, 0, [1, 1, 1, np.inf], [1, 1, 1, 0], 10)
    assert alone(program).objective == pytest.approx(-225)


def test_three_printed_thirds_make_one():
    result = alone(copies_of([30, 1, 1], [[0.3333333] * 3], 1, np.inf, [1, 1, 1], [1, 1, 1], 20))
    assert (result.status, result.objective) == ("optimal", 450)


def test_a_row_of_tiny_entries_still_binds():
    result = alone(copies_of([-1, -1, -1], [[2e-10] * 3], -np.inf, 3e-10, [1, 1, 1], [1, 1, 1], 20))
    assert (result.status, result.objective) == ("optimal", -210)


@pytest.mark.parametrize("far", [1e6, 1e10, 1e15])
def test_far_bounds_cost_the_near_vertices_no_digits(far):
    rows, limits = [[0, 1, -0.86], [1, 1, 0]], ([-np.inf] * 2, [1.03, 7])
    near = copies_of([-1, -10, 1], rows, *limits, [1, far, 1], [1, 0, 0], 10)
    result = alone(near._with(lower=np.tile([0, -far, 0], 20)), gap=0)
    assert result.objective == pytest.approx(20 * (1 - 18.9) - 155, abs=1e-9)
    assert result.bound == pytest.approx(result.objective, abs=1e-6)


def test_a_row_of_large_entries_with_continuous_columns_is_met_exactly():
    program = Program([3, 5, 1], [[2e5, 7e5, 1.3e5], [1, 1, -1]], [7.12e6, 0], np.inf, 0, 20, [1, 1, 0])
    result = brickwork.solve(program, method="highs")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(made.highs_optimum(program))


@pytest.mark.parametrize("huge", [1e9, 1e12, 1e15])
def test_huge_bounds_that_stand_for_none_cut_off_no_optimum(huge):
    """They make far vertices, which HiGHS refuses as columns, or proves wrong bounds on."""
    for seed in (7, 763, 793, 822, 907, 1616, *range(20)):
        rng = np.random.default_rng(seed)
        kinds = [made.mixed, made.mixed, made.small]
        program, _ = made.random_program(rng, kinds, rng.integers(3, 8), rng.integers(1, 4))
        if math.isfinite(optimum := made.highs_optimum(program)):
            boxed = program._with(
                lower=np.maximum(program.lower, -huge), upper=np.minimum(program.upper, huge)
            )
            result = brickwork.solve(boxed)
            assert result.objective == pytest.approx(optimum, rel=1e-5, abs=1e-5), seed
            assert result.bound <= optimum + 1e-5, seed

from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from scipy.optimize import linprog

from benchmarks.theory_sizes import machines
from benchmarks.workloads.programs import generate
from brickwork import InputError, Program, solve, theory
from tests.theory.programs import (
    brute_force,
    feasible_points,
    random_program,
    relaxation_by_highs,
    tight_rank,
    tree_matrix,
)

SOLVERS = [theory.solve_by_proximity, theory.solve_by_enumeration]


def agree(solver, shape, count, transposed=False, span=3):
    statuses = set()
    for seed in range(count):
        rng = np.random.default_rng(seed)
        matrix = tree_matrix(rng, *shape)
        program = random_program(rng, matrix.T if transposed else matrix, True, span=span)
        result = solver(program)
        assert (result.status, result.objective) == brute_force(program), seed
        if result.x:
            tight_rank(program, result.x)
            assert all(value.denominator == 1 for value in result.x)
        statuses.add(result.status)
    return statuses


@pytest.mark.parametrize(
    "shape", [([1], 1, 7, 9), ([2], 1, 6), ([1, 1], 3, 3), ([2, 1], 4, 2), ([1, 1, 1], 2, 2)]
)
def test_proximity_agrees_with_brute_force(shape):
    assert agree(theory.solve_by_proximity, shape, 40) >= {"optimal"}


@pytest.mark.parametrize("shape", [([1, 1], 3, 3), ([1, 1, 1], 2, 2), ([2, 1], 3, 2)])
def test_proximity_nests(shape):
    assert "optimal" in agree(partial(theory.solve_by_proximity, nested=True), shape, 10)


@pytest.mark.parametrize("solver", SOLVERS)
def test_ranges_wider_than_the_first_window(solver):
    assert agree(solver, ([2], 1, 3, 5), 60, span=20) == {"optimal", "infeasible"}


@pytest.mark.parametrize("shape", [([1, 2], 3, 2), ([2, 1], 4, 2), ([1, 1, 1], 2, 2), ([4], 1, 3)])
def test_enumeration_agrees_with_brute_force(shape):
    assert agree(theory.solve_by_enumeration, shape, 50, True, span=4) == {"optimal", "infeasible"}


def test_enumeration_with_the_published_relaxation():
    assert "optimal" in agree(partial(theory.solve_by_enumeration, nested=True), ([1, 1], 3, 2), 15, True, 5)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("shape", [([1], 1, 3), ([2], 1, 3, 2)])
def test_columns_without_bounds(solver, shape):
    statuses = set()
    for seed in range(40):
        rng = np.random.default_rng(seed)
        program = random_program(rng, tree_matrix(rng, *shape), True, open_share=0.5)
        expected = brute_force(program, reach=35)
        if expected[0] == "optimal" and relaxation_by_highs(program)[0] == "unbounded":
            expected = ("unbounded", None)
        result = solver(program)
        assert (result.status, result.objective) == expected, seed
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_unbounded_relaxation_without_integer_points(solver):
    odd_and_even = Program([-1, 0, 0], [[1, -2, 0], [1, 0, -2]], [0, 1], [0, 1], integer=True)
    assert solver(odd_and_even).status == "infeasible"


@pytest.mark.parametrize(
    ("solver", "family", "size"),
    [(SOLVERS[0], "coupons", 60), (SOLVERS[0], "plants", 3), (SOLVERS[1], "stages", 8)],
)
def test_workloads_agree_with_highs(solver, family, size):
    program = generate(family, size)
    assert solver(program).objective == solve(program, method="highs").objective


@pytest.mark.parametrize("seed", range(15))
def test_the_hull_relaxation_is_the_program_over_all_points_of_the_bricks(seed):
    rng = np.random.default_rng(seed)
    bricks = [
        Program([0] * 3, rng.integers(2, 6, (1, 3)), row_upper=9, upper=3, integer=True) for _ in range(8)
    ]
    linking, cost = rng.integers(1, 4, (2, 8, 3)), rng.integers(-3, 0, (8, 3))
    own = np.einsum("ij,ik->ijk", np.eye(8), [brick.matrix.toarray()[0] for brick in bricks]).reshape(8, -1)
    matrix = np.vstack([linking.reshape(2, -1), own])
    program = Program(cost.ravel(), matrix, row_upper=[25, 27] + [9] * 8, upper=3, integer=True)
    points = [(k, x) for k, brick in enumerate(bricks) for x in feasible_points(brick)]
    loads, shares = np.array([linking[:, k] @ x for k, x in points]).T, np.eye(8)[:, [k for k, _ in points]]
    expected = linprog([cost[k] @ x for k, x in points], loads, [25, 27], shares, np.ones(8))
    result = theory.solve_hull_relaxation(program)
    assert float(result.objective) == pytest.approx(expected.fun)
    parts = np.array(result.x).reshape(8, 3)
    assert sum(any(value.denominator > 1 for value in part) for part in parts) <= 2
    for brick, part in zip(bricks, parts, strict=True):
        graver_norm = (
            np.abs(theory.graver_basis(np.append(brick.matrix.toarray(), 1)[None])).sum(axis=1).max()
        )
        assert np.abs(part - theory.nearby_integer_point(brick, part)).sum() <= 4 * graver_norm


def test_the_nearby_point_stays_on_the_face():
    triangle = Program([0, 0], [[2, 5]], row_upper=10, integer=True)
    assert theory.nearby_integer_point(triangle, [2, Fraction(6, 5)]) == (0, 2)  # (2, 1) is nearer
    assert theory.nearby_integer_point(triangle, [2, Fraction(11, 10)]) == (2, 1)
    with pytest.raises(InputError, match="not in the brick's integer hull"):
        theory.nearby_integer_point(triangle, [2, 2])


@pytest.mark.parametrize("n", [3, 9, 41])
def test_the_plain_relaxation_is_far_and_the_hull_is_near(n):
    program = theory.far_relaxation(n)
    optimum = np.array(theory.solve_by_proximity(program).x)
    assert optimum[-1] == n - 1
    assert np.abs(optimum - theory.solve_parametric(program).x).max() == 3 * (n - 1) // 2
    assert np.abs(optimum - theory.solve_hull_relaxation(program).x).sum() == 0


def test_bounds_hold_on_knapsacks():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        weights = rng.integers(1, 4, (1, 3))
        program = Program(rng.permutation([101, 137, 171]), weights, 30, 30, integer=True)
        optimum = np.array(theory.solve_by_enumeration(program).x)
        distance = np.abs(optimum - theory.solve_hull_relaxation(program).x)
        assert distance.sum() <= theory.hull_proximity_bound(1, 3, 1)
        assert distance.max() <= theory.column_proximity_bound(weights)


@pytest.mark.parametrize(
    ("program", "objective"),
    [
        (Program([1, 1], [[2, 2]], 3, 3, integer=True), Fraction(3, 2)),
        (Program([-1, -1], [[2, 2]], row_upper=3, integer=True), Fraction(-3, 2)),
        (Program([-1, -1], [[2, 2]], row_upper=9, upper=1.5, integer=True), -2),
        (Program([1, 1], [[0.5, 0.25]], 0.1, integer=True), Fraction(1, 5)),
    ],
)
def test_the_hull_relaxation_rounds_bounds_but_no_linking_row(program, objective):
    assert theory.solve_hull_relaxation(program).objective == objective


@pytest.mark.parametrize("seed", range(2))
def test_the_hull_relaxation_prices_all_of_four_linking_rows(seed):
    rng = np.random.default_rng(seed)
    program = Program(-rng.integers(1, 9, 3), rng.integers(1, 6, (4, 3)), row_upper=7, upper=2, integer=True)
    expected = relaxation_by_highs(program)[1]
    assert float(theory.solve_hull_relaxation(program).objective) == pytest.approx(expected)


def test_enumeration_on_a_hundred_scenarios_agrees_with_a_table_of_all_first_stages():
    program = machines([100], np.random.default_rng(0))
    purchases = np.array(list(np.ndindex(31, 31)))
    capacity, costs = purchases @ [3, 7], purchases @ program.cost.reshape(-1, 2).T
    first, *later = program.row_lower
    total = np.where(capacity >= first, costs[:, 0], np.inf)
    for demand, cost in zip(later, costs.T[1:], strict=True):
        total += np.where(capacity[:, None] + capacity >= demand, cost, np.inf).min(axis=1)
    assert theory.solve_by_enumeration(program).objective == total.min()


def test_the_relaxation_of_a_four_stage_tree():
    program = generate("stages", 8)
    assert float(theory.solve_parametric(program).objective) == pytest.approx(relaxation_by_highs(program)[1])

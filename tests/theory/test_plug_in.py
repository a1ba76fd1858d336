import math
from fractions import Fraction

import numpy as np
import pytest

from brickwork import InputError, Program, theory
from tests.theory.programs import relaxation_by_highs, tight_rank


def cheapest_two(cost):
    """The polytope 0 <= x <= 1, sum(x) = 2, by sorting."""
    chosen = sorted(range(len(cost)), key=cost.__getitem__)[:2]
    return [int(k in chosen) for k in range(len(cost))]


def cube(cost):
    return [int(sign < 0) for sign in theory.Symbolic.signs(cost)]


@pytest.mark.parametrize("rows", [0, 1, 2])
@pytest.mark.parametrize("solver", [cheapest_two, cube])
def test_own_solvers_give_an_optimal_vertex(solver, rows):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        cost, linking = rng.integers(-1, 2, (4, 3)), rng.integers(-1, 3, (4, rows, 3))
        target = rng.integers(0, 9, rows)
        result = theory.parametric_search(map(theory.Block, cost, linking, [solver] * 4), target)
        own = np.kron(np.eye(4), np.ones(3))[: 4 * (solver is cheapest_two)]
        ends = np.r_[target, [2] * len(own)]
        program = Program(cost.ravel(), np.vstack([np.hstack(linking), own]), ends, ends, upper=1)
        status, value = relaxation_by_highs(program)
        assert result.status == status, seed
        if result.x:
            assert float(result.objective) == pytest.approx(value), seed
            assert tight_rank(program, result.x) == 12, seed


@pytest.mark.parametrize(
    "use", [float, int, round, hash, math.sqrt, lambda c: c * c, lambda c: 1 / c, lambda c: c / c]
)
def test_a_solver_that_is_not_linear_is_stopped(use):
    with pytest.raises(TypeError):
        theory.parametric_search([theory.Block([1], [[1]], lambda cost: [use(cost[0])])], [0])


def test_linear_arithmetic_is_exact():
    def solver(cost):
        a, b = cost
        assert np.float64(2) * a - b / 2 + Fraction(1, 2) == 7 + 0.1 * b + abs(-b) / 10
        assert max(a, b) < math.inf
        return [0, 0]

    assert theory.parametric_search([theory.Block([3, -1], np.zeros((0, 2)), solver)], []).status == "optimal"


def test_a_wrong_solution_is_named():
    with pytest.raises(InputError, match="solution of block 0 has 2 entries"):
        theory.parametric_search([theory.Block([1], [[1]], lambda cost: [0, 0])], [0])


def located(normals, offsets, point):
    queries = []

    def oracle(normal, offset):
        queries.append(normal)
        return sum(a * int(x) for a, x in zip(normal, point, strict=True)) - offset

    assert (
        theory.multidimensional_search(normals, offsets, oracle)
        == np.sign(normals @ point - offsets).tolist()
    )
    return len(queries)


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_search_with_zero_coefficients_equal_slopes_and_hits(dimension):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        count = rng.integers(1, 40)
        located(
            rng.integers(-2, 3, (count, dimension)),
            rng.integers(-3, 4, count),
            rng.integers(-1, 2, dimension),
        )


@pytest.mark.parametrize(("dimension", "factor"), [(1, 1.1), (2, 20)])
def test_queries_are_logarithmic(dimension, factor):
    rng = np.random.default_rng(0)
    normals, offsets = rng.integers(-99, 100, (2048, dimension)), rng.integers(-9999, 9999, 2048)
    assert located(normals, offsets, rng.integers(-50, 50, dimension)) <= factor * 11

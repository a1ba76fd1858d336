from collections import Counter
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

from benchmarks.workloads.programs import generate
from brickwork import InputError, Program, theory
from brickwork.theory.exact.program import exact_program
from brickwork.theory.exact.rounds import Meter
from brickwork.theory.exact.simplex import simplex
from brickwork.theory.linear import nesting
from tests.theory.programs import random_program, relaxation_by_highs, tight_rank, tree_matrix


def agree(solve, shape, count, transposed=False):
    statuses = Counter()
    for seed in range(count):
        rng = np.random.default_rng(seed)
        matrix = tree_matrix(rng, *shape)
        program = random_program(rng, matrix.T if transposed else matrix, False, rng.choice([0, 0.3, 0.8]))
        result, (status, value) = solve(program), relaxation_by_highs(program)
        statuses[status] += 1
        assert result.status == status, seed
        if status == "optimal":
            assert float(result.objective) == pytest.approx(value, abs=1e-7), seed
            assert result.objective == 2 + sum(
                int(c) * x for c, x in zip(program.cost, result.x, strict=True)
            )
            rank = tight_rank(program, result.x)
            assert rank == len(result.x) or np.isinf(program.lower).any(), seed
    return set(statuses)


def test_agrees_with_highs_at_a_vertex():
    shapes = [
        (([1], 1, 5), 100),
        (([2], 1, 5), 35),
        (([3], 1, 5), 5),
        (([1, 2], 3, 3), 45),
        (([2, 1], 4, 2), 15),
    ]
    statuses = set().union(*(agree(theory.solve_parametric, shape, count) for shape, count in shapes))
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("shape", [([1, 1], 3, 3), ([1, 1, 1], 2, 2), ([2, 1], 3, 2), ([1, 2], 2, 3)])
def test_nests(shape):
    assert "optimal" in agree(lambda program: theory.solve_parametric(program, nested=True), shape, 6)


def test_many_rows():
    assert "optimal" in agree(theory.solve_parametric, ([6], 1, 8), 8)
    matrix = np.random.default_rng(0).integers(1, 6, (4, 5))
    program = Program([5, 7, 6, 8, 4], matrix, row_upper=[20, 21, 19, 22], upper=3, maximize=True)
    value = float(theory.solve_parametric(program, nested=True).objective)
    assert value == pytest.approx(relaxation_by_highs(program)[1])


def test_through_the_dual():
    shapes = [(([1, 1], 2, 1), 170), (([1, 1], 3, 2), 20), (([2, 1], 3, 2), 5), (([1, 1, 1], 2, 2), 5)]
    statuses = set().union(*(agree(theory.solve_through_dual, shape, count, True) for shape, count in shapes))
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_nested_through_the_dual():
    assert "optimal" in agree(lambda p: theory.solve_through_dual(p, nested=True), ([1, 1], 3, 2), 10, True)


def test_the_simplex_method_does_not_cycle_on_beales_example():
    rows = [[0.25, -60, -0.04, 9], [0.5, -90, -0.02, 3], [0, 0, 1, 0]]
    program = exact_program(Program([-0.75, 150, -0.02, 6], rows, row_upper=[0, 0, 1]))
    assert Meter().run(simplex(program)) == (Fraction(1, 25), 0, 1, 0)


def test_decimals_are_read_as_written():
    program = Program([1, 1], [[0.1, 0.2]], 0.3, 0.3, upper=1)
    assert theory.solve_parametric(program).x == (1, 1)


def test_rounds_grow_far_slower_than_the_bricks():
    small, large = (theory.solve_parametric(generate("coupons", n)) for n in (20, 320))
    assert small.rounds < large.rounds < 4 * small.rounds
    assert large.operations > 16 * small.operations


def test_deep_programs_are_refused():
    rng = np.random.default_rng(0)
    with pytest.raises(InputError, match="out of reach"):
        theory.solve_parametric(Program(np.ones(40), rng.integers(1, 9, (30, 40)), row_lower=5))


def test_six_nested_prices():
    rows = [[1, -2, -2, 3, -3, 3], [-2, -2, 0, 0, 0, 0], [0, 0, -2, 3, 0, 0], [0, 0, 0, 0, 1, -2]]
    bounds = {"lower": [-2, 0, 0, -1, -2, 0], "upper": [0, 3, 1, 0, -1, 0]}
    program = Program(
        [-2, 3, -5, -3, 3, 2], rows, [1, 0, -1, -1], [1, *[np.inf] * 3], **bounds, maximize=True
    )
    result = theory.solve_through_dual(program, nested=True)
    assert result.objective == relaxation_by_highs(program)[1] == 1
    assert result.operations < 10**6


def test_searches_that_reuse_their_samples(monkeypatch):
    monkeypatch.setattr(nesting, "MANY_PRICES", 1)
    shapes = [(([2], 1, 4), 40), (([4], 1, 5), 10), (([1, 2], 2, 3), 10)]
    solve = partial(theory.solve_parametric, nested=True)
    assert set().union(*(agree(solve, *shape) for shape in shapes)) == {"optimal", "infeasible", "unbounded"}

import numpy as np
import pytest
from scipy import sparse

from brickwork import Program, solve
from brickwork.model.divisibility import indivisible
from brickwork.model.lattice import echelon_basis, reduced

INF = np.inf
PARITY = np.array([[6, 0, -1], [0, 9, 1]])


def free(matrix, lower, upper=None, integer=True):
    upper = lower if upper is None else upper
    return Program(np.zeros(np.shape(matrix)[1]), matrix, lower, upper, -INF, INF, integer)


@pytest.mark.parametrize("method", ["auto", "blocks", "highs"])
@pytest.mark.parametrize(
    "program",
    [
        free(PARITY, [0, 14]),
        free(PARITY, [0, 14], integer=[1, 1, 0]),
        free(PARITY * 0.05, [0, 0.7]),
        free(np.vstack([PARITY, -2 * PARITY]), -INF, [0, 14, 0, -28]),
        free(PARITY, [0, 13], [0, 14]),
        Program([0, 1, 1], [[4, -6, 1]], 2, 2, [-INF, -INF, 1], [INF, INF, 1], [1, 1, 0]),
    ],
    ids=[
        "whole",
        "through a continuous column",
        "decimals",
        "pairs of inequalities",
        "range",
        "fixed column",
    ],
)
def test_it_ends_where_branching_would_not(program, method):
    result = solve(program, method=method, time_limit=20)
    assert (result.status, result.method) == ("infeasible", "divisibility")


def test_one_brick_among_thousands_is_enough():
    targets = np.tile([0, 15], 3000)
    matrix = sparse.vstack([sparse.kron(sparse.eye_array(3000), PARITY), np.ones((1, 9000))])
    assert not indivisible(free(matrix, np.append(targets, 3000 * 8 + 19)))
    targets[4001] = 14
    assert indivisible(free(matrix, np.append(targets, 3000 * 8 + 19)))


def test_it_agrees_with_the_hermite_form():
    verdicts = set()
    for seed in range(400):
        rng = np.random.default_rng(seed)
        shape = rng.integers(1, 6), rng.integers(2, 8)
        matrix = rng.integers(-9, 10, shape) * rng.choice([0, 1, 1, 2, 3], shape)
        matrix[:, 0] += ~matrix.any(axis=1)
        target = rng.integers(-20, 20, shape[0])
        rest = target.tolist()
        for place, vector in echelon_basis(matrix.T.tolist()).items():
            rest = reduced(rest, vector, place)
        verdicts.add(any(rest))
        assert indivisible(free(matrix, target)) == any(rest)
    assert verdicts == {True, False}


def test_no_program_with_a_solution_is_refuted():
    for seed in range(400):
        rng = np.random.default_rng(seed)
        rows, columns = rng.integers(1, 7, 2)
        matrix = rng.integers(-9, 10, (rows, columns)) * rng.choice([1, 2, 0.1, 0.333333, 1 / 3], (rows, 1))
        integer = rng.random(columns) < 0.7
        x = rng.integers(-50, 50, columns) + rng.random(columns) * ~integer
        activity = matrix @ x + rng.uniform(-9e-7, 9e-7, rows)
        below, above = rng.choice([0, 0, 0, 0.4, 3, INF], (2, rows))
        assert not indivisible(free(matrix, activity - below, activity + above, integer))

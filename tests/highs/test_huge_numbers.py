import math
from itertools import product

import numpy as np
import pytest

import brickwork
from brickwork import Program
from brickwork.highs import few_points
from brickwork.highs.shrinking import with_shrunk_rows

COLUMNS = 5
POINTS = np.array(list(product(range(-1, 2), repeat=COLUMNS)))


def nearly_tied(seed):
    """Rows whose entries differ in their last digits, with sums that a double still holds."""
    rng = np.random.default_rng(seed)
    shape = (rng.integers(1, 4), COLUMNS)
    matrix = rng.integers(-1, 3, shape) * 2 ** rng.integers(24, 49) + rng.integers(-4, 10, shape)
    middle = matrix @ rng.choice(POINTS) + rng.integers(-1, 2, len(matrix))
    below, above = rng.choice([0, 0.5, 3, 2.0**30, math.inf], (2, len(matrix)))
    return Program(rng.integers(-9, 10, COLUMNS), matrix, middle - below, middle + above, -1, 1, True)


def feasible(program):
    activity = POINTS @ program.matrix.toarray().astype(np.int64).T
    return ((activity >= program.row_lower) & (activity <= program.row_upper)).all(axis=1)


def test_shrunk_rows_are_small_and_keep_the_same_points():
    for seed in range(300):
        program = nearly_tied(seed)
        shrunk = with_shrunk_rows(program)
        assert (feasible(shrunk) == feasible(program)).all(), seed
    pair = Program([1, 1], [[2**50 + 3, 2**50 - 1]], -math.inf, 2**50, 0, 1, True)
    assert abs(with_shrunk_rows(pair).matrix).max() < 20


@pytest.mark.parametrize("changes", [{"integer": [True, False]}, {"upper": [1, math.inf]}])
def test_rows_of_continuous_or_unbounded_columns_stay(changes):
    options = {"lower": 0, "upper": 1, "integer": True} | changes
    program = Program([1, 1], [[2**40 + 3, 2**40 - 1]], -math.inf, 2**40, **options)
    assert (with_shrunk_rows(program).matrix != program.matrix).nnz == 0


@pytest.mark.parametrize("work", [0, few_points.MOST_WORK], ids=["by HiGHS", "by trying all"])
def test_optima_of_nearly_tied_rows(monkeypatch, work):
    monkeypatch.setattr(few_points, "MOST_WORK", work)
    for seed in range(60):
        program = nearly_tied(seed)
        result = brickwork.solve(program, gap=0, method="highs")
        assert result.objective == min(POINTS[feasible(program)] @ program.cost, default=None), seed
        assert result.status == ("infeasible" if result.objective is None else "optimal"), seed


def test_equations_over_integers_near_a_million_keep_their_optimum():
    rows = [[3, 1, 3, 3, 1, 3, 2, 2, 3], [1, 3, 2, 1, 2, 3, 1, 2, 1], *np.kron(np.eye(3), np.ones(3))]
    matrix = np.array(rows) * ([[1] * 9] * 2 + [[3, 2, 1, 3, 2, 3, 3, 2, 2]] * 3)
    totals = [8450061, 7640043, 1490016, 4760021, 3050018]
    program = Program([76, 44, 91, 71, 52, 10, 42, 78, 10], matrix, totals, totals, 0, 1000006, True)
    assert brickwork.solve(program, method="highs").objective == 114810666

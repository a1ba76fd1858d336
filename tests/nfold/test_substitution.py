"""Slack, copy and total columns change neither the optimum nor the path to it."""

import numpy as np
import pytest
from scipy import sparse

import brickwork
from benchmarks.workloads.programs import generate
from brickwork import Program
from brickwork.structure.detection import detect
from tests.nfold import programs as made


def with_totals(program, rows, integer=False):
    """Each of these rows becomes an equation for a new column, which takes over its limits."""
    totals = -sparse.eye_array(len(program.row_lower), format="csr")[:, rows]
    row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
    row_lower[rows] = row_upper[rows] = 0
    return Program(
        np.append(program.cost, np.zeros(len(rows))),
        sparse.hstack([program.matrix, totals]),
        row_lower,
        row_upper,
        np.append(program.lower, program.row_lower[rows]),
        np.append(program.upper, program.row_upper[rows]),
        np.append(program.integer, [integer] * len(rows)),
        offset=program.offset,
    )


def with_row(program, entries, lower, upper):
    matrix = sparse.vstack([program.matrix, [entries]])
    limits = np.append(program.row_lower, lower), np.append(program.row_upper, upper)
    return Program(program.cost, matrix, *limits, program.lower, program.upper, program.integer)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("family", ["plants", "regions"])
def test_a_column_for_every_rows_total(family, integer):
    plain = generate(family, 500)
    expected = brickwork.solve(plain)
    result = brickwork.solve(with_totals(plain, np.flatnonzero(np.isinf(plain.row_lower)), integer), gap=0)
    assert (result.status, result.objective) == ("optimal", expected.objective)
    assert "highs" not in result.method
    assert result.prices == pytest.approx(expected.prices)


def test_one_budget_over_several_totals():
    plain = generate("coupons3", 2_000)
    rows = detect(plain).linking_rows
    budget = plain.row_upper[rows].sum()
    plain.row_upper[rows] = np.inf
    expected = brickwork.solve(with_row(plain, plain.matrix[rows].sum(axis=0), -np.inf, budget))
    last_three = np.arange(len(plain.cost) + 3) >= len(plain.cost)
    result = brickwork.solve(with_row(with_totals(plain, rows), last_three * 1.0, -np.inf, budget))
    assert (result.status, result.objective, result.method) == ("optimal", expected.objective, "n-fold")
    (price,) = expected.prices.values()
    assert list(result.prices.values()) == pytest.approx([price] * len(result.prices))


def test_random_programs_with_totals_agree_with_brute_force():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        plain, row_blocks = made.random_program(rng, [made.small, made.choice, made.real], 3, 2)
        program = with_totals(plain, np.flatnonzero(rng.random(len(row_blocks)) < 0.6))
        result = brickwork.solve(program, gap=0)
        optimum = made.brute_force(plain)
        assert result.status == ("optimal" if optimum < np.inf else "infeasible"), seed
        assert optimum == np.inf or result.objective == pytest.approx(optimum, abs=1e-6), seed

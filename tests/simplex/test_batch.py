"""The native solver against HiGHS."""

import math
from collections import Counter

import numpy as np
import pytest
from scipy import sparse

from brickwork import Program
from brickwork._kernels import Workers
from brickwork.model.checker import check
from brickwork.search.rays import is_improving_ray, ray_program
from brickwork.simplex.batch import Batch, solve_small
from tests.nfold.programs import highs_optimum, limits_around

WORKERS = Workers(2)
ONLY = np.zeros(1, np.int64)


def random_program(rng, most_rows, whole_share):
    """With ties, free columns, equations, repeated rows and rows of one entry."""
    rows, columns = rng.integers(1, most_rows), rng.integers(1, 2 * most_rows)
    matrix = rng.integers(-4, 7, (rows, columns)) * (
        rng.random((rows, columns)) < rng.uniform(1, 6) / columns
    )
    matrix = matrix[rng.integers(rows, size=rows)] if rng.random() < 0.2 else matrix
    matrix = matrix * rng.choice([1, 1, 0.1, rng.uniform(0.01, 300)], (rows, 1))
    integer, inside = rng.random(columns) < whole_share, rng.integers(-2, 4, columns)
    endless = np.where(integer, 3, rng.choice([3, np.inf]))
    lower, upper = (
        inside + sign * np.where(rng.random(columns) < 0.2, endless, rng.integers(0, 3, columns))
        for sign in (-1, 1)
    )
    activity = matrix @ inside + (rng.random() < 0.15) * rng.integers(-3, 4, rows)
    cost = (
        rng.integers(-5, 6, columns) * rng.choice([1, rng.uniform(1e-3, 1e4)]) * (rng.random(columns) < 0.8)
    )
    return Program(cost, matrix, *limits_around(rng, activity), lower, upper, integer)


def batch_of(program):
    return Batch.of(program, np.array([0, len(program.cost)]), np.array([0, len(program.row_lower)]), WORKERS)


@pytest.mark.parametrize(("count", "most_rows", "whole_share"), [(300, 8, 0), (60, 120, 0), (200, 9, 0.7)])
def test_optima_hold_from_any_basis_as_costs_change(count, most_rows, whole_share):
    outcomes = Counter()
    for seed in range(count):
        rng = np.random.default_rng(seed)
        program = random_program(rng, most_rows, whole_share)
        batch = batch_of(program)
        for _ in range(2):
            optimum, found = highs_optimum(program), batch.solve(ONLY, 10**6, from_last=True)
            if found.rays.nnz:
                ray = found.rays.toarray()[0]
                assert is_improving_ray(ray_program(program), ray / np.abs(ray).max()), seed
                assert optimum in (-math.inf, math.inf), seed
            elif optimum is not None:
                assert [*found.bound, *found.value] == pytest.approx([optimum] * 2, rel=1e-7, abs=1e-6), seed
                assert optimum == math.inf or check(program, batch.solution(), found.value[0]).accepted, seed
            outcomes[optimum if optimum is None or math.isinf(optimum) else 0] += 1
            program = program._with(cost=program.cost + rng.normal(size=len(program.cost)))
            batch.set_data(program)
    assert min(outcomes[0], outcomes[math.inf], outcomes[-math.inf]) > 0


def test_programs_with_the_same_entries_share_a_matrix():
    matrix = sparse.hstack([np.arange(1.0, 41)[:, None], sparse.kron(sparse.eye_array(20), [[1, 2], [3, 1]])])
    program = Program(np.ones(41), matrix, row_lower=np.arange(40))
    assert Batch.of(program, np.arange(1, 42, 2), np.arange(0, 41, 2), WORKERS).kernel.matrices == 1


def test_a_cutoff_below_the_optimum_is_the_bound():
    program = Program([-10, -13, -7], [[4, 6, 3]], row_upper=9, upper=1, integer=True, offset=1)
    assert solve_small(program, WORKERS, 100, cutoff=-19) == (-19, None)
    bound, x = solve_small(program, WORKERS, 100)
    assert (bound, x.tolist()) == (-19, [0, 1, 1])

"""Lemma 2.7 and Theorem 3.7 by their proofs."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from brickwork import InputError, Program, theory
from brickwork.theory.lattice import sums
from tests.theory.programs import feasible_points


def least_face(points, x):
    """The points that have weight in some mixture that gives x, by HiGHS."""
    rows, ends = np.vstack([points.T, np.ones(len(points))]), [*map(float, x), 1]
    return points[[linprog(-unit, A_eq=rows, b_eq=ends).fun < -1e-7 for unit in np.eye(len(points))]]


def test_the_descent_stays_on_the_least_face_and_within_the_bound():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        row = rng.integers(2, 8, 3)
        brick = Program([0] * 3, [row], row_upper=rng.integers(8, 16), upper=3, integer=True)
        points, weights = feasible_points(brick), rng.integers(1, 9, rng.integers(2, 5))
        x = [Fraction(int(a), int(weights.sum())) for a in weights @ rng.choice(points, len(weights))]
        steps = []
        near = theory.nearby_integer_point(brick, x, method="descent", trace=steps.append)
        face = least_face(points, x)
        dimension = np.linalg.matrix_rank(face - face[0])
        norm = np.abs(theory.graver_basis([[*row, 1]])).sum(axis=1).max()
        assert list(near) in face.tolist(), seed
        assert np.abs(np.subtract(near, x)).sum() <= dimension**2 * norm
        assert all(step.values["elements"] <= dimension - k for k, step in enumerate(steps))


def test_rounding_that_leaves_the_hull_descends_to_an_edge():
    brick, steps = Program([0, 0], [[5, 4], [3, 4]], row_upper=[27, 16], upper=12, integer=True), []
    near = theory.nearby_integer_point(
        brick, [Fraction(10, 7), Fraction(20, 7)], method="descent", trace=steps.append
    )
    assert [(step.values["elements"], step.values["inside"]) for step in steps] == [(2, False), (1, True)]
    assert list(near) in least_face(feasible_points(brick), steps[1].values["x"]).tolist()


@pytest.mark.parametrize("limit", [10**6, 10**30])
def test_a_brick_too_large_to_list(limit):
    brick = Program([0, 0], [[2, 5]], row_upper=limit, integer=True)
    on_edge = [Fraction(limit, 4) + Fraction(5, 3), Fraction(limit, 10) - Fraction(2, 3)]
    near = theory.nearby_integer_point(brick, on_edge)
    assert 2 * near[0] + 5 * near[1] == limit
    assert np.abs(np.subtract(near, on_edge)).sum() <= 7


def test_a_brick_without_bounds():
    wedge = Program([0, 0], [[3, -2]], row_lower=1, integer=True)
    assert theory.nearby_integer_point(wedge, [102, 152.5]) in [(101, 151), (103, 154)]
    for outside in ([0.5, 0], [0, 0]):
        with pytest.raises(InputError, match="not in the brick's integer hull"):
            theory.nearby_integer_point(wedge, outside)


def nearly_equal(rng, dimension, length):
    """Three multisets with entries up to 2, whose totals differ by at most 1."""
    multisets = [rng.choice(rng.integers(-1, 3, (4, dimension)), length) for _ in range(3)]
    target = max(np.abs(vectors.sum(axis=0)).max() for vectors in multisets) + 1
    filled = []
    for vectors in multisets:
        halves = (target - vectors.sum(axis=0)) // 2
        filled.append(np.vstack([vectors, np.repeat(2 * np.eye(dimension, dtype=int), halves, axis=0)]))
    return filled


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_cones_give_a_short_common_sum(dimension):
    for seed in range(6):
        multisets = nearly_equal(np.random.default_rng(seed), dimension, 600)
        total, chosen = theory.common_sum(multisets, method="cones")
        assert 0 < max(map(abs, total)) <= theory.common_sum_bound(dimension, 2)
        for vectors, positions in zip(multisets, chosen, strict=True):
            assert len(set(positions)) == len(positions)
            assert tuple(vectors[positions].sum(axis=0)) == total


def test_the_cones_never_claim_that_there_is_no_sum():
    for multisets in ([[[2]], [[3]]], [[[1], [-1]], [[2], [-2]]], [[[1]], []]):
        with pytest.raises(InputError, match="too short"):
            theory.common_sum(multisets, method="cones")


def test_the_cones_take_over_from_tables_that_overflow(monkeypatch):
    monkeypatch.setattr(sums, "MOST_SUMS", 1)
    assert theory.common_sum([[[2]] * 60, [[3]] * 40])[0] == (6,)


def test_bad_options():
    with pytest.raises(InputError, match="method must be"):
        theory.common_sum([[[1]]], method="descent")
    with pytest.raises(InputError, match="method must be"):
        theory.nearby_integer_point(Program([0], [[1]], integer=True), [0], method="cones")
    with pytest.raises(InputError, match="trace must be"):
        theory.common_sum([[[1]]], trace=True)

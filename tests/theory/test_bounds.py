"""Towers, the bounds of §3.4, and the measured proximity that they must exceed."""

import doctest
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from importlib import import_module
from itertools import combinations, product

import numpy as np
import pytest

from brickwork import InputError, Program, theory
from brickwork.theory import Tower
from brickwork.theory.exact import towers
from tests.theory.programs import feasible_points, tree_matrix


@pytest.mark.parametrize(
    "module", ["exact.towers", "exact.trace", "lattice.sums", "multistage.bounds", "theorems"]
)
def test_docstrings(module):
    outcome = doctest.testmod(import_module(f"brickwork.theory.{module}"))
    assert outcome.attempted
    assert not outcome.failed


def test_towers_compare_as_their_integers_do():
    known = [(Tower(b, e), b**e) for b, e in product([2, 3, 4, 8, 9, 10], [1, 2, 3, 6, 8, 256, 512])]
    known += [(Tower(2, Tower(2, e)), 2**2**e) for e in (1, 3, 9)] + [
        (Tower(2, Tower(2, Tower(2, 3))), 2**256)
    ]
    for (first, a), (second, b) in product(known, repeat=2):
        assert (first < second, first == second, first >= second) == (a < b, a == b, a >= b)
        assert (first < b, b == first, b + 1 > first, Fraction(b, 3) < first) == (
            a < b,
            a == b,
            b >= a,
            b < 3 * a,
        )
    assert all(int(tower) == value and hash(tower) == hash(value) for tower, value in known)


def test_towers_that_no_machine_could_expand():
    rising = [1e308, Tower(2, 10**50), Tower(3, 10**50), Tower(3, 10**50 + 1), Tower(99, 2**255)]
    rising += [Tower(2, Tower(2, 300)), Tower(2, Tower(2, 600)), Tower(2, Tower(2, Tower(2, 10))), math.inf]
    assert all(a < b and b > a and a != b for a, b in combinations(rising, 2))
    assert Tower(4, 2**255) == Tower(2, Tower(2, 256))
    assert pickle.loads(pickle.dumps(rising)) == rising
    with pytest.raises(OverflowError):
        int(rising[1])
    for arguments in [(1, 5), (2, 0), (2.0, 3), (3, Tower(2, 5)), (2, 2**300)]:
        with pytest.raises(InputError):
            Tower(*arguments)


def test_arithmetic_rounds_only_up(monkeypatch):
    monkeypatch.setattr(towers, "MOST_BITS", 8)  # so that true values can be held beside the towers
    for a, b, c in product([1, 2, 7, 300], [1, 3, 20, 300], [1, 5, 1000]):
        large = towers.power(a, b)
        assert large >= a**b
        assert towers.product(large, c, towers.power(c, b)) >= a**b * c * c**b
        assert towers.power(large, c) >= a ** (b * c)


def test_long_bounds_print_and_stay_integers():
    bounds = theory.graver_norm_bounds(np.ones((14, 15), int))
    assert "3**16383" in str(bounds)
    assert bounds["dual treedepth"] + 1 == 3**16383 + 1
    assert str(pickle.loads(pickle.dumps(bounds))) == str(bounds)
    deep = theory.graver_norm_bounds(np.ones((40, 41), int))
    assert deep["dual treedepth"] == Tower(3, 2**40 - 1)
    assert min(deep.values()) == 81**40
    assert str(theory.column_proximity_bound(np.ones((1, 2000), int))) == "2000**2001"
    assert "bits" in str(theory.hull_proximity_bound(2000, 9, 9))


def test_the_bounds_are_the_proofs_formulas():
    def f(d, entry):
        return 2 * d * (2 * entry + 1) ** d * 3 ** ((d * entry) ** d) * (d * entry) ** (d * d)

    assert theory.common_sum_bound(2, 3) == f(2, 3)
    assert f(3, 4) <= theory.common_sum_bound(3, 4) <= 4 * f(3, 4)
    assert theory.composition_bound(2, 3, 5) == 3 * 2 * 3 * 5 * f(2, 3)
    exact = 3 * 343 * 3**4 * f(1, 343)
    assert exact <= theory.two_stage_proximity_bound(1, 2, 1) <= 16 * exact
    for bound in (theory.multistage_proximity_bound, theory.primal_graver_bound):
        rising = [bound(depth, 2) for depth in (1, 2, 3, 4, 10, 200)]
        assert all(a < b and str(b) for a, b in combinations(rising, 2))
        with pytest.raises(InputError):
            bound(201, 1)
        with pytest.raises(InputError):
            bound(2, 0)


def test_theorem_1_5_holds():
    for seed in range(10):
        matrix = tree_matrix(np.random.default_rng(seed), [1, 1], 3, 1).T
        depth = theory.primal_treedepth(matrix).depth
        assert np.abs(theory.graver_basis(matrix)).max() <= theory.primal_graver_bound(depth, 3)


def by_definition(program, parts):
    """Def. 3.9 over the fractional solutions on a grid of 1/`parts`."""
    limits = (parts * side for side in (program.row_lower, program.row_upper, program.lower, program.upper))
    integers, worst = parts * feasible_points(program), 0
    for x in feasible_points(Program(program.cost, program.matrix, *limits)):
        away = integers - x
        between = ((away[:, None] * away >= 0) & (np.abs(away[:, None]) <= np.abs(away))).all(axis=2)
        worst = max(worst, np.where(between, np.abs(away).max(axis=1)[:, None], 10**6).min(axis=0).max())
    return Fraction(int(worst), parts)


def test_the_measured_proximity_is_the_limit_of_the_definition_on_grids():
    found = set()
    for seed in range(12):
        rng = np.random.default_rng(seed)
        matrix = rng.choice([-3, -2, -1, 1, 2, 3], (1, 3))
        level = matrix @ rng.integers(0, 4, 3)
        program = Program([0] * 3, matrix, level, level, upper=3, integer=True)
        measured = theory.measured_proximity(program)
        assert measured - Fraction(3, 18) <= by_definition(program, 18) <= measured, seed
        assert measured <= theory.column_proximity_bound(matrix)
        found.add(measured)
    assert len(found) > 3


def test_lemma_3_10_and_theorem_3_11_on_two_scenarios():
    for seed in range(6):
        rng = np.random.default_rng(seed)
        (a, b), (c, d) = parts = rng.integers(1, 4, (2, 2))
        matrix = np.array([[a, b, 0], [c, 0, d]])
        level = matrix @ rng.integers(1, 5, 3)
        program = Program(rng.permutation([-7, 2, 31]), matrix, level, level, integer=True)
        measured = theory.measured_proximity(program)
        relaxed, optimum = theory.solve_parametric(program).x, theory.solve_by_enumeration(program).x
        assert np.abs(np.subtract(relaxed, optimum)).max() <= measured
        own = (
            theory.measured_proximity(Program([0, 0], [row], end, end, integer=True))
            for row, end in zip(parts, level, strict=True)
        )
        assert measured <= theory.composition_bound(1, 3, max(1, math.ceil(max(own))))
        assert (
            measured <= theory.two_stage_proximity_bound(1, 1, 3) <= theory.multistage_proximity_bound(3, 3)
        )


def test_the_proximity_of_unusual_programs():
    assert theory.measured_proximity(Program([0, 0], [[2, 2]], 3, 3, integer=True)) == 0
    with_slack = Program([0] * 3, [[2, 3, 1]], 4, 4, integer=True)
    assert theory.measured_proximity(
        Program([0, 0], [[2, 3]], row_upper=4, integer=True)
    ) == theory.measured_proximity(with_slack)
    with pytest.raises(InputError, match="too many integer points"):
        theory.measured_proximity(Program([0, 0], [[1, -1]], 0, 0, integer=True))


def test_a_measured_proximity_serves_as_a_radius_and_in_a_composition():
    line = Program([3, 4], [[2, 3]], 13, 13, integer=True)
    measured = theory.measured_proximity(line)
    assert theory.solve_by_enumeration(line, radius=measured).objective == 18
    assert theory.composition_bound(1, 2, measured) == 1080 * math.ceil(measured)
    assert [theory.composition_bound(1, 2, near) for near in (0, Fraction(3, 2))] == [1080, 2160]
    cover = Program([5, 8], [[3, 5]], row_lower=11, integer=True)  # the relaxation has x = 0
    assert theory.solve_by_enumeration(cover, radius=Fraction(3, 2)).trace[-1].values["value"] == 2


def test_huge_bounds_fit_in_a_table():
    long = theory.graver_norm_bounds(np.ones((14, 15), int))["dual treedepth"]
    assert f"{long:>10}|{Tower(2, 302):<8}|" == "  3**16383|2**302  |"
    assert f"{long:x}" == f"{3**16383:x}"
    assert float(Tower(2, 302)) == 2.0**302
    assert Decimal("7.5") < Tower(2, 3) == Decimal(8) < Tower(2, Tower(2, 999)) < Decimal("inf")
    with pytest.raises(OverflowError):
        float(Tower(2, Tower(2, 999)))

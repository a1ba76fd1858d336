"""Numbers that floats cannot hold, and work that does not depend on their size."""

import dataclasses
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from benchmarks.theory_sizes import large_limits
from brickwork import Program, pack, solve, theory
from brickwork.model.derived import without_cost
from brickwork.theory.exact.program import exact_program
from brickwork.theory.exact.results import Watcher
from brickwork.theory.exact.rounds import Meter
from brickwork.theory.proximity import blocks
from brickwork.theory.proximity.nesting import proximity_ip
from tests.theory.programs import brute_force, random_program, tree_matrix

ODD = 2**53 + 1
THIRD = Fraction(1, 3)


@pytest.mark.parametrize(
    "solver", [theory.solve_parametric, theory.solve_by_proximity, theory.solve_by_enumeration]
)
@pytest.mark.parametrize(
    ("program", "objective"),
    [
        (Program([1], [[THIRD]], 1, 1, upper=3, integer=True), 3),
        (Program([1, 2], [[1, 1]], ODD, ODD, integer=True), ODD),
        (Program([1, 2], [[1, 1], [1, -1]], [ODD, -np.inf], integer=True), ODD),
        (Program([1, 1], [[1, 1]], lower=[10**30 + 1, 1.0], integer=True), 10**30 + 2),
        (Program([ODD, 2.0**53], [[1, 1]], 1, 1, integer=True, maximize=True, offset=THIRD), ODD + THIRD),
        (Program(np.array([ODD]), [[1]], Decimal(ODD), integer=True), ODD**2),
        (Program([1, 0], sparse.csr_array([[1, -ODD]]), 0, lower=1, integer=True), ODD),
        (Program([1], [[Fraction(1, 10**400)]], 1, integer=True), 10**400),
    ],
    ids=range(8),
)
def test_programs_keep_their_numbers(solver, program, objective):
    assert solver(program).objective == solver(pickle.loads(pickle.dumps(program))).objective == objective


def test_a_float_is_still_a_decimal_beside_the_fraction_that_equals_it():
    program = Program([0.1, Fraction(0.1)], [[1, 1]], lower=1, upper=1e30)
    assert theory.solve_parametric(program).objective == Fraction(1, 10) + Fraction(0.1)


def test_derived_programs():
    program = Program([THIRD], [[THIRD]], 1, 1, upper=3, integer=True, maximize=True)
    assert solve(program, method="proximity").objective == pytest.approx(1)
    assert theory.solve_by_proximity(without_cost(program)).objective == 0
    assert theory.solve_by_proximity(dataclasses.replace(program, matrix=[[1]], cost=[2])).objective == 2
    endless = Program([-1], [[1]], upper=10**30, integer=True)
    assert solve(endless, method="proximity").status == solve(endless).status == "unbounded"


@pytest.mark.parametrize(
    "weight",
    [
        [2**61, 2**60, 2**60 + 1],
        [2**61, 2.0**60, 2**60 + 1],
        [Fraction(2, 3), THIRD, THIRD + Fraction(1, 10**30)],
    ],
)
def test_weights_keep_their_numbers(weight):
    comb = [[0, 1, 4, 1], [1, 0, 1, 2], [3, 0, 3, 2]]
    assert theory.disjoint_segments(comb, weight, k=2).tolist() == [1, 2]
    assert theory.disjoint_rectangles(comb, weight, k=2, epsilon=1e-40).tolist() == [1, 2]
    assert pack(comb, weight, max_count=2, method="segments").chosen.tolist() == [1, 2]


def test_large_limits_agree_with_highs():
    for seed in range(16):
        program = large_limits(10**6, np.random.default_rng(seed), rows=1 + (seed > 13))
        result = theory.solve_by_proximity(program, nested=seed % 2)
        assert result.objective == solve(program, method="highs", gap=0).objective, seed


def test_the_work_does_not_depend_on_the_limits():
    programs = [large_limits(10**power, np.random.default_rng(5)) for power in (2, 10, 30)]
    counts = [theory.solve_by_proximity(program, nested=True).operations for program in programs]
    assert max(counts) <= 2 * min(counts)


@pytest.mark.parametrize("shape", [([1], 1, 3, 7), ([2], 1, 4, 4), ([1, 1], 2, 2, 4)])
def test_the_measured_radius_loses_no_optimum(shape, monkeypatch):
    monkeypatch.setattr(blocks, "MEASURED", 0)  # it then decides from the first pass on
    measured = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        program = random_program(rng, tree_matrix(rng, *shape), True, span=22)
        result = theory.solve_by_proximity(program, nested=True)
        assert (result.status, result.objective) == brute_force(program), seed
        measured += any(step.name == "radius" for step in result.trace)
    assert measured


@pytest.mark.parametrize(("seed", "objective"), [(28, 174145244), (112, 241564376), (175, 130286149)])
def test_cheap_moves_that_lead_nowhere_need_no_wide_tables(seed, objective):
    # In the last two, the cheapest path of remainders would take a column past its bound.
    result = theory.solve_by_proximity(large_limits(10**6, np.random.default_rng(seed), rows=2))
    assert result.objective == objective
    assert max(step.values["radius"] for step in result.trace if step.name == "tables") < 100


@pytest.mark.parametrize("shape", [([1], 1, 3, 7), ([2], 1, 4, 4), ([1, 1], 2, 2, 4)])
def test_the_remainders_bound_the_optimum(shape, monkeypatch):
    monkeypatch.setattr(blocks, "MEASURED", 0)
    monkeypatch.setattr(blocks, "BOUNDED", 0)
    raised = 0
    for seed in range(60):
        rng, bounds = np.random.default_rng(seed), []
        program = random_program(rng, tree_matrix(rng, *shape), True, span=22)
        program = dataclasses.replace(program, maximize=False, offset=0)
        x = Meter().run(proximity_ip(exact_program(program), True, Watcher(bound=bounds.append)))
        best = brute_force(program)[1]
        assert best == (x and program.cost @ np.array(x, float)), seed
        assert best is None or all(bound <= int(best) for bound in bounds), seed
        raised += len(set(bounds)) > 1
    assert raised


def test_a_direction_that_costs_nothing_ends_at_the_measured_radius():
    # 11 (x - y) is never 1, so the last column is needed. The relaxation does without it.
    assert theory.solve_by_proximity(Program([0, 0, 1], [[11, -11, 1]], 1, 1, integer=True)).objective == 1
    never = Program([0, 0, 0], [[11, -11, 1]], 5, 5, upper=[np.inf, np.inf, 1], integer=True)
    assert theory.solve_by_proximity(never).status == "infeasible"

"""Theorems 3.5 and 3.6 as printed."""

from collections import Counter

import numpy as np
import pytest

from benchmarks.theory_sizes import machines, one_kind_first
from brickwork import InputError, Program, theory
from tests.theory.programs import brute_force, random_program, relaxation_by_highs, tight_rank, tree_matrix

SCENARIOS = Program([14, 4, 5, 3], [[7, 3, 0, 0], [7, 0, 3, 0], [7, 0, 0, 3]], [20, 31, 45], integer=True)


def sample(seed):
    rng = np.random.default_rng(seed)
    shape = [([1, 1], 3, 2), ([2, 1], 2, 1), ([1, 1, 1], 2, 1)][seed % 3]
    return random_program(rng, tree_matrix(rng, *shape, largest=5).T, True, span=6)


@pytest.mark.parametrize("prune", [True, False])
def test_every_claim_at_a_small_radius_is_true(prune):
    outcomes = Counter()
    for seed in range(90):
        program, radius = sample(seed), seed // 3 % 2
        result = theory.solve_by_enumeration(program, radius=radius, prune=prune)
        status, optimum = brute_force(program)
        sign = -1 if program.maximize else 1
        if result.status != "approximate":
            assert (result.status, result.objective, result.bound) == (status, optimum, optimum), seed
        elif optimum is not None:
            assert sign * result.bound <= sign * optimum, seed
            assert result.x is None or sign * result.bound < sign * result.objective >= sign * optimum, seed
        if result.x:
            tight_rank(program, result.x)
            assert all(value.denominator == 1 for value in result.x)
        outcomes[result.status, result.x is not None] += 1
    assert len(outcomes) == 4


@pytest.mark.parametrize(
    "options", [{"radius": 5}, {"prune": False}, {"radius": theory.Tower(3, 999), "nested": True}], ids=str
)
def test_a_radius_that_covers_the_bounds_proves_the_answer(options):
    for seed in range(12):
        result = theory.solve_by_enumeration(sample(seed), **options)
        assert (result.status, result.objective) == brute_force(sample(seed)), seed


def test_columns_without_bounds():
    statuses = set()
    for seed in range(40):
        rng = np.random.default_rng(seed)
        program = random_program(rng, tree_matrix(rng, [1], 1, 3), True, open_share=0.5)
        expected = brute_force(program, reach=30)
        if expected[0] == "optimal" and relaxation_by_highs(program)[0] == "unbounded":
            expected = ("unbounded", None)
        result = theory.solve_by_enumeration(program, radius=20)
        assert (result.status, result.objective) == expected, seed
        statuses.add(result.status)
    assert statuses >= {"optimal", "unbounded"}


def test_without_pruning_every_value_within_the_radius_is_tried():
    def tried(**options):
        trace = theory.solve_by_enumeration(SCENARIOS, radius=3, **options).trace
        return sorted(step.values["value"] for step in trace if step.name == "value")

    centre = theory.solve_through_dual(SCENARIOS).x[0]
    assert tried(prune=False) == [value for value in range(20) if abs(value - centre) <= 3]
    assert set(tried()) < set(tried(prune=False))


@pytest.mark.parametrize("first_stage", [one_kind_first, lambda program: program], ids=["one", "two"])
def test_rounds_grow_slowly_and_operations_linearly(first_stage):
    programs = (first_stage(machines([n], np.random.default_rng(2))) for n in (25, 400))
    small, large = (theory.solve_by_enumeration(program, radius=1, prune=False) for program in programs)
    assert large.rounds <= 4 * small.rounds
    assert 8 * small.operations <= large.operations <= 60 * small.operations


@pytest.mark.parametrize("options", [{"radius": -1}, {"radius": 1.5}, {"radius": True}, {"prune": "no"}])
def test_bad_options(options):
    with pytest.raises(InputError, match="must be"):
        theory.solve_by_enumeration(SCENARIOS, **options)


def test_too_many_values_without_pruning():
    with pytest.raises(InputError, match="smaller radius"):
        theory.solve_by_enumeration(Program([1, 1], [[10**8, 3]], 7, integer=True), prune=False)

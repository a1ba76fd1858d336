import math
from fractions import Fraction
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from brickwork import InputError
from brickwork.theory.geometry import solve_vcsp


def random_constraint(rng, x, y):
    table = {
        pair: -math.inf if rng.random() < 0.2 else Fraction(int(rng.integers(-9, 10)), 3)
        for pair in product("abc", repeat=2)
    }
    return x, y, lambda a, b: table[a, b]


def revenue(constraints, labels):
    return sum(f(labels[x], labels[y]) for x, y, f in constraints)


def test_agrees_with_brute_force():
    infeasible = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        domains = ["abc"[: rng.integers(1, 4)] for _ in range(rng.integers(0, 7))]
        pairs = [pair for pair in combinations_with_replacement(range(len(domains)), 2) if rng.random() < 0.4]
        constraints = [random_constraint(rng, *rng.permutation(pair)) for pair in pairs + pairs[:1]]
        expected = max(revenue(constraints, labels) for labels in product(*domains))
        solution = solve_vcsp(domains, constraints)
        if expected == -math.inf:
            infeasible += 1
            assert solution is None
        else:
            assert solution[0] == revenue(constraints, solution[1]) == expected
    assert 20 < infeasible < 200


def test_work_on_a_long_cycle_is_linear():
    calls = []

    def cut(a, b):
        calls.append(1)
        return int(a != b)

    assert solve_vcsp([[0, 1]] * 1001, [(x, (x + 1) % 1001, cut) for x in range(1001)])[0] == 1000
    assert len(calls) <= 1001 * 2**3


def test_an_empty_domain_has_no_solution():
    assert solve_vcsp([[1], []], []) is None


@pytest.mark.parametrize("variable", [-1, 2, 0.5])
def test_unknown_variable(variable):
    with pytest.raises(InputError, match="constraint 0"):
        solve_vcsp([[1], [1]], [(0, variable, max)])


@pytest.mark.parametrize("constraint", [(0, 1), (0, 1, 5), None, (0, 1, max, 2)])
def test_a_constraint_of_the_wrong_form(constraint):
    with pytest.raises(InputError, match="constraint 1 must be two variables and a function"):
        solve_vcsp([[1], [1]], [(0, 1, max), constraint])


@pytest.mark.parametrize("earned", [math.nan, math.inf, None, "3"])
def test_a_revenue_that_is_no_number(earned):
    with pytest.raises(InputError, match=r"constraint 0 gives .* for the labels 'a' and 'b'"):
        solve_vcsp(["a", "b"], [(0, 1, lambda a, b: earned)])


def test_domains_of_any_collection_and_revenues_of_small_integer_types():
    constraints = [(0, 1, lambda a, b: np.int8(100 * (a == b)))] * 3
    assert solve_vcsp([{1, 2}, np.array([2, 3])], constraints) == (300, [2, 2])
    with pytest.raises(InputError, match="each domain"):
        solve_vcsp([2, 2], [])


def test_a_wide_problem_is_out_of_reach():
    with pytest.raises(InputError, match=r"out of reach: .* width 39"):
        solve_vcsp([[0, 1]] * 40, [(x, y, max) for x in range(40) for y in range(x)])

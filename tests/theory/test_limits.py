"""Input out of reach ends with a message or an honest gap, and long steps heed the time limit."""

from itertools import count

import numpy as np
import pytest

from benchmarks.workloads.programs import generate
from brickwork import InputError, Program, solve, theory
from brickwork._kernels import Stopped
from brickwork.theory.exact import limit
from brickwork.theory.exact.limit import heed_limit, stopped_by
from brickwork.theory.exact.program import NONNEGATIVE, exact_program
from brickwork.theory.exact.rationals import ZERO
from brickwork.theory.exact.rounds import together
from brickwork.theory.exact.simplex import Simplex
from brickwork.theory.geometry.triangle_free.invariants import _matching_size
from brickwork.theory.lattice import augmentation
from brickwork.theory.multistage import enumeration
from brickwork.theory.proximity import programme
from brickwork.theory.proximity.boxes import integer_points
from brickwork.theory.proximity.programme import Entry, Leaf, Window, tree_programme
from tests.theory.programs import brute_force


@pytest.fixture
def little_patience(monkeypatch):
    monkeypatch.setattr(programme, "MOST_WIDE_ENTRIES", 100)
    monkeypatch.setattr(augmentation, "MOST_SMALL_COLUMNS", 0)  # leaves only the theorem's radius
    monkeypatch.setattr(enumeration, "MOST_FAR_WORK", 100)
    monkeypatch.setattr(enumeration, "FAR_WORK_PER_COLUMN", 0)


@pytest.mark.usefixtures("little_patience")
@pytest.mark.parametrize("method", ["proximity", "enumeration"])
def test_a_direction_that_costs_nothing_is_refused(method):
    program = Program([0, 0, 0], [[101, -101, 1]], 5, 5, upper=[np.inf, np.inf, 1], integer=True)
    with pytest.raises(InputError, match=r"out of reach.*tighter bounds"):
        solve(program, method=method)


@pytest.mark.usefixtures("little_patience")
@pytest.mark.parametrize("method", ["proximity", "enumeration"])
def test_a_solution_found_before_the_refusal_keeps_its_gap(method):
    # 101 (x - y) is never 1, so the last column is needed. The relaxation does without it.
    program = Program([0, 0, 1], [[101, -101, 1]], 1, 1, integer=True)
    result = solve(program, method=method)
    assert (result.status, result.objective, result.bound, result.gap) == ("approximate", 1, 0, 1)
    with pytest.raises(InputError, match="out of reach"):
        getattr(theory, f"solve_by_{method}")(program)


def test_an_overflow_at_any_point_leaves_only_true_claims(monkeypatch):
    statuses = set()
    for seed in range(12):
        rng = np.random.default_rng(seed)
        weights = rng.integers(1, 4, (1, 3)) * [1, 3, -3]
        level = weights @ rng.integers(0, 30, 3)
        program = Program([rng.integers(1, 9), 0, 0], weights, level, level, upper=30, integer=True)
        optimum = brute_force(program)[1]
        for most in (10, 30, 100, 300, 1000, 3000):
            monkeypatch.setattr(programme, "MOST_ENTRIES", most)
            try:
                result = solve(program, method="proximity")
            except InputError:
                statuses.add("refused")
                continue
            assert result.bound <= optimum <= result.objective
            assert (result.status == "optimal") == (result.gap == 0)
            statuses.add(result.status)
    assert statuses == {"refused", "approximate", "optimal"}


@pytest.mark.usefixtures("little_patience")
def test_the_enumeration_does_not_search_where_divisibility_fails():
    program = Program([0, 0, 0], [[1, -1000, 0], [1, 0, -1000]], [0, 1], [0, 1], integer=True)
    assert theory.solve_by_enumeration(program).status == "infeasible"


def idle():
    yield from ()


def stop():
    raise Stopped


def test_steps_without_comparisons_heed_the_limit():
    source = generate("coupons", 2)
    program = exact_program(source)
    covering = exact_program(Program([1, 1], [[1, 1]], 1))
    leaf = Leaf([Entry((0,), ZERO)], (ZERO,), [NONNEGATIVE])
    for step in (
        lambda: exact_program(source),
        program.blocks,
        lambda: integer_points(program),
        lambda: Simplex(covering),
        lambda: list(together(idle() for _ in range(100))),
        lambda: list(tree_programme([leaf] * 2, [NONNEGATIVE], None, Window(1))),
    ):
        with stopped_by(stop), pytest.raises(Stopped):
            step()
    heed_limit()  # the limit ends with its run


def test_a_graver_basis_out_of_reach():
    with pytest.raises(InputError, match=r"out of reach within 0\.05 seconds"):
        theory.graver_basis([[1, 10**6, 10**6 + 1]], time_limit=0.05)  # a million pairs
    with pytest.raises(InputError, match="out of reach within"):
        theory.conformal_decomposition([[1, 2, 1]], [5, -2, -1], time_limit=0)
    assert len(theory.graver_basis([[1, 2, 1]], time_limit=None)) == 4


COMB = [[0, 1, 4, 1], [1, 0, 1, 2], [3, 0, 3, 2]]
LINE = Program([0, 0], [[2, 3]], 12, 12, integer=True)


@pytest.mark.parametrize(
    ("name", "arguments", "options"),
    [
        ("disjoint_segments", [COMB], {"k": 2}),
        ("disjoint_rectangles", [COMB], {"k": 2, "epsilon": 0.5}),
        ("triangle_free_independent_set", [COMB], {}),
        ("clique_cover_number", [COMB], {}),
        ("fractional_independence_number", [COMB], {}),
        ("solve_vcsp", [[[1, 2]], [(0, 0, max)]], {}),
        ("stochastic_columns", [[[1, 1]], 1, 1], {}),
        ("steinitz_order", [[[1], [1], [-2]]], {}),
        ("common_sum", [[[[1]], [[1]]]], {}),
        ("common_sum", [[[[1]], [[1]]]], {"method": "cones"}),
        ("nearby_integer_point", [LINE, [3, 2]], {}),
        ("nearby_integer_point", [LINE, [3, 2]], {"method": "descent"}),
        ("measured_proximity", [LINE], {}),
        ("multidimensional_search", [[[1]], [2], lambda a, f: a[0] - f], {}),
    ],
)
def test_an_answer_without_a_status_is_whole_or_refused(name, arguments, options):
    function = getattr(theory, name)
    assert repr(function(*arguments, **options, time_limit=600)) == repr(function(*arguments, **options))
    with pytest.raises(InputError, match="out of reach within 0 seconds"):
        function(*arguments, **options, time_limit=0)
    with pytest.raises(InputError, match="time limit must be"):
        function(*arguments, **options, time_limit=-1)


def test_the_matching_heeds_the_limit():
    with stopped_by(stop), pytest.raises(Stopped):
        _matching_size(np.array([[0, 1], [1, 2]]))


@pytest.mark.parametrize("method", ["rectangles", "segments"])
def test_a_search_that_is_cut_short_returns_no_rows(method, monkeypatch):
    monkeypatch.setattr(limit, "perf_counter", count().__next__)  # a second for each look at the clock
    with pytest.raises(InputError, match="out of reach within 3 seconds"):
        getattr(theory, f"disjoint_{method}")(COMB, [3, 2, 2], k=2, epsilon=0.1, time_limit=3)

import numpy as np
import pytest

from brickwork import Program, solve
from tests.differential import mixed

METHODS = ["auto", "blocks", "highs"]


@pytest.mark.parametrize("method", METHODS)
def test_columns_that_cancel_at_huge_bounds_do_not_hide_the_optimum(method):
    program, _ = mixed.drawn(np.random.default_rng(600548))
    bounded = program._with(lower=np.maximum(program.lower, -1e15), upper=np.minimum(program.upper, 1e15))
    result = solve(bounded, gap=0, method=method, time_limit=60)
    assert (result.status, result.objective) == ("optimal", pytest.approx(mixed.scip_optimum(program)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("integer", [False, True])
def test_a_huge_bound_holds_where_nothing_else_does(method, integer):
    program = Program([1, 1], [[1, -1]], row_upper=0, upper=1e12, integer=integer, maximize=True)
    result = solve(program, gap=0, method=method)
    assert (result.status, result.objective) == ("optimal", 2e12)


@pytest.mark.parametrize("method", METHODS)
def test_a_huge_bound_holds_where_the_rows_allow_more(method):
    program = Program([1, 0], [[1, -1e7]], row_upper=0, upper=[1e12, 1e6], maximize=True)
    result = solve(program, gap=0, method=method)
    assert (result.status, result.objective) == ("optimal", 1e12)


def test_a_huge_bound_can_make_a_program_infeasible():
    assert solve(Program([1, 0], [[1, -1e7]], 0, lower=[0, 1e6], upper=[1e12, 2e6])).status == "infeasible"


def test_a_program_stays_unbounded_beside_a_huge_bound():
    assert solve(Program([-1, -1], [[1, -1]], row_upper=0, upper=[1e12, np.inf])).status == "unbounded"

"""The tests of linear programs that CVXPY ships for its solvers."""

import pytest

theirs = pytest.importorskip("cvxpy.tests.solver_test_helpers")

# test_lp_7 is for the extended precision of SDPA, and imports it.
CASES = {
    name: getattr(group, name)
    for group in (theirs.StandardTestLPs, theirs.StandardTestInfeasibleProblems)
    for name in dir(group)
    if name.startswith(("test_lp", "test_mi_lp")) and name != "test_lp_7"
}


@pytest.mark.parametrize("name", CASES)
def test_theirs(name):
    from brickwork.adapters.cvxpy import Brickwork

    CASES[name](solver=Brickwork())

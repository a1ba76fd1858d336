"""The tests that PuLP ships for each of its solvers."""

import pytest

pulp = pytest.importorskip("pulp")

from brickwork.adapters.pulp import PULP_4, Brickwork  # noqa: E402

theirs = pytest.importorskip("pulp.tests.solver_common" if PULP_4 else "pulp.tests.test_pulp")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(autouse=True)
def _in_a_folder_for_their_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class TestBrickwork(theirs.BaseSolverTest.PuLPTest):
    solveInst = Brickwork
    if PULP_4:  # as for its HiGHS, and with the optional tests
        pulp_test_overrides = {
            "test_repeated_name": theirs.ALLOW_REPEATED_VAR_NAMES,
            "test_initial_value": theirs.PulpTestConfig(warm_start=True),
            "test_dual_variables_reduced_costs": theirs.PulpTestConfig(skip=False),
        }

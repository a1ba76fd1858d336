"""The linear models that Pyomo ships for testing its solvers. It ships no answers, so SCIP gives those."""

from unittest import TestCase

import pytest

pyo = pytest.importorskip("pyomo.environ")
pyscipopt = pytest.importorskip("pyscipopt")
theirs = pytest.importorskip("pyomo.solvers.tests.models.base")
pytest.importorskip("pyomo.solvers.tests.models")

CAPABILITIES = {"linear", "integer", "sos1", "sos2"}
MODELS = [name for name in theirs.all_models() if theirs.all_models(name).capabilities <= CAPABILITIES]


@pytest.mark.parametrize("name", MODELS)
def test_theirs(name, tmp_path):
    import brickwork.adapters.pyomo  # noqa: F401

    case = theirs.all_models(name)()
    case.generate_model(["dual", "rc"])
    case.warmstart_model()
    _, results = case.solve("brickwork", None, {}, {}, False, False)
    case.post_solve_test_validation(TestCase(), results)
    if "infeasible" in name or "unbounded" in name:
        assert str(results.solver.termination_condition) in name
        return
    if name.endswith("kernel"):
        case.model.load_solution(results.Solution)
    else:
        case.model.solutions.load_from(results)
    objective = next(case.model.component_data_objects(pyo.Objective, active=True))
    case.model.write(str(path := tmp_path / "m.lp"))
    (peer := pyscipopt.Model()).hideOutput()
    peer.readProblem(str(path))
    peer.optimize()
    assert pyo.value(objective) == pytest.approx(peer.getObjVal(), abs=1e-6)

"""What is particular to each modelling layer."""

import numpy as np
import pytest

from brickwork.model.result import Structure


def known(value):
    """PuLP 4 may have NaN for no value."""
    return None if value is None or np.isnan(value) else value


def knapsack_in_pulp():
    pulp = pytest.importorskip("pulp")
    problem = pulp.LpProblem("hike", pulp.LpMaximize)
    take = [problem.add_variable(name, cat="Binary") for name in "abc"]
    problem += pulp.lpDot([10, 13, 7], take)
    problem += pulp.lpDot([4, 6, 3], take) <= 9, "weight"
    return problem, take


def test_pulp_relaxes_and_gets_prices():
    problem, _ = knapsack_in_pulp()
    from brickwork.adapters.pulp import Brickwork

    problem.solve(Brickwork(mip=False))
    assert problem.objective.value() == pytest.approx(17 + 13 / 3)
    assert problem.get_constraint_by_name("weight").pi == pytest.approx(13 / 6)


@pytest.mark.parametrize(("guess", "objective"), [((1, 0, 0), 10), ((1, 1, 1), None)])
def test_pulp_starts_warm_only_from_a_feasible_guess(guess, objective):
    problem, take = knapsack_in_pulp()
    from brickwork.adapters.pulp import Brickwork

    for variable, value in zip(take, guess, strict=True):
        variable.setInitialValue(value)
    problem.solve(Brickwork(warmStart=True, timeLimit=0))
    assert known(problem.objective.value()) == objective


def test_pulp_without_an_objective():
    problem, take = knapsack_in_pulp()
    from brickwork.adapters.pulp import Brickwork

    problem.objective = None
    problem += sum(take) == 2
    problem += take[0] == 1
    ended = problem.solve(Brickwork())
    assert getattr(ended, "status", ended) == 1
    assert [variable.value() for variable in take] == [1, 0, 1]


def test_pulp_keeps_no_number_of_an_earlier_solve():
    problem, take = knapsack_in_pulp()
    from brickwork.adapters.pulp import Brickwork

    problem.solve(Brickwork(mip=False))
    problem += sum(take) >= 3
    problem.resolve()
    weight = problem.get_constraint_by_name("weight")
    assert [known(variable.value()) for variable in take] == [None] * 3
    assert (known(weight.pi), known(weight.slack)) == (None, None)


def test_pulp_4_gets_its_statistics_and_is_refused_sos():
    pulp = pytest.importorskip("pulp", minversion="4")
    from brickwork.adapters.pulp import Brickwork

    problem, take = knapsack_in_pulp()
    stats = problem.solve(Brickwork())
    assert (stats.solver, stats.has_solution, stats.objective, stats.best_bound) == (
        "Brickwork",
        True,
        20,
        20,
    )
    problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "one", dict(zip(take, (1, 2, 3), strict=True)))
    with pytest.raises(pulp.PulpSolverError, match="SOS"):
        problem.solve(Brickwork())


def test_pyomo_with_fixed_variables_parameters_and_both_factories(capsys):
    pyo = pytest.importorskip("pyomo.environ")
    from pyomo.contrib.solver.common.factory import SolverFactory

    import brickwork.adapters.pyomo  # noqa: F401

    model = pyo.ConcreteModel()
    model.x, model.unused = pyo.Var(range(3), domain=pyo.Binary), pyo.Var()
    model.limit = pyo.Param(initialize=9, mutable=True)
    model.gain = pyo.Objective(expr=10 * model.x[0] + 13 * model.x[1] + 7 * model.x[2], sense=pyo.maximize)
    model.weight = pyo.Constraint(expr=4 * model.x[0] + 6 * model.x[1] + 3 * model.x[2] <= model.limit)
    model.x[0].fix(1)
    pyo.SolverFactory("brickwork").solve(model, report_timing=True)
    assert (pyo.value(model.gain), model.unused.value) == (17, None)
    assert "compile" in capsys.readouterr().out
    model.limit = 10
    results = SolverFactory("brickwork").solve(model, rel_gap=0, time_limit=60, threads=1)
    assert pyo.value(model.gain) == results.incumbent_objective == results.objective_bound == 23


@pytest.mark.parametrize("sign", [1, -1])
def test_pyomo_imports_the_prices_that_highs_gives_as_duals(sign):
    pyo = pytest.importorskip("pyomo.environ")
    import brickwork.adapters.pyomo  # noqa: F401

    model = pyo.ConcreteModel()
    take = model.take = pyo.Var(range(3), bounds=(0, 1))
    gain = 10 * take[0] + 13 * take[1] + 7 * take[2]
    model.gain = pyo.Objective(expr=sign * gain, sense="maximize" if sign > 0 else "minimize")
    model.weight = pyo.Constraint(expr=(1, 4 * take[0] + 6 * take[1] + 3 * take[2], 9))
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    for name in ("highs", "brickwork"):
        model.dual.clear()
        pyo.SolverFactory(name).solve(model)
        assert model.dual[model.weight] == pytest.approx(sign * 13 / 6)


def test_cvxpy_keeps_the_blocks_through_the_columns_that_it_adds():
    cp = pytest.importorskip("cvxpy")
    from brickwork.adapters.cvxpy import Brickwork

    rng = np.random.default_rng(1)
    gain, spend = rng.integers(1, 50, (2, 30, 3))
    take = cp.Variable((30, 3), boolean=True)
    overrun = cp.pos(cp.sum(cp.multiply(spend, take)) - 300)
    problem = cp.Problem(cp.Maximize(cp.sum(cp.multiply(gain, take)) - 2 * overrun), [cp.sum(take, 1) <= 1])
    expected = problem.solve(solver="HIGHS", mip_rel_gap=0)
    assert problem.solve(solver=Brickwork(), warm_start=False) == pytest.approx(expected)
    result = problem.solver_stats.extra_stats
    assert (result.structure, result.method) == (Structure("n-fold", 31, 1), "n-fold")

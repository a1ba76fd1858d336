"""What is particular to each modelling layer."""

import numpy as np
import pytest

import brickwork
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


def test_pulp_4_gets_its_statistics():
    pytest.importorskip("pulp", minversion="4")
    from brickwork.adapters.pulp import Brickwork

    problem, _ = knapsack_in_pulp()
    stats = problem.solve(Brickwork())
    assert (stats.solver, stats.has_solution, stats.objective, stats.best_bound) == (
        "Brickwork",
        True,
        20,
        20,
    )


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


@pytest.mark.parametrize(("kind", "best"), [(1, 15), (2, 24)])
def test_pulp_sets_are_ordered_by_their_weights(kind, best, tmp_path):
    pulp = pytest.importorskip("pulp")
    from brickwork.adapters.pulp import PULP_4, Brickwork

    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    a, b, c, gap = (problem.add_variable(name, 0, 3) for name in ("a", "b", "c", "gap"))
    problem += 5 * a + 4 * b + 3 * c
    problem += a + b + c <= 8
    weights = {a: 3, b: 1, gap: 2, c: 4}
    if PULP_4:
        problem.add_sos_group(getattr(pulp._rustcore.SosKind, f"Sos{kind}"), "one", weights)
    else:
        (problem.sos1 if kind == 1 else problem.sos2)["one"] = weights
        problem += gap <= 3  # or it is not written
    problem.solve(Brickwork())
    assert (problem.objective.value(), b.value()) == (pytest.approx(best), pytest.approx(0))
    problem.writeLP(str(tmp_path / "m.lp"))
    assert brickwork.solve(brickwork.read(tmp_path / "m.lp")).objective == pytest.approx(best)


def test_pulp_keeps_the_price_of_an_integer_program_unless_duals_are_asked_for():
    problem, take = knapsack_in_pulp()
    from brickwork.adapters.pulp import Brickwork

    weight = problem.get_constraint_by_name("weight")
    for duals, expected in ((None, (pytest.approx(13 / 6), 10)), (True, (0, 10))):
        problem.solve(Brickwork(duals=duals))
        assert (weight.pi, take[0].dj) == expected


@pytest.mark.parametrize("form", ["SOS2", "BIGM_SOS1", "CC"])
def test_pyomo_piecewise_from_python_and_from_its_files(form, tmp_path):
    pyo = pytest.importorskip("pyomo.environ")
    import brickwork.adapters.pyomo

    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 9)), pyo.Var()
    curve = {"pw_pts": [0, 2, 6, 9], "f_rule": [0, 8, 9, 20], "pw_constr_type": "EQ", "pw_repn": form}
    model.curve = pyo.Piecewise(model.y, model.x, **curve)
    model.limit, model.gain = pyo.Constraint(expr=model.x <= 4), pyo.Objective(expr=model.y, sense="maximize")
    pyo.SolverFactory("brickwork").solve(model)
    assert pyo.value(model.gain) == pytest.approx(8.5)
    for name in ("m.lp", "m.mps"):
        model.write(str(tmp_path / name))
        assert brickwork.solve(brickwork.read(tmp_path / name)).objective == pytest.approx(8.5)


def test_pyomo_gives_a_value_to_each_variable_that_the_model_mentions():
    pyo = pytest.importorskip("pyomo.environ")
    import brickwork.adapters.pyomo  # noqa: F401

    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(6), bounds=(1, 2))
    model.price = pyo.Param(initialize=0, mutable=True)
    model.cost = pyo.Objective(expr=-x[0] + model.price * x[1])
    model.empty = pyo.Constraint(expr=model.price * x[2] + x[3] - x[3] <= 5)
    model.one = pyo.SOSConstraint(var=x, index=[4], sos=1)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.SolverFactory("brickwork").solve(model, suffixes=["dual"])
    assert [each.value is None for each in x.values()] == [False] * 5 + [True]
    assert (pyo.value(model.cost), model.dual[model.empty]) == (-2, 0)


def test_pyomo_is_refused_what_is_not_linear():
    pyo = pytest.importorskip("pyomo.environ")
    from pyomo.gdp import Disjunct

    import brickwork.adapters.pyomo  # noqa: F401

    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.square = pyo.Constraint(expr=model.x**2 <= 4)
    with pytest.raises(ValueError, match="square has nonlinear terms"):
        pyo.SolverFactory("brickwork").solve(model)
    model.either = Disjunct()
    with pytest.raises(ValueError, match="component either"):
        pyo.SolverFactory("brickwork").solve(model)


@pytest.mark.filterwarnings("error")
def test_cvxpy_solves_again_in_silence_when_its_last_solution_no_longer_fits():
    cp = pytest.importorskip("cvxpy")
    from brickwork.adapters.cvxpy import Brickwork

    take, limit, solver = cp.Variable(3, boolean=True), cp.Parameter(value=9), Brickwork()
    problem = cp.Problem(cp.Maximize([10, 13, 7] @ take), [[4, 6, 3] @ take <= limit])
    assert problem.solve(solver=solver) == 20
    limit.value = 7
    assert problem.solve(solver=solver) == 17

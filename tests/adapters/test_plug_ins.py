"""The same programs through PuLP, Pyomo and CVXPY, each written as a user of that layer would."""

from dataclasses import dataclass
from importlib.metadata import distributions

import numpy as np
import pytest

import brickwork
from benchmarks.workloads.programs import generate
from brickwork import InputError, Program
from brickwork.adapters import plug_in
from brickwork.model.result import Structure

PULP_4 = any(each.version.startswith("4.") for each in distributions(name="pulp"))


@dataclass
class Seen:
    status: str
    objective: float | None
    x: list | None
    result: brickwork.Result


def finite(value):
    return float(value) if np.isfinite(value) else None


def rows_of(program, x):
    for row, (lower, upper) in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        entries = slice(*program.matrix.indptr[row : row + 2])
        terms = zip(
            program.matrix.data[entries].tolist(), program.matrix.indices[entries].tolist(), strict=True
        )
        yield finite(lower), [entry * x[column] for entry, column in terms], finite(upper)


def through_pulp(program, time_limit=None, log=False, **options):
    pulp = pytest.importorskip("pulp")
    from brickwork.adapters.pulp import Brickwork

    problem = pulp.LpProblem("test", pulp.LpMaximize if program.maximize else pulp.LpMinimize)
    x = [
        problem.add_variable(f"x{j}", finite(lower), finite(upper), "Integer" if whole else "Continuous")
        for j, (lower, upper, whole) in enumerate(
            zip(program.lower, program.upper, program.integer, strict=True)
        )
    ]
    problem += pulp.lpDot(program.cost.tolist(), x) + program.offset
    for lower, terms, upper in rows_of(program, x):
        if lower is not None:
            problem += pulp.lpSum(terms) == lower if lower == upper else pulp.lpSum(terms) >= lower
        if upper not in (None, lower):
            problem += pulp.lpSum(terms) <= upper
    ended = problem.solve(solver := Brickwork(timeLimit=time_limit, msg=log, **options))
    status = ended.status.name if PULP_4 else pulp.LpSolution[problem.sol_status]
    values = [variable.value() for variable in x]
    return Seen(status, pulp.value(problem.objective), values, solver.result)


def through_pyomo(program, time_limit=None, log=False, **options):
    pyo = pytest.importorskip("pyomo.environ")
    import brickwork.adapters.pyomo  # noqa: F401

    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(
        range(len(program.cost)),
        domain=lambda _, j: pyo.Integers if program.integer[j] else pyo.Reals,
        bounds=lambda _, j: (finite(program.lower[j]), finite(program.upper[j])),
    )
    total = sum(cost * x[j] for j, cost in enumerate(program.cost.tolist())) + program.offset
    model.total = pyo.Objective(expr=total, sense=pyo.maximize if program.maximize else pyo.minimize)
    model.rows = pyo.ConstraintList()
    for lower, terms, upper in rows_of(program, x):
        model.rows.add((lower, sum(terms), upper))
    solver = pyo.SolverFactory("brickwork")
    results = solver.solve(model, tee=log, timelimit=time_limit, options=options, load_solutions=False)
    if len(results.solution):
        model.solutions.load_from(results)
    objective = pyo.value(model.total) if len(results.solution) else None
    return Seen(str(results.solver.termination_condition), objective, [x[j].value for j in x], solver.result)


def through_cvxpy(program, time_limit=None, log=False, method=None, **options):
    cp = pytest.importorskip("cvxpy")
    from brickwork.adapters.cvxpy import Brickwork

    x = cp.Variable(len(program.cost), integer=program.integer.any() and np.nonzero(program.integer))
    constraints = []
    for value, lower, upper in (
        (x, program.lower, program.upper),
        (program.matrix @ x, program.row_lower, program.row_upper),
    ):
        equal, above, below = (
            lower == upper,
            (lower < upper) & (lower > -np.inf),
            (lower < upper) & (upper < np.inf),
        )
        constraints += [value[equal] == lower[equal]] if equal.any() else []
        constraints += [value[above] >= lower[above]] if above.any() else []
        constraints += [value[below] <= upper[below]] if below.any() else []
    sense = cp.Maximize if program.maximize else cp.Minimize
    problem = cp.Problem(sense(program.cost @ x + program.offset), constraints)
    problem.solve(solver=Brickwork(method=method), verbose=log, time_limit=time_limit, **options)
    values = None if x.value is None else x.value.tolist()
    return Seen(problem.status, problem.value, values, problem.solver_stats.extra_stats)


# Each layer's words for optimal, infeasible, unbounded, and a limit with a solution.
STATUSES = {
    through_pulp: ("Optimal", "Infeasible", "Unbounded", "TimeLimit")
    if PULP_4
    else ("Optimal Solution Found", "No Solution Exists", "Solution is Unbounded", "Solution Found"),
    through_pyomo: ("optimal", "infeasible", "unbounded", "maxTimeLimit"),
    through_cvxpy: ("optimal", "infeasible", "unbounded", "user_limit"),
}
pytestmark = pytest.mark.parametrize("through", STATUSES)
MIXED = Program(
    [3, 2, -1],
    [[2, 1, 0], [0, 1, -1]],
    [1, 0.5],
    [7.5, 0.5],
    [0, -1, -9],
    [2, 9, 9],
    [1, 0, 0],
    True,
    offset=5,
)


def test_values_and_the_objective_come_back_in_silence(through, capfd):
    seen = through(MIXED)
    assert (seen.status, seen.objective) == (STATUSES[through][0], pytest.approx(15))
    assert seen.x == pytest.approx([2, 3.5, 3])
    assert capfd.readouterr() == ("", "")


def test_the_log_switch(through, capfd):
    through(MIXED, log=True)
    assert "status     optimal" in capfd.readouterr().out


def test_infeasible_and_unbounded(through):
    assert through(Program([1, 1], [[2, 2]], 3, 3, upper=5, integer=True)).status == STATUSES[through][1]
    assert through(Program([-1, -1], [[1, -1]], 0, 0, integer=True)).status == STATUSES[through][2]


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_limits_reach_the_solver_and_keep_its_best_solution(through, monkeypatch):
    def out_of_time(program, settings, *_):
        assert (settings.time_limit, settings.gap, settings.threads) == (7, 0.25, 3)
        return brickwork.solve(program, start=brickwork.solve(program).x, time_limit=0)

    monkeypatch.setattr(plug_in, "solve_model", out_of_time)
    seen = through(MIXED, time_limit=7, mip_rel_gap=0.25, threads=3)
    assert (seen.status, seen.objective) == (STATUSES[through][3], pytest.approx(15))


def test_an_unknown_option_is_refused(through):
    with pytest.raises(InputError, match="no option 'gapp'"):
        through(MIXED, gapp=1)


def test_blocks_reach_the_engine(through):
    program = generate("plants", 200)
    seen = through(program)
    assert seen.objective == brickwork.solve(program).objective
    assert seen.result.structure == Structure("n-fold", 200, 2)
    assert "highs" not in seen.result.method

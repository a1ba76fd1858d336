"""The same programs through PuLP, Pyomo and CVXPY, each written as a user of that layer would."""

import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.metadata import distributions

import numpy as np
import pytest

import brickwork
from benchmarks.workloads.programs import generate
from brickwork import InputError, Program
from brickwork.adapters import plug_in
from brickwork.model.result import Structure
from tests.hard_programs import market_split
from tests.optimality import assert_dual_optimal

PULP_4 = any(each.version.startswith("4.") for each in distributions(name="pulp"))


@dataclass
class Seen:
    status: str
    objective: float | None
    x: list | None
    result: brickwork.Result
    duals: Callable  # gives those of the rows and of the columns, with the sign of `prices`


def finite(value):
    return float(value) if np.isfinite(value) else None


def rows_of(program, x):
    for row, (lower, upper) in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        entries = slice(*program.matrix.indptr[row : row + 2])
        terms = zip(
            program.matrix.data[entries].tolist(), program.matrix.indices[entries].tolist(), strict=True
        )
        yield finite(lower), [entry * x[column] for entry, column in terms], finite(upper)


def through_pulp(program, time_limit=None, log=False, start=None, absolute=None, **options):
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
    owners = []
    for row, (lower, terms, upper) in enumerate(rows_of(program, x)):
        total, sides = pulp.lpSum(terms), []
        if lower is not None:
            sides.append(total == lower if lower == upper else total >= lower)
        if upper not in (None, lower):
            sides.append(total <= upper)
        for side in sides:
            problem += side, f"c{len(owners)}"
            owners.append(row)
    for variable, value in zip(x, start or [], strict=False):
        if value is not None:
            variable.varValue = value
    options |= {"warmStart": bool(start), "gapAbs": absolute}

    def duals():
        rates = [problem.get_constraint_by_name(f"c{k}").pi for k in range(len(owners))]
        return np.bincount(owners, rates), np.array([variable.dj for variable in x])

    ended = problem.solve(solver := Brickwork(timeLimit=time_limit, msg=log, **options))
    status = ended.status.name if PULP_4 else pulp.LpSolution[problem.sol_status]
    values = [variable.value() for variable in x]
    return Seen(status, pulp.value(problem.objective), values, solver.result, duals)


def through_pyomo(program, time_limit=None, log=False, start=None, absolute=None, **options):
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
    for column, value in enumerate(start or []):
        x[column].set_value(value, skip_validation=True)
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solver = pyo.SolverFactory("brickwork")
    solver.config.abs_gap = absolute
    results = solver.solve(
        model, tee=log, timelimit=time_limit, options=options, load_solutions=False, warmstart=bool(start)
    )

    def duals():
        return np.array([model.dual[row] for row in model.rows.values()]), np.array(
            [model.rc[x[j]] for j in x]
        )

    if len(results.solution):
        model.solutions.load_from(results)
    objective = pyo.value(model.total) if len(results.solution) else None
    return Seen(
        str(results.solver.termination_condition), objective, [x[j].value for j in x], solver.result, duals
    )


def through_cvxpy(program, time_limit=None, log=False, start=None, absolute=None, method=None, **options):
    cp = pytest.importorskip("cvxpy")
    from brickwork.adapters.cvxpy import Brickwork

    x = cp.Variable(len(program.cost), integer=program.integer.any() and np.nonzero(program.integer))
    if start:  # a variable has all its values or none
        parts = [cp.Variable(integer=bool(whole)) for whole in program.integer]
        for part, value in zip(parts, start, strict=True):
            part.value = value
        x = cp.hstack(parts)
    stated = []
    for kind, (value, lower, upper) in enumerate(
        ((program.matrix @ x, program.row_lower, program.row_upper), (x, program.lower, program.upper))
    ):
        for at, relation, limit, sign in (
            (lower == upper, operator.eq, lower, -1),
            ((lower < upper) & (lower > -np.inf), operator.ge, lower, 1),
            ((lower < upper) & (upper < np.inf), operator.le, upper, -1),
        ):
            if at.any():
                stated.append((kind, at, sign, relation(value[at], limit[at])))
    sense = cp.Maximize if program.maximize else cp.Minimize
    problem = cp.Problem(sense(program.cost @ x + program.offset), [each[-1] for each in stated])
    options |= {"mip_abs_gap": absolute}
    problem.solve(solver=Brickwork(method=method), verbose=log, time_limit=time_limit, **options)

    def duals():
        rates = np.zeros_like(program.row_lower), np.zeros_like(program.cost)
        for kind, at, sign, constraint in stated:
            assert isinstance(constraint, cp.constraints.Equality) or (constraint.dual_value >= 0).all()
            rates[kind][at] += (-sign if program.maximize else sign) * constraint.dual_value
        return rates

    values = None if x.value is None else x.value.tolist()
    return Seen(problem.status, problem.value, values, problem.solver_stats.extra_stats, duals)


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


@pytest.mark.parametrize("method", ["blocks", "highs"])
@pytest.mark.parametrize("maximize", [False, True])
def test_every_row_and_column_of_a_linear_program_gets_its_dual(through, maximize, method):
    for program in (MIXED, generate("lots", 12), generate("stock", 12)):
        sign = 1 if maximize == program.maximize else -1
        linear = replace(program, cost=sign * program.cost, maximize=maximize, integer=False)
        seen = through(linear, method=method)
        assert_dual_optimal(linear, seen.objective, *seen.duals())


KNAPSACK = Program(
    [10, 13, 7, 1], [[4, 6, 3, 1]], row_upper=9, upper=[1, 1, 1, 3], integer=[1, 1, 1, 0], maximize=True
)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.filterwarnings("error:brickwork")
@pytest.mark.parametrize(
    ("start", "objective"),
    [([1, 0, 0, 0], 10), ([1, None, None, None], 19), ([1, 0, 1, 3], 19)],
    ids=["whole", "partial", "with a stale continuous value"],
)
def test_a_warm_start_is_the_first_solution(through, start, objective):
    assert through(KNAPSACK, start=start, time_limit=0, duals=False).objective == objective
    assert through(KNAPSACK, start=start).objective == 20


def test_a_warm_start_that_cannot_be_used_draws_a_warning(through):
    with pytest.warns(UserWarning, match="without its warm start, because the start is not feasible"):
        assert through(KNAPSACK, start=[1, 1, None, None]).objective == 20


def test_the_absolute_gap_ends_a_search_that_is_out_of_reach(through):
    seen = through(market_split(), absolute=1000, time_limit=60)
    assert seen.status == STATUSES[through][0]
    assert 0 < seen.result.objective - seen.result.bound <= 1000


def test_a_conflict_is_there_for_the_asking(through):
    seen = through(Program([1, 1], [[1, 1], [1, 2], [1, 1]], [5, 0, -9], [9, 99, 3]), explain=True)
    assert len(seen.result.conflict.rows) == 2

import math
import shutil
import sys
from itertools import product

import numpy as np
import pytest

import brickwork
from benchmarks.suites.nfold import GENERAL
from brickwork import Program
from brickwork.highs import run as highs
from brickwork.highs.call import Outcome, Reply
from tests.hard_programs import market_split


def solve(program, **options):
    return brickwork.solve(program, method="highs", **options)


def random_program(rng):
    rows, columns = rng.integers(1, 4), rng.integers(1, 5)
    lower, middle = rng.integers(-2, 2, columns), rng.integers(-4, 5, rows)
    return Program(
        rng.integers(-9, 10, columns) * rng.choice([1, 0.1, 1e-6, 1e9]),
        rng.integers(-3, 4, (rows, columns)),
        middle - rng.choice([0, 2, np.inf], rows),
        middle + rng.choice([0, 3, np.inf], rows),
        lower,
        lower + rng.integers(0, 4, columns),
        True,
        rng.random() < 0.5,
        semicontinuous=rng.random(columns) < 0.2,
    )


def brute_force(program):
    ranges = zip(program.lower, program.upper, program.semicontinuous, strict=True)
    points = np.array(list(product(*([*np.arange(a, b + 1), *[0] * int(semi)] for a, b, semi in ranges))))
    activity = points @ program.matrix.toarray().T
    values = points[((activity >= program.row_lower) & (activity <= program.row_upper)).all(1)] @ program.cost
    return (max if program.maximize else min)(values, default=None)


def test_it_agrees_with_brute_force():
    rng = np.random.default_rng(1)
    for _ in range(300):
        program = random_program(rng)
        result, optimum = solve(program, gap=0), brute_force(program)
        assert result.status == ("infeasible" if optimum is None else "optimal")
        assert result.objective == pytest.approx(optimum, abs=1e-12)
        assert result.method == "highs"


@pytest.mark.parametrize(
    ("program", "status", "objective"),
    [
        (Program([-1, 0], [[1, -1]], 0, 0, integer=True), "unbounded", None),
        (Program([-1, 0], [[1, -1]], 0, 0), "unbounded", None),
        (Program([-1, 0], [[2, -2]], 1, 1, integer=True), "infeasible", None),
        (Program([-1, 0], [[0, 1], [0, 1]], [2, 0], [3, 1]), "infeasible", None),
        (Program([1], [[1]], lower=0.2, upper=0.8, integer=True), "infeasible", None),
        (Program([], np.zeros((0, 0)), offset=3), "optimal", 3),
        (Program([], np.zeros((1, 0)), row_lower=1), "infeasible", None),
        (Program([-1], [[1e-10]], row_upper=1), "optimal", -1e10),
        (Program([-1], [[1e16]], row_upper=3e16, integer=True), "optimal", -3),
        (Program([1], [[1]], row_lower=2e5, lower=3e5, semicontinuous=True), "optimal", 3e5),
    ],
)
def test_edge_cases(program, status, objective):
    result = solve(program)
    assert (result.status, result.objective) == (status, pytest.approx(objective))


@pytest.mark.parametrize("padding", [0, 2 * highs.CHILD_NONZEROS])
def test_the_time_limit_ends_a_search_and_its_process(padding):
    psutil = pytest.importorskip("psutil")
    program, earlier = market_split(padding), psutil.Process().children()
    start = np.zeros(len(program.cost))
    start[70:78] = program.row_lower[:8]
    result = solve(program, time_limit=0.5, start=start)
    assert result.status == "time_limit"
    assert result.objective <= start.sum()
    assert psutil.Process().children() == earlier


def test_a_child_process_gives_the_same_answer(monkeypatch):
    monkeypatch.setattr(highs, "CHILD_NONZEROS", 0)
    assert solve(Program([10, 13, 7], [[4, 6, 3]], 0, 9, 0, 1, True, True)).x.tolist() == [0, 1, 1]


def test_a_wrong_solution_from_highs_is_not_believed(monkeypatch):
    monkeypatch.setattr(highs, "call_here", lambda *_: Reply(Outcome.OPTIMAL, np.ones(2), -2.0))
    result = solve(Program([-1, -1], [[1, 1]], row_upper=1, upper=1, integer=True))
    assert (result.status, result.x) == ("approximate", None)


def test_infeasible_is_believed_only_without_presolve(monkeypatch):
    def faulty_presolve(request, listener, call=highs.call_here):
        return (
            call(request, listener) if request.options.get("presolve") == "off" else Reply(Outcome.INFEASIBLE)
        )

    monkeypatch.setattr(highs, "call_here", faulty_presolve)
    assert solve(Program(-np.ones(50), np.ones((1, 50)), -math.inf, 7, 0, 1, True)).objective == -7


@pytest.mark.parametrize(("name", "optimum"), GENERAL.items())
def test_published_optima(data, name, optimum):
    result = brickwork.solve(brickwork.read(data / "general" / name))
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.objective == pytest.approx(optimum)


@pytest.mark.parametrize("penalty", [1e10, 1e15])
def test_a_huge_penalty_that_is_not_paid_leaves_the_proof_alone(penalty):
    program = Program([3, 5, 4, penalty], [[2, 4, 3, 1]], row_lower=6, upper=[1, 1, 1, 9], integer=True)
    result = solve(program)
    assert (result.status, result.objective, result.bound) == ("optimal", 8, 8)


def test_a_banner_in_the_child_does_not_garble_its_reply(monkeypatch, tmp_path, recwarn):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome to the cluster')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(highs, "CHILD_NONZEROS", 0)
    assert solve(Program([10, 13, 7], [[4, 6, 3]], 0, 9, 0, 1, True, True)).objective == 20
    assert not recwarn


@pytest.mark.parametrize("executable", ["", "no/such/python", shutil.which("true") or ""])
def test_without_a_child_highs_runs_here_with_a_warning(monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    monkeypatch.setattr(highs, "CHILD_NONZEROS", 0)
    with pytest.warns(RuntimeWarning, match="HiGHS runs in this process"):
        assert solve(Program([10, 13, 7], [[4, 6, 3]], 0, 9, 0, 1, True, True)).objective == 20

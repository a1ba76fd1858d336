import runpy
from pathlib import Path

import numpy as np
import pytest

from benchmarks.workloads.programs import generate
from brickwork import InputError, Program, solve, theory
from brickwork.theory.proximity import programme

METHODS = ["proximity", "enumeration", "parametric"]


def run(program, method, **options):
    return solve(program, method=method, relax=method == "parametric", **options)


@pytest.mark.parametrize(
    ("method", "objective"), [("proximity", 20.5), ("enumeration", 20.5), ("parametric", 22.5)]
)
def test_a_knapsack(method, objective):
    program = Program([10, 12, 7], [[4, 6, 3]], row_upper=9, upper=1, integer=True, maximize=True, offset=1.5)
    result = run(program, method)
    assert (result.status, result.method, result.objective, result.gap) == ("optimal", method, objective, 0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("program", "status"),
    [
        (Program([1, 1], [[1, 1]], 3, upper=1, integer=True), "infeasible"),
        (Program([1, 1], [[0, 0]], 3, integer=True), "infeasible"),
        (Program([1, 1], [[1, 1]], lower=2, upper=1, integer=True), "infeasible"),
        (Program([-1, 0], [[2, -3]], 1, 1, integer=True), "unbounded"),
        (Program([-1], np.zeros((0, 1)), integer=True), "unbounded"),
        (Program([1, 0], np.zeros((0, 2)), lower=[-2, -np.inf], integer=True), "optimal"),
        (Program([], np.zeros((0, 0)), integer=True), "optimal"),
    ],
)
def test_edge_cases(method, program, status):
    assert run(program, method).status == status


def test_programs_of_the_wrong_kind():
    mixed = Program([1, 1], [[1, 1]], 1, integer=[True, False])
    with pytest.raises(InputError, match="--relax"):
        solve(mixed, method="parametric")
    for method in METHODS[:2]:
        with pytest.raises(InputError, match="x1 is continuous"):
            solve(mixed, method=method)
    with pytest.raises(InputError, match="out of reach"):
        solve(generate("coupons", 20), method="enumeration")


@pytest.mark.parametrize("method", METHODS)
def test_the_time_limit(method):
    assert run(generate("coupons", 4), method, time_limit=0).status == "time_limit"
    assert theory.solve_by_proximity(generate("coupons", 4), time_limit=0).status == "time_limit"


def test_tables_that_grow_too_large_prove_nothing(monkeypatch):
    monkeypatch.setattr(programme, "MOST_ENTRIES", 3)
    with pytest.raises(InputError, match="out of reach"):
        solve(generate("coupons", 30), method="proximity")


def example(name):
    return runpy.run_path(str(Path(__file__).parents[2] / "examples" / f"{name}.py"), run_name="__main__")


def test_the_makespan_example(capsys):
    data = example("makespan")
    (first, second), least = data["JOBS"], {(0, 0): 0}
    for a, b in data["MINUTES"].tolist():
        least = {
            (i, j): min(
                max(end, a * (i - u) + b * (j - v)) for (u, v), end in least.items() if u <= i and v <= j
            )
            for i in range(first + 1)
            for j in range(second + 1)
        }
    assert f"makespan {least[first, second]}\n" in capsys.readouterr().out


def test_the_closest_string_example(capsys):
    words = np.array([list(word) for word in example("closest_string")["WORDS"]])
    closest, *_ = output = capsys.readouterr().out.split()
    half_diameter = ((words[:, None] != words).sum(axis=2).max() + 1) // 2
    assert (words != list(closest)).sum(axis=1).max() == half_diameter == int(output[4])

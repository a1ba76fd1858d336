"""Duals are judged by dual feasibility and strong duality."""

import json
from dataclasses import replace

import numpy as np
import pytest

import brickwork
from benchmarks.workloads.programs import generate
from brickwork import Program, solve
from brickwork.duals import recovery, sifting
from tests import disjunctions
from tests.linked import everyday_program
from tests.optimality import assert_dual_optimal

TRANSPORT = """Minimize
 cost: 4 a1 + 6 a2 + 5 b1 + 3 b2 + 7 c1 + 8 c2
Subject To
 sa: a1 + a2 <= 20
 sb: b1 + b2 <= 25
 sc: c1 + c2 <= 40
 d1: a1 + b1 + c1 >= 30
 d2: a2 + b2 + c2 >= 28
End
"""


def assert_certifies(program, result):
    assert result.status == "optimal"
    duals = np.array([result.row_duals[name] for name in program.row_names])
    reduced = np.array([result.reduced_costs[name] for name in program.column_names])
    assert_dual_optimal(program, result.objective, duals, reduced)


def at_integers(program, x):
    lower, upper = (np.where(program.integer, x, side) for side in (program.lower, program.upper))
    return replace(program, lower=lower, upper=upper)


def test_the_command_reports_every_row_and_column(command, tmp_path):
    (model := tmp_path / "m.lp").write_text(TRANSPORT)
    fields = json.loads(command("solve", model, "--duals", "--json").stdout)
    assert fields["row_duals"] == pytest.approx({"sa": -3, "sb": -5, "sc": 0, "d1": 7, "d2": 8})
    assert fields["reduced_costs"] == pytest.approx({"a1": 0, "a2": 1, "b1": 3, "b2": 0, "c1": 0, "c2": 0})
    assert "  sb  -5\n" in command("solve", model, "--duals").stdout
    assert json.loads(command("solve", model, "--json").stdout)["row_duals"] == {}


@pytest.mark.parametrize("gap", [None, 0.05])
@pytest.mark.parametrize(
    "family", ["coupons3", "plants", "quotas", "lots", "regions", "stock", "stages", "portfolio"]
)
def test_the_blocks_give_them_without_the_whole_program(family, gap, monkeypatch):
    program, sizes = generate(family, 1000), []

    def watched(part, search, solve=sifting.solve_tightly):
        sizes.append(len(part.cost))
        return solve(part, search)

    monkeypatch.setattr(recovery, "solve_tightly", None)
    monkeypatch.setattr(sifting, "solve_tightly", watched)
    assert_certifies(program, solve(program, gap, method="blocks", relax=True, duals=True))
    if gap is None and family not in ("regions", "stages"):  # these have few, large blocks
        assert max(sizes, default=0) < len(program.cost) / 2


def random_linear_program(rng):
    rows, columns = rng.integers(1, 7), rng.integers(1, 12)
    matrix = rng.integers(-3, 5, (rows, columns)) * (rng.random((rows, columns)) < 0.4)
    x = rng.integers(-2, 4, columns)
    below, above = rng.choice([0, 1, 3, np.inf], (2, rows))
    bounds = x - rng.choice([0, 2, 2, np.inf], columns), x + rng.choice([0, 3, 3, np.inf], columns)
    cost = rng.integers(-5, 6, columns) * rng.choice([1, 1e-3, 1e4])
    return Program(
        cost, matrix, matrix @ x - below, matrix @ x + above, *bounds, False, rng.random() < 0.5, offset=2
    )


@pytest.mark.parametrize("method", ["auto", "blocks", "highs"])
def test_random_programs_whoever_solves_them(method):
    solved, seeds = 0, range(60)
    for seed in seeds:
        rng = np.random.default_rng(seed)
        program = random_linear_program(rng)
        if seed % 2:
            program = replace(program, integer=np.isfinite(program.upper - program.lower))
        result = solve(program, method=method, duals=True)
        if result.status == "unbounded":
            assert result.row_duals == result.reduced_costs == {}
        else:
            solved += 1
            assert_certifies(at_integers(program, result.x), result)
    assert solved > len(seeds) / 3


def test_with_integers_they_are_those_of_the_program_that_is_left():
    program = generate("lots", 300)
    result = solve(program, gap=1e-3, duals=True)
    assert_certifies(at_integers(program, result.x), result)


def test_sets_and_indicators_are_fixed_too():
    for seed in range(25):
        program = disjunctions.random_program(np.random.default_rng(seed), bounded=True)
        result = solve(program, duals=True)
        if result.x is None:
            continue
        failures, parts = [], disjunctions.linear_parts(program)
        parts = [
            part for part in parts if ((part[0] - 1e-6 <= result.x) & (result.x <= part[1] + 1e-6)).all()
        ]
        for part in parts:
            left = replace(
                program, **dict(zip(("lower", "upper", "row_lower", "row_upper"), part, strict=True))
            )
            try:
                assert_certifies(left, result)
            except AssertionError as failure:
                failures.append(failure)
        assert len(failures) < len(parts)


def test_a_stochastic_program_has_them_for_each_scenario():
    core = Program([-2, 5], [[-1, 1]], row_upper=0, upper=100, maximize=True)
    papers = brickwork.two_stage(core, 1, upper={1: [10, 20, 20, 20, 30, 40]})
    assert_certifies(papers.extensive_form, solve(papers, method="blocks", duals=True))


def test_a_program_without_columns_or_without_rows():
    assert solve(Program([], np.zeros((1, 0)), row_upper=1), duals=True).row_duals == {"r0": 0}
    assert solve(Program([2, -1], [], upper=4), duals=True).reduced_costs == {"x0": 2, "x1": -1}


@pytest.mark.parametrize("gap", [None, 0.05])
@pytest.mark.parametrize(
    ("family", "size", "kind"),
    [
        ("launches", 150, "4-block"),
        ("service", 100, "4-block"),
        ("seasons", 12, "two-stage"),
        ("grid", 4, "multistage"),
    ],
)
def test_whatever_links_the_blocks(family, size, kind, gap):
    program = everyday_program(family, size)
    result = solve(program, gap, method="blocks", relax=True, duals=True)
    assert result.structure.kind == kind
    assert_certifies(program, result)


def test_under_rows_and_columns_only_what_binds_is_solved(monkeypatch):
    program, limits = everyday_program("service", 300), []

    def watched(part, search):
        limits.append(np.isfinite(part.row_lower).sum())
        return sifting.solve_tightly(part, search)

    monkeypatch.setattr(recovery, "solve_tightly", watched)
    assert_certifies(program, solve(program, method="blocks", relax=True, duals=True))
    assert max(limits) < len(program.row_lower) / 4

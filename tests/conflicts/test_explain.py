import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import milp

import brickwork
from benchmarks.modelling import with_impossible_customer
from benchmarks.workloads.programs import generate
from brickwork import Program, solve
from brickwork._kernels import Stopped
from brickwork.blockwise import BlockBatch
from brickwork.conflicts import subsystems
from brickwork.conflicts.quickxplain import needed
from brickwork.structure.choice import find_structure
from tests import disjunctions
from tests.linked import everyday_program

INF = np.inf
FEW_AND_MANY = (
    "Min\n a + b + c\nst\n few: a + b <= 3\n many: a + b >= 5\n other: b + c >= 1\nGen\n a b c\nEnd\n"
)
NEGATIVE_UP = (
    "NAME\nROWS\n N z\n G need\nCOLUMNS\n a z 1 need 1\nRHS\n r need -8\nBOUNDS\n UP b a -2\nENDATA\n"
)


def feasible(program, rows, columns):
    """By SciPy. A wide box stands for no bounds, so that its search ends."""
    kept = np.flatnonzero(np.isin(list(program.row_names), rows))
    bounded, box = np.isin(list(program.column_names), columns), np.where(program.integer, 1e3, INF)
    bounds = np.where(bounded, [program.lower, program.upper], [-INF * box, INF * box])
    limits = program.matrix[kept], program.row_lower[kept], program.row_upper[kept]
    found = milp(
        0 * program.cost,
        integrality=program.integer,
        bounds=tuple(bounds.clip(-box, box)),
        constraints=limits,
    )
    assert found.status in (0, 2)
    return found.success


def explained(program, irreducible=True, **options):
    result = solve(program, explain=True, **options)
    conflict, program = result.conflict, getattr(program, "extensive_form", program)
    assert (result.status, conflict.irreducible) == ("infeasible", irreducible)
    assert not feasible(program, conflict.rows, conflict.columns)
    for name in conflict.rows * irreducible:
        assert feasible(program, list(set(conflict.rows) - {name}), conflict.columns)
    for name in conflict.columns * irreducible:
        assert feasible(program, conflict.rows, list(set(conflict.columns) - {name}))
    return conflict


def with_rows(program, rows, lower, upper):
    matrix = sparse.vstack([program.matrix, sparse.csr_array(rows)])
    limits = {
        "row_lower": np.append(program.row_lower, lower),
        "row_upper": np.append(program.row_upper, upper),
    }
    return replace(program, matrix=matrix, row_names=None, **limits)


def test_the_command_names_the_rows_and_otherwise_its_flag(command, tmp_path):
    (model := tmp_path / "m.lp").write_text(FEW_AND_MANY)
    conflict = json.loads(command("solve", model, "--explain", "--json").stdout)["conflict"]
    assert (conflict["rows"], conflict["columns"], conflict["irreducible"]) == (["few", "many"], [], True)
    assert "rows few, many" in command("solve", model, "--explain").stdout
    assert "--explain" in command("solve", model).stdout
    assert json.loads(command("solve", model, "--json").stdout)["conflict"] is None


def test_crossed_bounds_are_named_unasked(command, tmp_path):
    (model := tmp_path / "m.mps").write_text(NEGATIVE_UP)
    assert "column a has the bounds 0 and -2" in command("solve", model).stdout
    narrow = solve(Program([1, 1], [[1, 1]], lower=[0, 0.2], upper=0.8, integer=True)).conflict
    assert (narrow.columns, narrow.reason) == (
        ["x1"],
        "column x1 has the bounds 0.2 and 0.8, with no integer between them",
    )
    assert solve(Program([1], [[1], [1]], [0, 3], 2)).conflict.rows == ["r1"]


def test_random_conflicts_are_irreducible():
    count, seeds = 0, range(70)
    for seed in seeds:
        rng = np.random.default_rng(seed)
        rows, columns = rng.integers(3, 9), rng.integers(2, 8)
        middle = rng.integers(-4, 9, rows)
        program = Program(
            rng.integers(0, 5, columns),
            rng.integers(-3, 5, (rows, columns)) * (rng.random((rows, columns)) < 0.5),
            middle - rng.choice([0, 2, INF, INF], rows),
            middle + rng.choice([0, 2, INF], rows),
            upper=rng.choice([3, 6, 20], columns),
            integer=rng.random(columns) < seed % 3 / 2,
        )
        if not feasible(program, list(program.row_names), list(program.column_names)):
            count += 1
            explained(program, method=("auto", "blocks", "highs", "auto")[seed % 4])
    assert count > len(seeds) / 3


def test_an_integer_reason_is_told_apart():
    triangle = [[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 0], [1, 0, 0, 1]]
    conflict = explained(Program([1] * 4, triangle, 1, 1, upper=1, integer=True))
    assert (conflict.rows, conflict.columns) == (["r0", "r1", "r2"], [])
    assert "no integers do" in conflict.reason


@pytest.mark.parametrize(
    ("by_one_row", "rows", "reason"), [(True, 1, "make it at most 6"), (False, 2, "one block")]
)
def test_the_impossible_customer_is_named(by_one_row, rows, reason):
    conflict = explained(with_impossible_customer(generate("coupons", 500), by_one_row))
    assert len(conflict.rows) == rows
    assert reason in conflict.reason


def test_the_linking_rows_that_cannot_be_met_are_named():
    program = generate("coupons3", 400)
    greedy = with_rows(program, [-program.cost], -0.999 * solve(program, gap=0.01).bound * 1.2, INF)
    conflict = explained(greedy, irreducible=False)
    linking = {f"r{row}" for row in np.flatnonzero(np.diff(greedy.matrix.indptr) > 6)}
    named = [name for name in conflict.rows if name in linking]
    assert (len(named), conflict.rows[:2]) == (2, named)
    assert conflict.reason == f"the linking rows {', '.join(named)} cannot be met together"


def test_a_customer_whom_the_budget_cannot_pay_is_named():
    program = generate("coupons", 500)
    matrix, budget = program.matrix.tolil(), int(np.diff(program.matrix.indptr).argmax())
    customer = (budget + 1) % 501
    matrix[budget, program.matrix[[customer]].indices] = 10**5
    conflict = explained(replace(program, matrix=matrix), irreducible=False)
    assert conflict.rows == [f"r{budget}", f"r{customer}"]


def test_linking_rows_that_contradict_each_other_need_no_blocks():
    program = generate("plants", 500)
    row = int(np.diff(program.matrix.indptr).argmax())
    conflict = explained(with_rows(program, program.matrix[[row]], program.row_upper[row] + 1, INF))
    assert (conflict.rows, conflict.columns) == ([f"r{row}", f"r{len(program.row_lower)}"], [])


@pytest.mark.parametrize(
    ("least", "most", "reason", "rows"),
    [
        (70, 99, "one scenario has no solution", ["stock", "sold@8"]),
        (40, 25, "suits 2 scenarios", ["sold@8", "room@3"]),
    ],
)
def test_the_scenarios_at_fault_are_named(least, most, reason, rows):
    names = {"row_names": ["stock", "sold", "room"], "column_names": ["buy", "sell", "keep"]}
    core = Program(
        [2, -5, 1], [[1, 0, 0], [-1, 1, 0], [1, 0, -1]], row_upper=[60, 0, 0], upper=[INF, 90, 99], **names
    )
    demand, room = np.full(30, 10), np.full(30, 99)
    demand[7], room[2] = least, most
    conflict = explained(brickwork.two_stage(core, 1, lower={"sell": demand}, upper={"keep": room}))
    assert sorted(conflict.rows) == sorted(rows)
    assert reason in conflict.reason


def test_a_chain_among_many_rows_without_blocks():
    rng = np.random.default_rng(0)
    dense = Program(np.ones(60), rng.integers(0, 5, (200, 60)), 1, upper=50)
    steps = (np.eye(60, k=1) - np.eye(60))[:11]
    assert len(explained(with_rows(dense, steps, [5] * 11, [INF] * 11), method="highs").rows) == 11


def test_sets_and_indicators_take_part():
    program = Program([0] * 3, np.eye(3), [1, 2, 0], sos={"one": (1, [0, 1]), "other": (2, [1, 2])})
    conflict = solve(program, explain=True).conflict
    assert (conflict.rows, conflict.sets, conflict.columns) == (["r0", "r1"], ["one"], [])
    program = Program(
        [0, 0], [[1, 0]] * 3, [3, 4, 0], [INF, INF, 2], 0, [9, 1], [0, 1], indicators={0: (1, 0), 1: (1, 1)}
    )
    assert solve(program, explain=True).conflict.rows == ["r0", "r1", "r2"]


def test_random_conflicts_with_sets_and_indicators_hold():
    conflicts = 0
    for seed in range(80):
        program = disjunctions.random_program(np.random.default_rng(seed))
        if conflict := solve(program, explain=True).conflict:
            rows = np.isin(list(program.row_names), conflict.rows)
            bounded = np.isin(list(program.column_names), conflict.columns) | program.integer
            part = replace(
                program,
                row_lower=np.where(rows, program.row_lower, -INF),
                row_upper=np.where(rows, program.row_upper, INF),
                lower=np.where(bounded, program.lower, -INF),
                upper=np.where(bounded, program.upper, INF),
                sos=program.sos[np.flatnonzero(np.isin(list(program.sos.names), conflict.sets))],
            )
            assert disjunctions.optimum(part) is None
            conflicts += 1
    assert conflicts > 2


def test_without_time_the_conflict_is_large_but_true():
    rng = np.random.default_rng(0)
    culprits, clock = set(rng.permutation(100)[:5]), iter(range(1000))
    assert set(needed(np.arange(100), lambda some: culprits <= set(some), lambda: False)) == culprits
    assert set(needed(np.arange(100), lambda some: culprits <= set(some), lambda: next(clock) > 4)) > culprits


@pytest.mark.parametrize("method", ["auto", "blocks", "highs"])
def test_an_unbounded_program_names_a_ray_with_whole_steps(method):
    program = Program([1, 1, 1], [[2, -3, 0], [0, 0, 1]], [1, 0], [1, 5], integer=True, maximize=True)
    assert solve(program, method=method, explain=True).ray == {"x0": 3, "x1": 2}
    assert solve(program, method=method).ray == {}


def test_the_command_reports_the_ray(command, tmp_path):
    (model := tmp_path / "m.lp").write_text("Min\n a\nst\n a + b = 1\nBounds\n a free\nEnd\n")
    assert json.loads(command("solve", model, "--explain", "--json").stdout)["ray"] == {"a": -1, "b": 1}
    assert "  a  -1\n" in command("solve", model, "--explain").stdout
    assert "--explain" in command("solve", model).stdout


def launches_with(*rows):
    """150 customers with ten offers each, then the ten launches. An added row limits a sum of columns."""
    program = everyday_program("launches", 150)
    for columns, lower, upper in rows:
        program = with_rows(program, [np.isin(np.arange(1510), columns) * 1.0], lower, upper)
    return program


@pytest.mark.parametrize("method", ["auto", "blocks"])
@pytest.mark.parametrize(
    ("added", "rows", "reason"),
    [
        ([([70, 71], 2, INF)], [7, 1661], "one block has no solution, whatever the linking columns"),
        (
            [([1500, 1501], 2, INF), ([1500, 1501], -INF, 1)],
            [1661, 1662],
            "the linking columns have no solution of their own",
        ),
        (
            [([1500, 1501], -INF, 0), ([70, 71], 1, INF)],
            [1661, 220, 221, 1662],
            "one block has no solution, whatever the linking columns",
        ),
        (
            [([1500, 1501], -INF, 1), ([70], 1, INF), ([81], 1, INF)],
            [1661, 220, 231, 1662, 1663],
            "no values of the linking columns suit 2 blocks at once",
        ),
        (
            [(range(1500), 100, INF), (range(1500), -INF, 99)],
            [1661, 1662],
            "the linking rows r1661, r1662 cannot be met together",
        ),
    ],
)
def test_rows_and_columns_that_both_link_are_told_apart(added, rows, reason, method):
    program = launches_with(*added)
    assert find_structure(program).kind == "4-block"
    conflict = explained(program, method=method)
    assert (conflict.rows, conflict.reason) == ([f"r{row}" for row in rows], reason)


def test_a_linking_row_that_the_linking_columns_rule_out_comes_first():
    conflict = explained(
        launches_with((range(1500, 1510), -INF, 0), (range(1500), 1, INF)), irreducible=False
    )
    assert (conflict.rows[:2], conflict.reason) == (["r1662", "r1661"], "the linking row r1662 cannot be met")


def test_a_set_of_linking_columns_takes_part():
    program = replace(launches_with(([70], 1, INF), ([81], 1, INF)), sos={"one": (1, [1500, 1501])})
    result = solve(program, explain=True)
    assert (result.structure.kind, result.conflict.sets) == ("4-block", ["one"])
    assert result.conflict.rows == ["r220", "r231", "r1661", "r1662"]
    assert "suit 2 blocks" in result.conflict.reason


@pytest.mark.parametrize(("owner", "kernel"), [(subsystems, "solve_small"), (BlockBatch, "search_points")])
def test_a_conflict_is_returned_when_time_ends_inside_a_kernel(owner, kernel, monkeypatch):
    def stopped(*_):
        raise Stopped

    monkeypatch.setattr(owner, kernel, stopped)
    program = launches_with(([70, 71], 2, INF))
    conflict = solve(program, explain=True, time_limit=1).conflict
    assert not feasible(program, conflict.rows, conflict.columns)

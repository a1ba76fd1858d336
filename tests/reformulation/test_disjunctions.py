import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import brickwork
from benchmarks.workloads.piecewise import channels
from benchmarks.workloads.programs import generate
from brickwork import InputError, Program, solve, theory
from brickwork.model.checker import check
from brickwork.model.result import Structure
from brickwork.reformulation.reformulation import Reformulation
from brickwork.search.completion import COMPLETION_GAP
from tests.disjunctions import INF, optimum, random_program
from tests.hard_programs import market_split
from tests.linked import everyday_program

PAIR = Program([5, 4], [[1, 1]], row_upper=9, upper=3, maximize=True, sos={"pick": (1, ["x0", "x1"])})


def agrees(seed, method="auto", **kind):
    program = random_program(np.random.default_rng(seed), **kind)
    result, expected = solve(program, gap=0, method=method, explain=True, time_limit=60), optimum(program)
    if expected is None:
        assert result.status == "infeasible"
    elif np.isinf(expected):
        assert result.status == "unbounded"
        ray = [result.ray.get(name, 0) for name in program.column_names]
        assert np.sign(program.cost @ ray) == np.sign(expected)
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(expected, abs=1e-5))
        assert check(program, result.x).accepted


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_trying_every_choice(seed):
    agrees(
        seed, ("auto", "blocks", "highs")[seed % 3], bounded=seed % 4 == 0, large=(10, 1e4, 1e8)[seed % 5 % 3]
    )


def test_piecewise_bricks_stay_bricks_and_agree_with_scip():
    pytest.importorskip("pyscipopt")
    from benchmarks.solvers.scip_model import scip_model

    program = channels(40)
    (model := scip_model(program)).optimize()
    result = solve(program, method="blocks")
    assert (result.status, result.objective) == ("optimal", pytest.approx(model.getObjVal(), rel=2e-6))
    assert (result.structure, len(result.x)) == (Structure("n-fold", 40, 1), len(program.cost))
    assert list(result.prices) == [program.row_names[-1]]


def fixed_charges(n, upper=INF):
    """Each of n sites must be open to make anything, and together they make 100. Nothing limits a site."""
    rng = np.random.default_rng(n)
    unit, charge = rng.integers(1, 9, n), rng.integers(20, 200, n)
    matrix = sparse.hstack(
        [sparse.vstack([sparse.eye_array(n), np.ones((1, n))]), sparse.csr_array((n + 1, n))]
    )
    is_switch = np.arange(2 * n) >= n
    limits = [-INF] * n + [100], [0] * n + [INF], 0, np.where(is_switch, 1, upper)
    indicators = {site: (n + site, 0) for site in range(n)}
    program = Program(np.append(unit, charge), matrix, *limits, is_switch, indicators=indicators)
    return program, (100 * unit + charge).min()


def test_a_first_solution_bounds_the_columns_that_had_no_bound():
    program, best = fixed_charges(60)
    assert not Reformulation.of(program).exact
    assert Reformulation.of(program, cutoff=best).exact
    assert solve(program, time_limit=60).objective == pytest.approx(best)


def test_bounds_are_derived_through_rows_and_from_both_values_of_a_switch():
    chain = Program([1, 1, 0], [[1, 1, -2], [0, 0, 1]], row_upper=[0, 4], maximize=True, sos=[(1, [0, 1])])
    either = Program(
        [1, -2], [[1, 0]] * 2, -INF, [0, 7], 0, [INF, 1], [0, 1], True, indicators={0: (1, 0), 1: (1, 1)}
    )
    for program, bound, best in ((chain, 8, 8), (either, 7, 5)):
        restated = Reformulation.of(program)
        assert (restated.exact, restated.program.upper[0], solve(program).objective) == (True, bound, best)


def test_no_bound_is_guessed():
    far = Program([1, 1], [[1, -1], [-1, 3]], row_upper=[1e11, 5e11], maximize=True, sos=[(1, [0, 1])])
    assert solve(far).objective == pytest.approx(5e11 / 3)


def test_a_start_is_checked_as_written_and_kept():
    assert solve(PAIR, start=[0, 2], time_limit=0).objective == 8
    assert solve(PAIR, start=[0, 2]).objective == 15
    with pytest.raises(InputError, match="in set pick, x0 and x1 are both nonzero"):
        solve(PAIR, start=[1, 2])


def test_the_checker_tests_sets_and_indicators_as_written():
    program = Program(
        [0] * 4, [[1, 1, 1, 0]], 0, 1, -9, [9, 9, 9, 1], sos=[(2, [2, 0, 1])], integer=[0, 0, 0, 1]
    )
    program = replace(program, lower=[-9, -9, -9, 0], indicators={"r0": ("x3", 1)})
    kinds = {
        (4, 4, 0, 0): [],
        (4, 1e-7, -4, 1): [],
        (4, 4, 0, 1): [("row", 7)],
        (0, 3, -2, 1): [("sos", 2)],
    }
    for x, expected in kinds.items():
        assert [(each.kind, each.amount) for each in check(program, np.array(x, float)).worst] == expected


def test_the_relaxation_drops_them():
    assert solve(PAIR, relax=True).objective == 27
    assert solve(fixed_charges(5)[0], relax=True).objective == 100 * fixed_charges(5)[0].cost[:5].min()


def test_copies_keep_them():
    assert solve(pickle.loads(pickle.dumps(PAIR))).objective == 15
    assert solve(replace(PAIR, upper=[2, 3])).objective == 12


def test_stated_blocks_take_in_the_new_rows(tmp_path):
    program = channels(8)
    blocks = "".join(f"BLOCK {k + 1}\n" + "".join(f"r{3 * k + j}\n" for j in range(3)) for k in range(8))
    (tmp_path / "m.dec").write_text(f"NBLOCKS\n8\n{blocks}MASTERCONSS\nr24\n")
    result = solve(program, dec=tmp_path / "m.dec")
    assert result.structure == Structure("n-fold", 8, 1)
    assert result.objective == pytest.approx(solve(program, method="highs").objective, rel=2e-6)


def test_inspect_shows_the_blocks_that_solve_finds(command, tmp_path):
    sets = "".join(f" S1:: a{k}:1 b{k}:2\n" for k in range(6))
    total = " + ".join(f"a{k} + 2 b{k}" for k in range(6))
    (model := tmp_path / "m.lp").write_text(f"Max\n {total}\nst\n cap: {total} <= 9\nSOS\n{sets}End\n")
    fields = json.loads(command("inspect", model, "--json", "--write-dec", tmp_path / "m.dec").stdout)
    assert (fields["rows"], fields["columns"], fields["sos"], fields["linking_names"]) == (1, 12, 6, ["cap"])
    assert fields["structure"] == json.loads(command("solve", model, "--json").stdout)["structure"]
    assert command("solve", model, "--dec", tmp_path / "m.dec").exit_code == 0
    model.write_text(model.read_text().replace("<=", ">="))
    assert "column a0 (and 11 more) has no usable bound" in command("inspect", model).stdout.replace(
        "\n", " "
    )


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"sos": [(3, [0, 1])]}, "set s0 has the type 3"),
        ({"sos": [[0, 1, 2]]}, "pairs of a type and columns"),
        ({"sos": 7}, "pairs of a type and columns"),
        ({"sos": {"a": (1, [0, 0])}}, "set a: a column is in one set twice"),
        ({"sos": [(1, [0, "z"])]}, "no column 'z'"),
        ({"indicators": {0: (1, 1)}}, "x1 of an indicator must be binary"),
        ({"indicators": {0: (0, 2)}}, "0 or 1"),
        ({"indicators": {5: (0, 1)}}, "no row 5"),
        ({"indicators": {0: (0, 1), "r0": (0, 0)}}, "two indicators"),
    ],
)
def test_bad_arguments_are_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        Program([1, 1], [[1, 1]], upper=1, integer=[1, 0], **given)


def test_what_would_drop_them_refuses_them():
    with pytest.raises(InputError, match="SOS"):
        brickwork.two_stage(PAIR, 1, upper={1: [1, 2]})
    with pytest.raises(InputError, match="SOS"):
        theory.solve_by_proximity(PAIR)


def test_a_time_limit_keeps_the_solution_and_the_bound():
    hard = market_split()
    program = replace(hard, sos=[(1, [70 + row, 78 + row]) for row in range(8)])
    result = solve(program, time_limit=1, start=dict.fromkeys(program.column_names[:70], 0))
    assert (result.status, len(result.x)) == ("time_limit", len(hard.cost))
    assert result.bound <= result.objective <= (1 + COMPLETION_GAP) * hard.row_upper.sum()
    assert check(program, result.x).accepted


def test_scenarios_with_sets_keep_their_first_stage():
    program = generate("stock", 40, shuffle=False)
    program = replace(program, sos=[(1, range(3 + 5 * k, 6 + 5 * k)) for k in range(40)])
    result = solve(program, method="blocks")
    assert (result.structure.blocks, list(result.first_stage)) == (40, ["x0", "x1", "x2"])
    assert result.status == "optimal"
    assert check(program, result.x).accepted


@pytest.mark.parametrize("method", ["auto", "blocks"])
def test_a_chance_constraint_by_indicators_keeps_its_blocks(method):
    by_factors = everyday_program("service", 60)
    matrix = by_factors.matrix.tolil()
    matrix[:-1, 6:] = 0
    program = replace(by_factors, matrix=matrix, indicators={row: (6 + row // 12, 0) for row in range(720)})
    result = solve(program, method=method)
    assert (result.status, result.structure) == ("optimal", Structure("4-block", 60, 7))
    assert result.objective == solve(by_factors, method="highs").objective

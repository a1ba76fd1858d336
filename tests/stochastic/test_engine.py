"""The engine alone, against HiGHS on the extensive form and against published optima."""

import math
from functools import cache

import numpy as np
import pytest

import brickwork
from benchmarks.workloads.programs import generate
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.engine import solve_stochastic
from brickwork.stochastic.enumeration import points, tables
from brickwork.stochastic.subproblems import evaluation
from brickwork.structure.choice import find_structure
from tests.engines import alone
from tests.stochastic.trees import by_engine, optimum, random_tree

# Those that the engine always finishes. In the others, the scenarios' cost jumps.
FINITE_KINDS = [
    *(
        (first, recourse)
        for first in ("binary", "integer")
        for recourse in ("integer", "mixed", "continuous")
    ),
    ("continuous", "continuous"),
    ("mixed", "continuous"),
]
SEEDS = range(5)


@cache
def case(seed, first, recourse, stages):
    program, tree = random_tree(seed, first, recourse, stages, branching=(2, 7 - stages))
    return program, tree, optimum(program)


def assert_proves(search, value):
    assert search.done
    assert search.best == pytest.approx(value, rel=1e-6, abs=1e-6)


@pytest.fixture
def small_tables(monkeypatch):
    monkeypatch.setattr(tables, "TRIFLING_CELLS", 0)
    monkeypatch.setattr(tables, "CELLS_PER_NODE", 0)


@pytest.fixture
def no_tables(monkeypatch, small_tables):
    monkeypatch.setattr(tables, "LISTED_PER_LEAF", 0)
    monkeypatch.setattr(tables, "LISTED_PER_INNER_NODE", 0)


@pytest.mark.parametrize("stages", [2, 3])
@pytest.mark.parametrize(("first", "recourse"), FINITE_KINDS)
def test_random_trees(first, recourse, stages):
    for seed in SEEDS:
        program, tree, value = case(seed, first, recourse, stages)
        assert_proves(by_engine(program, tree, shards=1 + seed % 3), value)


@pytest.mark.usefixtures("no_tables")
@pytest.mark.parametrize(("first", "recourse"), FINITE_KINDS)
def test_random_trees_by_branching_alone(first, recourse, monkeypatch):
    monkeypatch.setattr(points, "MOST_POINTS", 1)
    for seed in SEEDS:
        program, tree, value = case(seed, first, recourse, 2)
        assert_proves(by_engine(program, tree), value)


@pytest.mark.usefixtures("small_tables")
@pytest.mark.parametrize("stages", [2, 3, 4])
def test_random_trees_by_many_tables(stages):
    for seed in SEEDS:
        program, tree, value = case(seed, "integer", "integer", stages)
        assert_proves(by_engine(program, tree, shards=2), value)


@pytest.mark.usefixtures("no_tables")
@pytest.mark.parametrize("stages", [2, 3])
def test_blocks_that_are_solved_apart(stages, monkeypatch):
    monkeypatch.setattr(evaluation, "NODE_LIMITS", (1,))
    for seed in SEEDS:
        program, tree, value = case(seed, "binary", "mixed", stages)
        assert_proves(by_engine(program, tree), value)


@pytest.mark.usefixtures("no_tables")
def test_blocks_that_are_large_enough_to_shrink(monkeypatch):
    """In several of these, propagation alone refutes the first child of a block's root."""
    monkeypatch.setattr(evaluation, "FEW_NODES", 100)
    for seed in range(305, 325):
        program, tree = random_tree(seed, "binary", "integer", 4, branching=(2, 4))
        assert_proves(by_engine(program, tree), optimum(program))


@pytest.mark.parametrize("recourse", ["integer", "mixed"])
@pytest.mark.parametrize("first", ["continuous", "mixed"])
def test_costs_that_jump_get_true_bounds(first, recourse, monkeypatch):
    finished = 0
    for seed in SEEDS:
        program, tree, value = case(seed, first, recourse, 2)
        search = by_engine(program, tree, gap=1e-6, seconds=0.3)
        slack = 1e-6 * (1 + abs(value)) if value < math.inf else 0
        assert search.bound - slack <= value <= search.best + slack
        finished += search.done
    assert finished >= 2


@pytest.mark.parametrize("money", [1e-5, 1e6])
@pytest.mark.parametrize(("first", "recourse"), FINITE_KINDS)
def test_other_units(first, recourse, money):
    for seed in SEEDS[:2]:
        program, tree, value = case(seed, first, recourse, 2)
        unit = 10.0 ** np.random.default_rng(seed).integers(-2, 4, len(program.row_lower))
        rows = unit[:, None] * program.matrix.toarray(), unit * program.row_lower, unit * program.row_upper
        columns = program.lower, program.upper, program.integer
        search = by_engine(Program(money * program.cost, *rows, *columns), tree)
        assert search.done
        assert search.best / money + program.offset == pytest.approx(value, rel=1e-6, abs=1e-3)


def test_the_random_trees_include_infeasible_ones():
    values = [case(seed, *kind, 2)[2] for kind in FINITE_KINDS for seed in SEEDS]
    assert 0 < values.count(math.inf) < len(values) / 2


@pytest.mark.parametrize(("family", "value"), [("stock", -33699), ("stages", 91465)])
def test_shuffled_families(family, value):
    result = alone(generate(family, 200))
    assert (result.status, result.objective, result.bound) == ("optimal", value, value)
    assert result.method == result.structure.kind
    assert len(result.first_stage) == result.structure.linking


@pytest.mark.usefixtures("no_tables")
def test_stock_without_tables():
    program = generate("stock", 5)
    assert_proves(by_engine(program, find_structure(program)), optimum(program))


@pytest.mark.parametrize("family", ["stock", "stages"])
def test_unbounded_integers_and_relaxations(family):
    program = generate(family, 5)
    tree = find_structure(program)
    endless = np.where((tree.column_node == 0) | (program.cost > 0), np.inf, program.upper)
    for integer in (program.integer, tree.column_node > 0, tree.column_node < 0):
        variant = program._with(upper=endless, integer=integer)
        if family == "stock" or len(set(integer)) == 1:
            assert_proves(by_engine(variant, tree), optimum(variant))


@pytest.mark.parametrize(
    ("stem", "value"),
    [("farmer", -108390), ("LandS", 397.751333), ("pltexpA2_6", -9.479354), ("sslp_5_25_50", -121.6)],
)
def test_published_optima(data, stem, value):
    model = brickwork.read(data / "smps" / f"{stem}.cor")
    assert_proves(by_engine(model.extensive_form, model.tree), value)


def test_server_location_with_hard_scenarios(data):
    result = alone(brickwork.read(data / "smps" / "sslp_15_45_5.cor"))
    assert (result.status, result.method) == ("optimal", "two-stage")
    assert result.objective == pytest.approx(-262.4)


@pytest.mark.parametrize(("first", "recourse"), FINITE_KINDS)
def test_shards_may_be_built_afresh_at_any_time(first, recourse):
    for seed in SEEDS:
        program, tree, value = case(seed, first, recourse, 2)
        assert_proves(by_engine(program, tree, shards=2, forgetful=True), value)


def newsvendor(selling_price, integer):
    core = Program([2, -selling_price], [[-1, 1]], row_upper=0, integer=integer)
    return brickwork.two_stage(core, 1, row_upper={0: np.arange(40)})


@pytest.mark.parametrize("integer", [False, True])
def test_an_unbounded_program_goes_to_highs(integer):
    model = newsvendor(5, integer)
    with pytest.raises(Stalled):
        solve_stochastic(model.tree, Search(model.extensive_form))
    assert brickwork.solve(model).status == "unbounded"


def test_a_small_linear_program_is_solved_by_the_engine():
    result = alone(newsvendor(1, False))
    assert (result.method, result.structure.kind) == ("two-stage", "two-stage")
    assert result.objective == pytest.approx(-19.5)


@pytest.mark.parametrize("integer", [False, True])
def test_an_empty_first_stage_and_an_empty_scenario(integer):
    program = Program([-1, -2], [[2, 0], [0, 3], [0, 0]], row_upper=[5, 7, 0], integer=integer)
    tree = ScenarioTree(np.array([-1, 0, 0, 0]), np.array([1, 2]), np.array([1, 2, 3]))
    assert_proves(by_engine(program, tree), optimum(program))


def test_maximising_with_a_start_and_relaxed():
    core = Program([-2, 5], [[-1, 2]], row_upper=0, upper=100, integer=True, maximize=True, offset=3)
    model = brickwork.two_stage(core, 1, row_upper={0: [0, 1, 1]}, upper={1: [10, 20, 30]})
    flat = model.extensive_form
    expected = -optimum(flat._with(cost=-flat.cost, offset=-3.0))
    result = alone(model, start={"x0": 4, "x1@2": 2})
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected))
    assert alone(model, relax=True).objective > expected


def test_tables_that_may_overrun_the_limit_get_a_solution_first(monkeypatch):
    monkeypatch.setattr(tables.Tables, "may_overrun", lambda *_: True)
    program = generate("stock", 200)
    search = by_engine(program, find_structure(program))
    assert search.bound <= -33699 == search.best

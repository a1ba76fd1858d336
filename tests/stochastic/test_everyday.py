"""Shuffled models as practitioners write them: the structure that is found, and the engine alone."""

import numpy as np
import pytest

from benchmarks.workloads.everyday import INF, Builder, each
from benchmarks.workloads.programs import FAMILIES
from brickwork import Program, two_stage
from brickwork.four_block.quantiles import Quantiles
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.stochastic.presolve.implied_bounds import with_implied_bounds
from brickwork.stochastic.presolve.stages import with_stages_merged
from brickwork.structure.choice import find_structure
from brickwork.structure.detection import LINKING, Decomposition
from tests.engines import alone
from tests.stochastic.families import built
from tests.stochastic.trees import optimum


def shuffled(family, size):
    rng = np.random.default_rng(1)
    model = FAMILIES[family](size, rng)
    rows, columns = map(rng.permutation, model.matrix.shape)
    return Program(
        *(model.cost[columns], model.matrix[rows][:, columns], model.row_lower[rows], model.row_upper[rows]),
        *(model.lower[columns], model.upper[columns], model.integer[columns]),
    )


@pytest.mark.parametrize(
    ("family", "size", "kind"),
    [
        ("grid", 25, "two-stage"),
        ("sites", 3, "two-stage"),
        ("seasons", 60, "two-stage"),
        ("service", 100, "4-block"),
        ("launches", 150, "4-block"),
    ],
)
def test_the_engine_proves_the_optimum_of_the_extensive_form(family, size, kind):
    program = shuffled(family, size)
    result = alone(program)
    assert (result.status, result.method, result.structure.kind) == ("optimal", kind, kind)
    assert result.objective == pytest.approx(optimum(program), rel=2e-6)


@pytest.mark.parametrize("family", ["sites", "clinics"])
def test_implied_bounds_tighten_the_relaxation(family):
    program = shuffled(family, 8)
    tighter = with_implied_bounds(program, find_structure(program))[0]
    weak, strong = (optimum(each._with(integer=each.integer & False)) for each in (program, tighter))
    assert strong > 1.01 * weak


def test_a_deep_tree_is_cut_in_the_middle():
    parent = (np.arange(2**10 - 1) - 1) // 2
    nodes = np.arange(len(parent))
    matrix = np.eye(len(parent))
    matrix[nodes[1:], parent[1:]] = 1
    merged = with_stages_merged(Program(np.ones(len(parent)), matrix), ScenarioTree(parent, nodes, nodes))
    assert merged.summary.blocks in (16, 32, 64)
    assert merged.summary.linking == merged.summary.blocks - 1


def test_a_linear_program_that_no_first_stage_suits_is_infeasible():
    core = Program([1, 1], [[1, 0], [-1, 1]], row_upper=[5, 0])
    assert alone(two_stage(core, 1, lower={1: np.arange(30) / 3})).status == "infeasible"


@pytest.mark.parametrize("column", [0, -1], ids=["first stage", "scenario"])
def test_an_unbounded_program_is_proved_so(column):
    cost = np.ones(3)
    cost[column] = -5
    core = Program(cost, [[1, 1, 1]], row_lower=0)
    assert alone(two_stage(core, 1, row_lower={0: np.arange(30)})).status == "unbounded"


def test_the_relaxation_of_a_four_block_program_is_proved_and_priced():
    program = shuffled("launches", 400)
    result = alone(program, relax=True)
    assert (result.status, result.method, len(result.prices)) == ("optimal", "4-block", 11)
    assert result.objective == pytest.approx(
        optimum(program._with(integer=program.integer & False)), rel=2e-6
    )


def test_sales_that_earn_money_get_implied_bounds():
    model = Builder()
    opened, sell = model.add([5, 6]), model.add(-np.ones((30, 2)) / 30, INF, False)
    model.rows(-INF, 0, (1, each(sell)), (-100, each(opened)))
    model.rows(-INF, 10, (1, sell))
    program = built(model)
    tighter = with_implied_bounds(program, find_structure(program))[0]
    assert optimum(tighter._with(integer=tighter.integer & False)) == pytest.approx(-5)


def test_a_budget_may_be_an_equation_on_the_scenarios_that_are_met():
    model, calls = Builder(), np.random.default_rng(1).integers(10, 90, (100, 1))
    staff, met = model.add([1], 100), model.add(np.zeros(100))
    model.rows(0, INF, (np.ones((12, 1)), staff), (-each(calls), met[:, None, None]))
    model.rows(95, 95, (1, met))
    program = built(model)
    row_blocks = np.append(np.repeat(np.arange(100), 12), LINKING)
    quantiles = Quantiles.of(program, Decomposition("4-block", 100, row_blocks, np.arange(-1, 100)))
    assert optimum(quantiles.program) == np.sort(calls.ravel())[94]


def test_the_levels_of_a_store_do_not_all_join_the_first_stage():
    model, load = Builder(), np.random.default_rng(1).uniform(50, 90, 2_000)
    plant, size = model.add([700], INF, False), model.add([10], INF, False)
    run, charge, release, level, shed = (model.add(cost + 0 * load, INF, False) for cost in (1, 0, 0, 0, 50))
    model.rows(load, load, (1, each(run)), (1, each(release)), (-1, each(charge)), (1, each(shed)))
    model.rows(
        0, 0, (1, each(level)), (-1, each(np.roll(level, 1))), (-0.9, each(charge)), (1, each(release))
    )
    for column, limit in ((run, plant), (level, size), (charge, size)):
        model.rows(-INF, 0, (1, each(column)), (-1, limit))
    assert find_structure(built(model)).summary.linking < 100

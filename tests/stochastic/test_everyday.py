"""Shuffled models as practitioners write them: the structure that is found, and the engine alone."""

import numpy as np
import pytest

from benchmarks.workloads.programs import FAMILIES
from brickwork import Program, two_stage
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.stochastic.presolve.implied_bounds import with_implied_bounds
from brickwork.stochastic.presolve.stages import with_stages_merged
from brickwork.structure.choice import find_structure
from tests.engines import alone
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

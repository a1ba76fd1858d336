"""Shuffled models as practitioners write them: the structure that is found, and the engine alone."""

import numpy as np
import pytest

from benchmarks.workloads.programs import FAMILIES
from brickwork import Program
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
        ("launches", 60, "4-block"),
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

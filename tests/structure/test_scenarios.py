import numpy as np
import pytest
from scipy import sparse

import brickwork
from benchmarks.workloads.programs import generate
from brickwork._kernels import eliminate_columns
from brickwork.model.program import Program
from brickwork.model.result import Structure
from brickwork.structure.choice import find_structure
from brickwork.structure.scenarios import detect_scenarios
from tests.stochastic.trees import random_tree


def assert_rows_hold_only_ancestors(program, tree):
    assert (np.diff(tree.stage) >= 0).all()
    entries = program.matrix.tocoo()
    node, wanted = tree.row_node[entries.row], tree.column_node[entries.col]
    for _ in range(tree.stage[-1]):
        node = np.where(node > wanted, tree.parent[node], node)
    assert (node == wanted).all()


@pytest.mark.parametrize(
    ("family", "size", "summary", "nodes"),
    [
        ("stock", 300, Structure("two-stage", 300, 3), [1, 300]),
        ("stages", 8, Structure("multistage", 2, 2), [1, 2, 4, 8]),
        ("stages", 343, Structure("multistage", 7, 2), [1, 7, 49, 343]),
    ],
)
def test_shuffled_families(family, size, summary, nodes):
    program = generate(family, size)
    tree = find_structure(program)
    assert (tree.summary, np.bincount(tree.stage).tolist()) == (summary, nodes)
    assert_rows_hold_only_ancestors(program, tree)


@pytest.mark.parametrize("local", [False, True])
def test_random_trees_get_a_valid_tree(local):
    found = 0
    for seed in range(30):
        program, _ = random_tree(seed, "integer", "mixed", 2 + seed % 3, local=local, branching=(4, 7))
        if tree := detect_scenarios(program):
            assert_rows_hold_only_ancestors(program, tree)
            found += 1
    assert found >= 20


def test_rows_that_link_only_neighbouring_stages():
    nodes = 1 + 4 + 16 + 64
    children = np.arange(1, nodes)
    inherited = sparse.csr_array((np.ones(nodes - 1), (children, (children - 1) // 4)), (nodes, nodes))
    # Stock carried in, plus the order, less the stock carried out, meets the demand.
    matrix = sparse.hstack([inherited - sparse.eye_array(nodes), sparse.eye_array(nodes)]).toarray()
    order = np.random.default_rng(0).permutation(2 * nodes)
    program = Program(np.ones(2 * nodes), matrix[:, order], 3, 3, integer=True)
    tree = detect_scenarios(program)
    assert (tree.summary.kind, tree.summary.blocks) == ("multistage", 4)
    assert 0 in order[tree.first_stage]
    assert_rows_hold_only_ancestors(program, tree)


def test_slacks_are_not_a_further_stage():
    scenario = np.hstack([np.ones((6, 1)), np.eye(6)])
    matrix = np.hstack([np.ones((120, 2)), np.kron(np.eye(20), scenario)])
    assert detect_scenarios(Program(np.ones(142), matrix, 1)).summary == Structure("two-stage", 20, 2)


def test_programs_without_linking_columns():
    dense = Program(np.ones(30), np.random.default_rng(0).integers(0, 3, (30, 30)), 1)
    assert detect_scenarios(dense) is None
    assert detect_scenarios(Program(np.ones(30), np.eye(30), 1)) is None
    assert find_structure(generate("plants", 50)).kind == "n-fold"


@pytest.mark.parametrize(("stem", "blocks"), [("sslp_15_45_5", 5), ("LandS", 27), ("dcap233_200", 600)])
def test_public_extensive_forms(data, stem, blocks):
    found = find_structure(brickwork.read(data / "smps" / f"{stem}.cor").extensive_form).summary
    assert (found.kind, found.blocks) == ("two-stage", blocks)


@pytest.mark.parametrize("seed", range(10))
def test_the_forest_agrees_with_merging_sets(seed):
    rng = np.random.default_rng(seed)
    matrix, order = rng.random((12, 15)) < 0.15, rng.permutation(15)
    expected, tops = dict.fromkeys(order.tolist(), -1), {}
    for column in order.tolist():
        rows = set(np.flatnonzero(matrix[:, column]))
        for top in [top for top, held in tops.items() if held & rows]:
            expected[top] = column
            rows |= tops.pop(top)
        tops[column] = rows
    by_column = sparse.csc_array(matrix)
    column, parent, size = eliminate_columns(by_column.indptr, by_column.indices, 12, order)
    assert dict(zip(column, np.where(parent < 0, -1, column[parent]), strict=True)) == expected
    assert (size == 1 + np.bincount(parent + 1, size, 16)[1:]).all()
    inner = np.flatnonzero(parent >= 0)
    assert ((parent[inner] < inner) & (inner < parent[inner] + size[parent[inner]])).all()

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from benchmarks.workloads.programs import generate
from brickwork import Program
from brickwork._kernels import group_by, label_components, sweep_rows
from brickwork.structure.detection import LINKING, detect, flattened
from tests.nfold.programs import cutting_stock


@pytest.mark.parametrize(
    ("family", "kind", "blocks", "linking"),
    [
        ("coupons", "n-fold", 500, 1),
        ("coupons3", "n-fold", 500, 3),
        ("plants", "n-fold", 500, 2),
        ("quotas", "n-fold", 500, 3),
        ("lots", "n-fold", 500, 4),
        ("regions", "tree-fold", 10, 1),
    ],
)
@pytest.mark.parametrize("shuffle", [False, True])
def test_blocks_are_found_in_any_order(family, kind, blocks, linking, shuffle):
    summary = detect(generate(family, 500, shuffle=shuffle)).summary
    assert (summary.kind, summary.blocks, summary.linking) == (kind, blocks, linking)


def test_every_local_row_stays_within_its_block():
    program = generate("regions", 500)
    tree = detect(program)
    for found, linking in ((tree, 1), (flattened(program, tree), 11)):
        rows, columns = program.matrix.tocoo().coords
        local = found.row_blocks[rows] != LINKING
        assert np.array_equal(found.row_blocks[rows[local]], found.column_blocks[columns[local]])
        assert len(found.linking_rows) == linking


def test_a_knapsack_has_a_block_for_each_column():
    assert detect(Program(np.ones(50), [np.arange(1, 51)], row_upper=9)).blocks == 50


def test_blocks_without_linking_rows_are_separable():
    matrix = sparse.kron(sparse.eye_array(20), [[1, 2, 3], [3, 1, 1]])
    assert detect(Program(np.ones(60), matrix, row_upper=4)).summary.kind == "separable"


def test_the_demands_of_cutting_stock_link_its_rolls():
    found = detect(cutting_stock(np.arange(20, 50), np.ones(30), rolls=12, length=100))
    assert (found.blocks, len(found.linking_rows)) == (12, 30)


def test_a_dense_matrix_has_no_blocks_and_says_why():
    found = detect(Program(np.ones(30), np.random.default_rng(0).random((30, 30)), row_upper=1))
    assert found.kind == "none"
    assert "blocks" in found.reason


def test_the_sweep_counts_the_components_of_every_prefix():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        matrix = sparse.csr_array(rng.random((12, 30)) < 0.08)
        rows = rng.permutation(12)
        count, tied, largest = sweep_rows(matrix.indptr, matrix.indices, 30, rows, 31)
        for kept in range(13):
            labels = connected_components(matrix[rows[:kept]].T @ matrix[rows[:kept]])[1]
            sizes = np.bincount(labels)
            assert (count[kept], tied[kept], largest[kept]) == (len(sizes), (sizes > 1).sum(), sizes.max())
        own = label_components(matrix.indptr, matrix.indices, 30, rows)
        assert np.array_equal(own, labels)
        assert np.array_equal(group_by(own, len(sizes))[1], np.argsort(own, kind="stable"))

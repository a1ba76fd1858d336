import numpy as np
import pytest
from scipy import sparse

from brickwork.structure.tree_decomposition import tree_decomposition


def decompose(edges, most_width=None):
    lists = sparse.csr_array(edges | edges.T)
    return tree_decomposition(lists.indptr, lists.indices, most_width)


@pytest.mark.parametrize("size", range(0, 30, 3))
def test_every_edge_is_in_a_bag_and_each_vertex_spans_one_subtree(size):
    edges = np.triu(np.random.default_rng(size).random((size, size)) < 0.15, 1)
    tree = decompose(edges)
    bags = [{tree.order[node], *tree.separator(node)} for node in range(size)]
    assert sorted(tree.order) == list(range(size))
    assert all(any({u, v} <= bag for bag in bags) for u, v in np.argwhere(edges))
    for node, parent in enumerate(tree.parent):
        assert parent > node or parent == -1
        assert set(tree.separator(node)) == (bags[node] & bags[parent] if parent >= 0 else set())


def test_widths_of_a_path_and_a_clique():
    clique = np.triu(np.ones((6, 6), bool), 1)
    assert decompose(np.eye(9, k=1, dtype=bool)).width == 1
    assert decompose(clique, 5).width == 5
    assert decompose(clique, 4) is None

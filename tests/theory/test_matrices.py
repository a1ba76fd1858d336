from itertools import combinations

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from benchmarks.workloads.programs import generate
from brickwork import theory


def components(matrix, columns):
    part = matrix[:, columns] != 0
    count, labels = connected_components(part.T @ part)
    return [[c for c, label in zip(columns, labels, strict=True) if label == k] for k in range(count)]


def treedepth(matrix, columns, known):
    """The definition of §1.2.1."""
    if (key := tuple(columns)) not in known:
        parts = components(matrix, columns)
        if len(parts) > 1:
            known[key] = max(treedepth(matrix, part, known) for part in parts)
        else:
            known[key] = 1 + min(treedepth(matrix, [c for c in columns if c != j], known) for j in columns)
    return known[key]


def assert_eliminates(forest, matrix):
    assert (forest.level == np.where(forest.parent < 0, 0, forest.level[forest.parent] + 1)).all()
    for row in matrix:
        left = set(np.flatnonzero(row).tolist())
        vertex = max(left, key=forest.level.__getitem__, default=-1)
        while vertex >= 0:
            left.discard(vertex)
            vertex = forest.parent[vertex]
        assert not left


@pytest.mark.parametrize("seed", range(20))
def test_small_matrices_against_the_definitions(seed):
    matrix = np.random.default_rng(seed).random((7, 7)) < 0.3
    columns = list(range(7))
    forest = theory.primal_treedepth(matrix)
    assert_eliminates(forest, matrix)
    assert forest.exact
    assert forest.depth == treedepth(matrix, columns, {(): 0}) == theory.dual_treedepth(matrix.T).depth
    blocks = theory.block_decomposition(matrix)
    assert [own for _, own in blocks] == components(matrix, columns)
    assert sum(matrix[np.ix_(*block)].sum() for block in blocks if block[0]) == matrix.sum()
    for p, q in [(0, 3), (1, 2), (2, 2), (3, 1)]:

        def works(removed, q=q):
            return max(map(len, components(matrix, [c for c in columns if c not in removed]))) <= q

        found = theory.stochastic_columns(matrix, p, q)
        assert (found is not None) == any(map(works, combinations(columns, p)))
        assert found is None or (len(found) <= p and works(found))


def test_paths():
    short, long = (np.eye(n - 1, n) + np.eye(n - 1, n, 1) for n in (31, 1000))
    assert (theory.primal_treedepth(short).depth, theory.primal_treedepth(short).exact) == (5, True)
    forest = theory.primal_treedepth(long)
    assert_eliminates(forest, long)
    assert 10 <= forest.depth <= 30
    assert not forest.exact


def test_shuffled_workloads():
    assert theory.dual_treedepth(generate("regions", 200).matrix).depth == 3
    assert theory.dual_treedepth(generate("plants", 100).matrix).split == (2, 2)
    stock = generate("stock", 100).matrix
    assert theory.primal_treedepth(stock).split == (3, 5)
    assert len(theory.stochastic_columns(stock, 3, 5)) == 3
    assert theory.stochastic_columns(stock, 2, 5) is None


def test_no_rows_or_no_columns():
    assert theory.primal_treedepth(np.zeros((0, 3))).depth == 1
    assert theory.dual_treedepth(np.zeros((0, 3))).depth == 0

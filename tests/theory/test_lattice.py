from itertools import combinations, product

import numpy as np
import pytest

from benchmarks.theory_sizes import line_sums
from brickwork import InputError, theory


def below(small, large):
    return ((small * large >= 0) & (np.abs(small) <= np.abs(large))).all(axis=-1)


def minimal_kernel_vectors(matrix, reach):
    box = np.indices([2 * reach + 1] * matrix.shape[1]).reshape(matrix.shape[1], -1).T - reach
    kernel = box[~(box @ matrix.T).any(axis=1) & box.any(axis=1)]
    minimal = np.zeros((0, matrix.shape[1]), int)
    for vector in kernel[np.argsort(np.abs(kernel).sum(axis=1))]:
        if not below(minimal, vector).any():
            minimal = np.vstack([minimal, vector])
    return set(map(tuple, minimal.tolist()))


@pytest.mark.parametrize(
    ("rows", "columns", "largest", "reach"), [(1, 3, 15, 15), (1, 4, 5, 5), (2, 4, 2, 8), (2, 5, 1, 3)]
)
def test_graver_basis_against_brute_force(rows, columns, largest, reach):
    for seed in range(15):
        matrix = np.random.default_rng(seed).integers(-largest, largest + 1, (rows, columns))
        basis = theory.graver_basis(matrix)
        both = np.vstack([basis, -basis]).tolist()
        assert sorted(map(tuple, both)) == sorted(minimal_kernel_vectors(matrix, reach)), seed
        assert np.abs(basis).sum(axis=1).max() <= min(theory.graver_norm_bounds(matrix).values())


def test_published_counts():
    assert len(theory.graver_basis(line_sums(3, 3, 3))) == 795
    # The numbers of primitive partition identities.
    assert [len(theory.graver_basis([range(1, n + 1)])) for n in range(2, 8)] == [1, 5, 15, 47, 102, 276]


def test_more_columns_than_a_bit_mask_holds():
    matrix = np.kron(np.eye(45, dtype=int), [[1, 2, 1]])
    assert len(theory.graver_basis(matrix)) == 45 * 4


def test_trivial_kernels():
    assert theory.graver_basis(np.eye(2)).shape == (0, 2)
    assert theory.graver_basis(np.zeros((0, 2))).tolist() == [[0, 1], [1, 0]]
    assert theory.conformal_decomposition([[1, 1]], [0, 0]) == []


@pytest.mark.parametrize(
    "matrix", [[[0.5, 1]], [1, 2], [[1], [1, 2]], [["a"]], [[np.nan]], [[10**30, 1]], None]
)
def test_bad_matrices(matrix):
    with pytest.raises(InputError):
        theory.graver_basis(matrix)


def test_conformal_decomposition():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        matrix = rng.integers(-2, 3, (2, 5))
        basis = theory.graver_basis(matrix)
        vector = rng.integers(-50, 50, len(basis)) @ basis
        parts = theory.conformal_decomposition(matrix, vector)
        assert (sum(count * np.array(g) for count, g in parts) == vector).all()
        assert all(
            below(np.array(g), vector) and list(g) in np.vstack([basis, -basis]).tolist() for _, g in parts
        )
    with pytest.raises(InputError, match="not in the kernel"):
        theory.conformal_decomposition([[1, 1]], [1, 1])


@pytest.mark.parametrize("dimension", [1, 2, 4])
def test_steinitz_order_in_three_norms(dimension):
    for seed in range(4):
        half = np.random.default_rng(seed).integers(0, 5, (15, dimension))
        vectors = np.vstack([half, -np.column_stack([np.roll(c, k) for k, c in enumerate(half.T)])])
        order = theory.steinitz_order(vectors)
        assert sorted(order) == list(range(30))
        for norm in (1, 2, np.inf):
            longest = np.linalg.norm(vectors, norm, axis=1).max()
            assert np.linalg.norm(vectors[order].cumsum(axis=0), norm, axis=1).max() <= dimension * longest
    with pytest.raises(InputError, match="add up to 0"):
        theory.steinitz_order([[1], [2]])


def test_common_sum_against_all_subsets():
    outcomes = set()
    for seed in range(60):
        rng = np.random.default_rng(seed)
        multisets = [rng.integers(-1, 4, (rng.integers(1, 6), 2)) for _ in range(3)]
        sums = [
            {tuple(sum(part)) for size in range(len(vectors)) for part in combinations(vectors, size + 1)}
            for vectors in multisets
        ]
        found = theory.common_sum(multisets)
        assert (found is not None) == bool(set.intersection(*sums))
        outcomes.add(found is None)
        for vectors, positions in zip(multisets, found[1] if found else [], strict=False):
            assert len(set(positions)) == len(positions) > 0
            assert tuple(vectors[positions].sum(axis=0)) == found[0]
    assert outcomes == {True, False}


def test_the_common_sum_does_not_grow_with_the_totals():
    for total, slack in product([200, 2000], [0, 1]):
        multisets = [[[step, 0], [0, step]] * (total // step + slack) for step in (2, 3, 5)]
        assert max(theory.common_sum(multisets)[0]) == 30

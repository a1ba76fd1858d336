import numpy as np
import pytest

from brickwork._kernels import Workers, sweep_choice
from brickwork.model.shapes import checked_shapes
from brickwork.packing.conflicts import RankedShapes

WORKERS = Workers(1)


@pytest.fixture(scope="module")
def cases(oracle):
    """Layouts, with the matrices of all their conflicts and of those from geometry alone."""
    found = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        count, touching = rng.integers(1, 30), bool(seed % 2)
        boxes, group = oracle.boxes(rng, count, side=rng.integers(1, 9)), rng.integers(0, 2 * count, count)
        shapes = checked_shapes(boxes, None, group, None, touching)
        layout = RankedShapes.of(shapes.ranks(), shapes.group, rng.integers(1, 9, count))
        found.append((layout, *(oracle.conflicts(boxes, labels, touching) for labels in (group, None))))
    return found


def lists(rows):
    return [frozenset(part.tolist()) for part in np.split(rows.members, rows.starts[1:])[:-1]]


def maximal_cliques(meets):
    cliques = {frozenset()}
    for vertex, row in enumerate(meets):
        cliques |= {frozenset(u for u in clique if row[u]) | {vertex} for clique in cliques}
        cliques = {clique for clique in cliques if not any(clique < other for other in cliques)}
    return cliques


def test_pairs(cases):
    for layout, conflicts, _ in cases:
        graph = layout.graph(WORKERS)
        found = [sorted(part.tolist()) for part in np.split(graph.neighbours, graph.starts[1:-1])]
        assert found == [np.flatnonzero(row).tolist() for row in conflicts]
        assert conflicts.sum() / 2 <= layout.pair_count <= conflicts.sum()


def test_point_rows_are_the_maximal_cliques(cases):
    for layout, _, meets in cases:
        found = lists(layout.point_rows(10**6, WORKERS))
        assert len(found) == len(set(found))
        assert set(found) == maximal_cliques(meets)
        assert layout.point_rows(0, WORKERS) is None


def test_crowded_rows_are_overfilled_cliques_and_none_is_missed(cases):
    rng = np.random.default_rng(0)
    for layout, _, meets in cases:
        x, cliques = rng.integers(0, 3, len(layout)) / 4, maximal_cliques(meets)
        found = lists(layout.crowded_rows(x, 1.1, 10**6, WORKERS))
        assert all(x[list(row)].sum() > 1.1 and any(row <= clique for clique in cliques) for row in found)
        assert bool(found) == any(x[list(clique)].sum() > 1.1 for clique in cliques)


def test_a_dominated_shape_can_be_replaced_by_one_that_is_kept(cases):
    dropped = 0
    for layout, conflicts, _ in cases:
        closed, kept = conflicts | np.eye(len(layout), dtype=bool), layout.undominated(WORKERS)
        for shape in range(len(layout)):
            no_worse = (closed[kept] <= closed[shape]).all(axis=1) & (
                layout.weight[kept] >= layout.weight[shape]
            )
            assert no_worse.any()
        dropped += len(layout) - len(kept)
    assert dropped > 50


def test_filling_gives_the_greedy_choice(cases):
    rng = np.random.default_rng(0)
    for layout, _, _ in cases:
        appeal = rng.random(len(layout))
        *_, chosen = layout.filled(np.zeros(0, np.int32), appeal, WORKERS)
        assert sorted(chosen) == sorted(layout.graph(WORKERS).greedy(appeal))


def test_the_first_choice_is_the_obvious_sweep(cases):
    for layout, conflicts, meets in cases:
        chosen = set()
        for shape in np.argsort(layout.ranks[:, 0], kind="stable"):
            met = [other for other in chosen if meets[shape, other]]
            group_is_free = layout.group[shape] < 0 or layout.group[shape] not in layout.group[list(chosen)]
            if group_is_free and len(met) <= 2 and layout.weight[met].sum() < layout.weight[shape]:
                chosen = chosen - set(met) | {shape}
        found = sweep_choice(layout.ranks.astype(float), layout.group, layout.weight, 2, WORKERS)
        assert found.tolist() == sorted(chosen)
        assert not conflicts[np.ix_(found, found)].any()


def test_clear_shapes(cases):
    for layout, conflicts, _ in cases:
        chosen = layout.graph(WORKERS).greedy()[::2]
        expected = np.setdiff1d(np.flatnonzero(~conflicts[chosen].any(axis=0)), chosen)
        assert sorted(layout.clear_of(chosen)) == expected.tolist()


def test_a_dropped_duplicate_has_one_that_is_kept_and_no_lighter(cases):
    dropped = 0
    for layout, conflicts, _ in cases:
        closed, kept = conflicts | np.eye(len(layout), dtype=bool), layout.without_duplicates()
        for shape in range(len(layout)):
            assert (
                (closed[kept] == closed[shape]).all(axis=1) & (layout.weight[kept] >= layout.weight[shape])
            ).any()
        dropped += len(layout) - len(kept)
    assert dropped > 50

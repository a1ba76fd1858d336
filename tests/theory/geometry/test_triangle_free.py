import math
from collections import Counter
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from brickwork import InputError
from brickwork.model.shapes import checked_shapes
from brickwork.theory.geometry import (
    clique_cover_number,
    extremal_independent_set,
    extremal_segments,
    fractional_independence_number,
    triangle_free_independent_set,
)
from brickwork.theory.geometry.triangle_free import invariants
from brickwork.theory.geometry.triangle_free.constructions import by_cut, by_longest_line, by_odd_lines
from brickwork.theory.geometry.triangle_free.favourable import favourable
from brickwork.theory.geometry.triangle_free.monotone import longest_descent
from brickwork.theory.geometry.triangle_free.triples import three_through_a_point
from tests.theory.geometry.oracles import (
    disjoint,
    meeting,
    random_segments,
    segments_on_few_lines,
    without_triples,
)


def woven(rng, lines, pieces):
    """Lines that all cross, each cut into `pieces` segments at random places between the crossings."""
    boxes = []
    for line in range(1, 2 * lines, 2):
        for order in ([0, 1, 2, 3], [1, 0, 3, 2]):
            cuts = [0, *np.sort(2 + 2 * rng.choice(lines - 1, pieces - 1, replace=False)), 2 * lines]
            boxes += [np.array([cuts[i], line, cuts[i + 1], line])[order] for i in range(pieces)]
    return np.array(boxes)


def sample(seed, most=60):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, most)
    if seed % 3 == 0:
        return woven(rng, rng.integers(5, 12), rng.choice([2, 2, 3, 4]))[:most]
    return without_triples(random_segments(rng, n, 9, 6) if seed % 3 == 1 else segments_on_few_lines(rng, n))


def promised(n):
    return n / 4 + math.sqrt(n) / (4 * math.sqrt(3))


def test_the_favourable_representation_keeps_the_graph():
    for seed in range(400):
        boxes = sample(seed)
        drawn = favourable(boxes)
        meets = meeting(np.column_stack([*drawn.points(drawn.low), *drawn.points(drawn.high)]))
        assert sorted(drawn.row) == list(range(len(boxes)))
        assert (meets == meeting(boxes[drawn.row])).all()
        assert (drawn.low < drawn.high).all()
        for a, b in np.argwhere(np.triu(meets)):
            if drawn.vertical[a] == drawn.vertical[b]:
                assert (b, drawn.low[b]) == (a + 1, drawn.high[a])
            else:
                assert drawn.low[a] < drawn.line[b] < drawn.high[a]
                assert drawn.low[b] < drawn.line[a] < drawn.high[b]
        for line in set(drawn.line):
            on = np.flatnonzero(drawn.line == line)
            assert meets[on[:-1], on[1:]].all()
            assert drawn.place[on].tolist() == list(range(len(on)))
            assert (drawn.length[on] == len(on)).all()


def test_lemmas_5_7_to_5_9_and_theorem_5_1():
    winners = Counter()
    for seed in range(600):
        boxes = sample(seed, most=100)
        n, drawn = len(boxes), favourable(checked_shapes(boxes).ranks().astype(int))
        lengths = drawn.length[drawn.place == 0]
        odd, on_even = (lengths % 2).sum(), lengths[lengths % 2 == 0].sum()
        gains = {by_odd_lines: odd, by_longest_line: lengths.max(), by_cut: math.sqrt(2 * on_even) - odd}
        sizes = {}
        for construction, gain in gains.items():
            chosen = drawn.row[construction(drawn)]
            assert disjoint(boxes[chosen])
            assert 4 * len(chosen) >= n + gain
            sizes[construction] = len(chosen)
        chosen = triangle_free_independent_set(boxes / 3 - 1)
        assert disjoint(boxes[chosen])
        assert len(chosen) == max(sizes.values()) >= promised(n)
        winners[max(sizes, key=sizes.get)] += 1
    assert len(winners) == 3


def test_longest_descent_against_brute_force():
    for seed in range(100):
        points = np.unique(np.random.default_rng(seed).integers(0, 5, (9, 2)), axis=0)
        steps = np.diff(points[longest_descent(*points.T)], axis=0)
        assert (steps * [1, -1] >= 0).all()
        for longer in combinations(points.tolist(), len(steps) + 2):
            assert any((a[0] - b[0]) * (a[1] - b[1]) > 0 for a, b in combinations(longer, 2))


def test_three_through_a_point_are_found_exactly_when_there_are_any():
    found = 0
    for seed in range(600):
        rng = np.random.default_rng(seed)
        boxes = random_segments(rng, rng.integers(2, 12))[:-1]
        rows = three_through_a_point(boxes, lambda: None)
        assert bool(rows) == (len(without_triples(boxes)) < len(boxes))
        if rows:
            found += 1
            assert meeting(boxes[rows]).sum() == 6
    assert 50 < found < 550


@pytest.mark.parametrize(
    "function", [triangle_free_independent_set, clique_cover_number, fractional_independence_number]
)
def test_the_error_names_the_three_segments(function):
    with pytest.raises(InputError, match=r"row 0 \(0, 1, 2, 1\), row 2 \(2, 1, 4.5, 1\) and row 3 \(2, 0, 2"):
        function([[0, 1, 2, 1], [9, 9, 9, 9], [2, 1, 4.5, 1], [2, 0, 2, 3]])


def test_a_hundred_thousand_segments():
    segments = extremal_segments(159)
    chosen = triangle_free_independent_set(segments)
    assert len(segments) > 10**5
    assert promised(len(segments)) <= len(chosen) <= 159**2 + 3 * 159 - 2


def test_invariants_out_of_reach(monkeypatch):
    with pytest.raises(InputError, match="out of reach: 3600 segments"):
        clique_cover_number(extremal_segments(30))
    monkeypatch.setattr(invariants, "MOST_PAIRS", 100)
    with pytest.raises(InputError, match="more than 100 pairs"):
        fractional_independence_number(extremal_segments(4))


def test_no_segments():
    assert len(triangle_free_independent_set([])) == 0
    assert clique_cover_number([]) == fractional_independence_number([]) == 0


def test_corollary_5_4_with_the_numbers_that_highs_finds():
    for seed in range(60):
        boxes = sample(seed, most=30)
        n = len(boxes)
        cliques = np.vstack([np.eye(n), np.eye(n)[np.argwhere(np.triu(meeting(boxes)))].sum(axis=1)])
        packing, cover = LinearConstraint(cliques, ub=1), LinearConstraint(cliques.T, lb=1)
        alpha = round(-milp(-np.ones(n), constraints=packing, integrality=1).fun)
        theta = round(milp(np.ones(len(cliques)), constraints=cover, integrality=1).fun)
        relaxed = Fraction(round(-2 * milp(-np.ones(n), constraints=packing).fun), 2)
        assert clique_cover_number(boxes) == theta <= 2 * alpha - math.sqrt(n / 48)
        assert fractional_independence_number(boxes) == relaxed


@pytest.mark.parametrize("k", range(1, 8))
def test_theorem_5_11(k):
    segments, chosen = extremal_segments(k), extremal_independent_set(k)
    assert segments.shape == (4 * k * k, 4)
    assert len(chosen) == k * k + 3 * k - 2
    assert disjoint(segments[chosen])
    assert clique_cover_number(segments) == fractional_independence_number(segments) == 2 * k * k
    assert promised(4 * k * k) <= len(triangle_free_independent_set(segments)) <= len(chosen)


@pytest.mark.parametrize("k", [0, -1, 2.0, True, "3", None])
def test_the_extremal_family_needs_a_positive_integer(k):
    with pytest.raises(InputError, match="k must be an integer"):
        extremal_segments(k)

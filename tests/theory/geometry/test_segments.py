import math
from collections import Counter
from fractions import Fraction
from itertools import combinations

import numpy as np

from brickwork.model.shapes import checked_shapes
from brickwork.theory.geometry import disjoint_segments
from brickwork.theory.geometry.best import Best
from brickwork.theory.geometry.grid import Grid
from brickwork.theory.geometry.methods import run_chapter_4
from brickwork.theory.geometry.segments import scheme
from brickwork.theory.geometry.segments.branching import finer_grids, grid_family, leaving_most_space
from brickwork.theory.geometry.segments.hitting_grid import hitting_grid
from brickwork.theory.geometry.segments.lines import best_by_lines
from brickwork.theory.geometry.segments.nice_grid import segment_types, solve_on_grid
from brickwork.theory.geometry.segments.rounding import rounded_down
from tests.theory.geometry.oracles import (
    as_shapes,
    corners,
    disjoint,
    independent_sets,
    optimum,
    random_segments,
    random_weights,
    segments_on_few_lines,
)


def sample(seed, most=12):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, most + 1)
    boxes = segments_on_few_lines(rng, n) if seed % 2 else random_segments(rng, n)
    return rng, boxes, random_weights(rng, n)


def directions_hit(grid, shape):
    return any(shape.xmin <= x <= shape.xmax for x in grid.xs) + any(
        shape.ymin <= y <= shape.ymax for y in grid.ys
    )


def optimal_solutions(shapes, k):
    sets = [[shapes[row] for row in rows] for rows in independent_sets(corners(shapes), k)]
    most = max(sum(shape.weight for shape in chosen) for chosen in sets)
    return [chosen for chosen in sets if sum(shape.weight for shape in chosen) == most]


def ugliness(grid, solutions):
    return min(sum(directions_hit(grid, shape) < 2 for shape in chosen) for chosen in solutions)


def random_hitting_grid(rng, shapes):
    grid = Grid()
    for shape in shapes:
        if not directions_hit(grid, shape):
            x, y = rng.integers(shape[:2], shape[2:4], endpoint=True).tolist()
            grid = grid.with_lines(xs=[x]) if rng.random() < 0.5 else grid.with_lines(ys=[y])
    return grid


def contains(finer, grid):
    return set(finer.xs) >= set(grid.xs) and set(finer.ys) >= set(grid.ys)


def test_theorem_4_9_is_exact():
    steps = Counter()
    for seed in range(600):
        rng, boxes, weight = sample(seed)
        k = int(rng.integers(1, 6))
        answer = run_chapter_4(checked_shapes(boxes, weight, max_count=k), "segments", None)
        assert disjoint(boxes[answer.chosen])
        assert len(answer.chosen) <= k
        assert answer.exact
        assert weight[answer.chosen].sum() == answer.bound == optimum(boxes, weight, k)
        steps.update(answer.steps.keys())
    assert min(steps["case 1"], steps["case 2"], steps["type sets"]) > 100


def test_theorem_4_2_keeps_its_share():
    lost = 0
    for seed in range(400):
        rng, boxes, _ = sample(seed)
        weight = rng.integers(20, 100, len(boxes)) ** rng.integers(1, 4)
        k, epsilon = int(rng.integers(1, 5)), rng.choice([1e-9, 0.1, 0.5, 0.9])
        answer = run_chapter_4(checked_shapes(boxes, weight, max_count=k), "segments", epsilon)
        expected, found = optimum(boxes, weight, k), weight[answer.chosen].sum()
        assert disjoint(boxes[answer.chosen])
        assert len(answer.chosen) <= k
        assert (1 - epsilon) * expected <= found <= expected <= answer.bound
        assert not answer.exact or found == expected
        lost += found < expected
    assert lost


def test_rounding_loses_little_and_leaves_few_weights():
    for seed in range(50):
        rng = np.random.default_rng(seed)
        loss = Fraction(int(rng.integers(1, 10)), 20)
        window = as_shapes(random_segments(rng, 200), np.sort(rng.integers(10, 1001, 200))[::-1])
        rounded = rounded_down(window, loss)
        assert all(
            (1 - loss) * old.weight <= new.weight <= old.weight and old[:4] == new[:4]
            for old, new in zip(window, rounded, strict=True)
        )
        assert len({shape.weight for shape in rounded}) <= 1 + math.log(1 / 100) / math.log(1 - loss)


def test_claim_4_10_the_right_guess_of_the_lightest_segment_has_a_hitting_grid():
    for seed in range(200):
        rng, boxes, weight = sample(seed)
        shapes, k = as_shapes(boxes, weight), int(rng.integers(1, 4))
        ordered = sorted(shapes, key=lambda shape: -shape.weight)
        lightest = min(max(map(ordered.index, chosen)) for chosen in optimal_solutions(shapes, k))
        assert hitting_grid(ordered[: lightest + 1], k) is not None


def test_lemma_4_11_hits_every_segment_or_no_k_lines_do():
    refused = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        shapes, k = as_shapes(random_segments(rng, rng.integers(1, 25), side=9, size=3)), 1 + seed % 2
        grid = hitting_grid(shapes, k)
        if grid is not None:
            assert len(grid) <= k * (k + 2)
            assert all(directions_hit(grid, shape) for shape in shapes)
            continue
        refused += 1
        lines = {(axis, shape[axis + 2]) for shape in shapes for axis in (0, 1)}
        for chosen in combinations(lines, k):
            assert not all(any(s[axis] <= at <= s[axis + 2] for axis, at in chosen) for s in shapes)
    assert 30 < refused < 270


def test_lemma_4_12_finds_the_best_among_segments_with_a_grid_point():
    for seed in range(300):
        rng, boxes, weight = sample(seed)
        shapes = as_shapes(boxes, weight)
        grid = Grid().with_lines(*rng.choice(np.ravel(corners(shapes)), (2, 6)).tolist())
        nice = [shape.row for shape in shapes if directions_hit(grid, shape) == 2]
        best = Best(shapes)
        solve_on_grid(shapes, 4, grid, best)
        assert disjoint(boxes[best.rows])
        assert best.weight == optimum(boxes[nice], weight[nice], 4)


def test_claims_4_14_and_4_15_the_greedy_choice_leaves_room():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        shapes = as_shapes(segments_on_few_lines(rng, 14))
        grid = random_hitting_grid(rng, shapes)
        type_of = {shape.row: kind for kind in segment_types(shapes, grid) for shape in kind.shapes}
        for rows in independent_sets(corners(shapes), 3):
            ugly = [row for row in rows if directions_hit(grid, shapes[row]) < 2]
            if len(ugly) == 1:
                guess = tuple(type_of[row] for row in rows if row not in ugly)
                placed = leaving_most_space(guess, type_of[ugly[0]], Best(shapes))
                assert sorted(type_of[shape.row] for shape in placed) == sorted(guess)
                assert not any(a.meets(b) for a, b in combinations([*placed, shapes[ugly[0]]], 2))


def test_lemma_4_13_ugliness_falls():
    ugly, steps = 0, Counter()
    for seed in range(400):
        rng, boxes, weight = sample(seed)
        shapes, k = as_shapes(boxes, weight), int(rng.integers(1, 5))
        grid, solutions, best = random_hitting_grid(rng, shapes), optimal_solutions(shapes, k), Best(shapes)
        family = set(finer_grids(shapes, k, grid, best))
        assert all(contains(finer, grid) and len(finer) <= len(grid) + k for finer in family)
        if before := ugliness(grid, solutions):
            ugly += 1
            steps.update(best.steps.keys())
            assert min(ugliness(finer, solutions) for finer in family) < before
    assert min(ugly, steps["case 1"], steps["case 2"]) > 150


def test_lemma_4_16_reaches_a_nice_grid():
    for seed in range(200):
        rng, boxes, weight = sample(seed, most=9)
        shapes, k = as_shapes(boxes, weight), int(rng.integers(2, 5))
        grid, solutions = random_hitting_grid(rng, shapes), optimal_solutions(shapes, k)
        family = list(grid_family(shapes, k, grid, Best(shapes)))
        assert all(contains(finer, grid) and len(finer) <= len(grid) + k * k for finer in family)
        assert any(ugliness(finer, solutions) == 0 for finer in family)


def test_thirty_segments():
    for seed in range(6):
        rng = np.random.default_rng(seed)
        boxes, weight = random_segments(rng, 30, side=3 + seed, size=9), rng.integers(1, 100, 30)
        assert weight[disjoint_segments(boxes, weight, k=3)].sum() == optimum(boxes, weight, 3)


def test_weights_are_added_exactly():
    boxes = [[0, 1, 4, 1], [1, 0, 1, 2], [3, 0, 3, 2]]
    assert disjoint_segments(boxes, [1.0, 1.0, 5e-324], k=2).tolist() == [1, 2]


def test_twenty_disjoint_segments():
    for weight in (range(1, 21), [1] * 20):
        assert len(disjoint_segments([[i, 0, i, 1] for i in range(20)], weight, k=20)) == 20


def test_many_intervals_on_one_line():
    ends = np.sort(np.random.default_rng(1).integers(0, 100, (120, 2)))
    boxes, weight = np.insert(ends, [1, 2], 0, axis=1), ends[:, 1] - ends[:, 0] + 1
    assert weight[disjoint_segments(boxes, weight, k=3)].sum() == optimum(boxes, weight, 3)


def test_the_bound_by_lines_holds_and_is_exact_without_crossings():
    for seed in range(100):
        _, boxes, weight = sample(seed)
        assert best_by_lines(as_shapes(boxes, weight), 3, lambda: None).weight >= optimum(boxes, weight, 3)
        flat = boxes[:, 1] == boxes[:, 3]
        found = best_by_lines(
            [shape for shape in as_shapes(boxes, weight) if flat[shape.row]], 3, lambda: None
        )
        assert found.weight == optimum(boxes[flat], weight[flat], 3)


def test_greedy_solutions_change_no_optimum(monkeypatch):
    monkeypatch.setattr(scheme, "PLAIN_STEPS", 0)
    for seed in range(100):
        _, boxes, weight = sample(seed)
        assert weight[disjoint_segments(boxes, weight, k=3)].sum() == optimum(boxes, weight, 3)

from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from brickwork.model.shapes import checked_shapes
from brickwork.theory.geometry import disjoint_rectangles
from brickwork.theory.geometry.best import Best
from brickwork.theory.geometry.grid import Grid
from brickwork.theory.geometry.heaviest import weight_windows
from brickwork.theory.geometry.methods import run_chapter_4
from brickwork.theory.geometry.rectangles.good_grid import grid_or_solution
from brickwork.theory.geometry.rectangles.layers import component_layers, solve_by_layers
from brickwork.theory.geometry.rectangles.reduction import rectangle_types, vcsp_of
from brickwork.theory.geometry.type_sets import type_sets
from brickwork.theory.geometry.vcsp.programme import best_assignment, nodes_of
from tests.theory.geometry.oracles import (
    as_shapes,
    corners,
    disjoint,
    optimum,
    random_rectangles,
    random_weights,
)


def weight_of(shapes):
    return sum(shape.weight for shape in shapes)


def best_of(shapes, k):
    return optimum(corners(shapes), [shape.weight for shape in shapes], k)


def grid_points(grid, shape):
    return {
        (x, y)
        for x, y in product(grid.xs, grid.ys)
        if shape.xmin <= x <= shape.xmax and shape.ymin <= y <= shape.ymax
    }


def test_theorem_4_1_against_brute_force():
    steps = Counter()
    for seed in range(500):
        rng = np.random.default_rng(seed)
        n, k, epsilon = rng.integers(1, 13), int(rng.integers(1, 6)), rng.choice([0.01, 0.2, 0.5, 0.9])
        boxes, weight = random_rectangles(rng, n, size=rng.integers(1, 7)), random_weights(rng, n)
        answer = run_chapter_4(checked_shapes(boxes, weight, max_count=k), "rectangles", epsilon)
        expected, found = optimum(boxes, weight, k), weight[answer.chosen].sum()
        assert disjoint(boxes[answer.chosen])
        assert found >= (1 - epsilon) * expected
        assert answer.bound >= expected
        assert not answer.exact or (found == expected and len(answer.chosen) <= k)
        assert bool(answer.note) == (len(answer.chosen) > k)
        steps.update(step for step, count in answer.steps.items() if count)
    assert steps["type sets"] > 300
    assert steps["early solutions"] > 10
    assert steps["layer deletions"] > 20


def test_widening_the_domains_loses_nothing():
    widened = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        # Rectangles around three points have few types, and the heavy ones reach furthest.
        centres = rng.choice([0, 30, 60], (30, 1)) * [1, 0]
        boxes = np.hstack([centres - rng.integers(1, 30, (30, 2)), centres + rng.integers(1, 30, (30, 2))])
        weight = boxes[:, 2] - boxes[:, 0]
        answer = run_chapter_4(checked_shapes(boxes, weight, max_count=3), "rectangles", 1e-3)
        assert weight[answer.chosen].sum() == optimum(boxes, weight, 3)
        widened += answer.steps["widened domains"] > 0
    assert widened > 50


def test_some_window_keeps_most_of_the_optimum():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        shapes, loss = as_shapes(random_rectangles(rng, 8), 2 ** rng.integers(0, 8, 8)), Fraction(1, 3)
        windows = list(weight_windows(shapes, 3, loss, Best(shapes)))
        assert all(window[-1].weight > loss * window[0].weight / 3 for window in windows)
        assert max(best_of(window, 3) for window in windows) >= (1 - loss) * best_of(shapes, 3)


def test_lemma_4_3_gives_a_small_good_grid_or_a_heavy_solution():
    grids = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        k, loss = 2, Fraction(2, 3)
        shapes = as_shapes(random_rectangles(rng, 14, side=16, size=3), rng.integers(1, 4, 14))
        found = grid_or_solution(shapes, k, loss)
        if isinstance(found, Grid):
            grids += 1
            assert len(found) <= 2 * k * k / loss
            assert all(grid_points(found, shape) for shape in shapes)
        else:
            assert disjoint(corners(found))
            assert weight_of(found) >= best_of(shapes, k)
    assert 30 < grids < 270


def test_lemma_4_4_lists_each_set_of_disjoint_types_that_could_win():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        shapes = as_shapes(random_rectangles(rng, 10), rng.integers(1, 9, 10))
        grid = grid_or_solution(shapes, 3, Fraction(1, 10))
        types = rectangle_types(shapes, grid)
        points = {kind: grid_points(grid, kind.shapes[0]) for kind in types}
        assert all(grid_points(grid, shape) == points[kind] for kind in types for shape in kind.shapes)
        best, filler = Best(shapes), int(rng.choice([0, 4]))
        best.bar = int(rng.integers(0, 18))
        expected = [
            guess
            for size in range(3 if filler else 4)
            for guess in combinations(types, size)
            if not any(points[a] & points[b] for a, b in combinations(guess, 2))
            and weight_of(guess) + (3 - size) * filler > best.bar
        ]
        assert sorted(type_sets(types, 3, best, filler)) == sorted(expected)


def test_claim_4_5_the_vcsp_has_the_optimum_of_its_types():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        shapes = as_shapes(random_rectangles(rng, 12, side=10, size=6), rng.integers(1, 9, 12))
        types = rectangle_types(shapes, grid_or_solution(shapes, 3, Fraction(1, 10)))
        for guess in type_sets(types, 3, Best(shapes)):
            solution = best_assignment(vcsp_of(guess))
            assert disjoint(corners(filter(None, solution.labels)))
            assert solution.revenue == best_of([shape for kind in guess for shape in kind.shapes], 3)


@pytest.mark.parametrize("period", [2, 3, 4])
def test_layers_lose_at_most_their_share(period):
    lost = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        centres = 10 * np.repeat(list(product(range(7), range(3))), 2, axis=0)
        boxes = np.hstack([centres - rng.integers(1, 8, (42, 2)), centres + rng.integers(1, 8, (42, 2))])
        shapes = as_shapes(boxes, rng.integers(1, 9, 42))
        types = rectangle_types(shapes, grid_or_solution(shapes, 21, Fraction(1, 2)))
        instance = vcsp_of(next(type_sets(types, len(types), Best(shapes))))
        best, exact = Best(shapes), best_assignment(instance).revenue
        solve_by_layers(instance, period, best)
        assert disjoint(boxes[best.rows])
        assert best.bar * (1 - Fraction(1, period)) <= best.weight <= exact <= best.bar
        lost += best.weight < exact
    assert lost


@pytest.mark.parametrize("band", [1, 2, 3])
def test_lemma_4_8_a_band_of_layers_is_narrow_in_a_wide_graph(band):
    boxes = [[2 * x, 2 * y, 2 * x + 1, 2 * y + 1] for x, y in product(range(16), repeat=2)]
    shapes = as_shapes(boxes)
    instance = vcsp_of(tuple(rectangle_types(shapes, grid_or_solution(shapes, 256, Fraction(1, 2)))))
    (layer,) = component_layers(instance.neighbours())

    def width(kept):
        return max(len(node.separator) for node in nodes_of(instance.restricted(kept)))

    assert width(list(layer)) >= 16
    for shift in range(band + 1):
        assert width([x for x in layer if layer[x] % (band + 1) != shift]) <= 3 * band


def test_layers_are_distances_in_each_component():
    assert list(component_layers([{1, 2}, {0, 2}, {0, 1, 4}, set(), {2}])) == [
        {0: 0, 1: 1, 2: 1, 4: 2},
        {3: 0},
    ]


def test_forty_rectangles():
    for seed in range(3):
        rng = np.random.default_rng(seed)
        boxes, weight = random_rectangles(rng, 40, side=30, size=40), rng.integers(1, 100, 40)
        chosen = disjoint_rectangles(boxes, weight, k=3, epsilon=0.5)
        assert disjoint(boxes[chosen])
        assert 2 * weight[chosen].sum() >= optimum(boxes, weight, 3)


def test_coordinates_one_bit_apart_do_not_touch():
    boxes = [[0, 0, 1, 1], [np.nextafter(1, 2), 0, 2, 1], [1, 1, 3, 3]]
    assert disjoint_rectangles(boxes, k=3, epsilon=0.1).tolist() == [0, 1]

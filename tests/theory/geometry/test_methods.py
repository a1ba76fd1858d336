import doctest
import importlib
import math

import numpy as np
import pytest

from brickwork import InputError
from brickwork._kernels import Stopped
from brickwork.model.shapes import checked_shapes
from brickwork.packs import pack
from brickwork.theory import geometry
from brickwork.theory.geometry import reach
from brickwork.theory.geometry.methods import run_chapter_4, run_chapter_5
from tests.theory.geometry.oracles import (
    disjoint,
    optimum,
    random_rectangles,
    random_segments,
    without_triples,
)

COMB = [[0, 1, 4, 1], [1, 0, 1, 2], [3, 0, 3, 2]]


@pytest.mark.parametrize("name", geometry.__all__)
def test_the_docstring_example_runs(name):
    function = getattr(geometry, name)
    names = vars(importlib.import_module(function.__module__))
    (example,) = doctest.DocTestFinder().find(function, globs=dict(names))
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed


def test_exact_segments_are_optimal():
    result = pack(COMB, [3, 2, 2], max_count=2, method="segments")
    assert (result.status, result.objective, result.bound, result.method) == ("optimal", 4, 4, "segments")


def test_an_approximation_gives_the_bound_of_its_ratio():
    result = pack(COMB, [100, 20, 20], max_count=3, method="segments", epsilon=0.25)
    assert (result.status, result.objective) == ("approximate", 100)
    assert 100 <= result.bound <= 100 / 0.75 + 1e-9


def test_more_than_k_rectangles_are_reported():
    result = pack([[2 * i, 0, 2 * i + 1, 1] for i in range(9)], max_count=1, method="rectangles", epsilon=0.5)
    assert (result.status, len(result.chosen)) == ("approximate", 9)
    assert "more than the maximum count of 1" in result.note


@pytest.mark.parametrize(("method", "epsilon"), [("segments", None), ("segments", 0.3), ("rectangles", 0.3)])
def test_touching_shapes_with_real_weights_of_both_signs(method, epsilon):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        boxes = (random_segments if method == "segments" else random_rectangles)(rng, 10, 4, 3)
        weight = rng.normal(1, 1, 10)
        insides = boxes + np.tile(boxes[:, :2] < boxes[:, 2:], 2) * [0.1, 0.1, -0.1, -0.1]
        result = pack(boxes, weight, max_count=3, touching=True, method=method, epsilon=epsilon)
        expected = optimum(insides, weight, 3)
        assert disjoint(insides[result.chosen])
        assert result.objective >= (1 - (epsilon or 0)) * expected - 1e-12
        assert result.bound >= expected - 1e-12


def test_the_triangle_free_bound_holds_for_any_weights():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        boxes = without_triples(random_segments(rng, 10, 4, 3))
        weight = rng.integers(-1, 5, len(boxes))
        result = pack(boxes, weight, method="triangle-free")
        assert result.objective <= optimum(boxes, weight, 10) <= result.bound
        assert 4 * len(result.chosen) >= (weight > 0).sum()
        assert bool(result.note) == (len(set(weight[weight > 0])) > 1)


@pytest.mark.parametrize(("boxes", "count"), [([], 2), (COMB, 0)])
@pytest.mark.parametrize("method", ["rectangles", "segments"])
def test_nothing_to_choose(boxes, count, method):
    result = pack(boxes, max_count=count, method=method, epsilon=0.5)
    assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.parametrize(
    ("boxes", "options", "cause"),
    [
        (COMB, {"method": "segments"}, "needs a maximum count"),
        (COMB, {"method": "rectangles", "max_count": 2}, "needs an epsilon"),
        (COMB, {"method": "segments", "max_count": 2, "group": [1, 2, 1]}, "groups, and row 0 .* row 2"),
        (COMB, {"method": "triangle-free", "max_count": 2}, "cannot keep to a maximum count"),
        ([*COMB, [0, 0, 1, 1]], {"method": "segments", "max_count": 2}, "row 3 .* width and height"),
        ([*COMB, [0, 0, 1, 1]], {"method": "triangle-free"}, "row 3 .* width and height"),
        ([*COMB, [1, 1, 1, 1]], {"method": "triangle-free"}, "row 0 .* row 1 .* row 3"),
    ],
)
def test_input_of_the_wrong_kind(boxes, options, cause):
    with pytest.raises(InputError, match=cause):
        pack(boxes, **options)


@pytest.mark.parametrize("method", ["rectangles", "segments"])
@pytest.mark.parametrize(("count", "trial"), [(50, 0), (10**9, math.inf)])
def test_input_out_of_reach(method, count, trial, monkeypatch):
    monkeypatch.setattr(reach, "TRIAL_SECONDS", trial)
    boxes = random_segments(np.random.default_rng(0), 500, side=100)
    with pytest.raises(InputError, match="out of reach"):
        pack(boxes, max_count=count, method=method, epsilon=0.5, time_limit=None)


@pytest.mark.parametrize(("method", "epsilon"), [("segments", None), ("rectangles", 0.5)])
def test_many_guesses_are_no_obstacle_when_pruning_ends_them(method, epsilon, monkeypatch):
    monkeypatch.setattr(reach, "TRIAL_SECONDS", math.inf)
    boxes = [[2 * i, 0, 2 * i + 1, 0] for i in range(200)]
    result = pack(boxes, max_count=10, method=method, epsilon=epsilon, time_limit=20)
    assert result.status != "time_limit"
    assert result.objective >= 10 * (1 - (epsilon or 0))


def test_a_search_out_of_reach_returns_a_choice_that_is_proved_good_enough(monkeypatch):
    monkeypatch.setattr(reach, "TRIAL_SECONDS", math.inf)
    rng = np.random.default_rng(3)
    shapes = checked_shapes(random_rectangles(rng, 400, 100, 60), rng.integers(50, 99, 400), max_count=9)

    def end_the_trial(rows):
        monkeypatch.setattr(reach, "thread_time", lambda: math.inf)

    answer = run_chapter_4(shapes, "rectangles", 0.9, announce=end_the_trial)
    assert answer.steps["type sets"] == 1
    assert 0.1 * answer.bound <= shapes.weight[answer.chosen].sum() < answer.bound


@pytest.mark.parametrize(("method", "epsilon"), [("segments", None), ("rectangles", 0.1)])
def test_the_time_limit_ends_a_long_search(method, epsilon):
    # The heavy shapes are large and meet each other, so weights prune little.
    rng = np.random.default_rng(2)
    if method == "rectangles":
        boxes = random_rectangles(rng, 1000, 100, 100)
    else:
        level, ends = rng.integers(0, 2, 1000), np.sort(rng.uniform(-40, 40, (1000, 2)))
        boxes = np.column_stack([ends[:, 0], level, ends[:, 1], level])
    weight = (1 + boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
    result = pack(boxes, weight, max_count=6, method=method, epsilon=epsilon, time_limit=0.2)
    assert result.status == "time_limit"
    assert disjoint(boxes[result.chosen])
    assert result.objective < result.bound == pytest.approx(np.sort(weight)[-6:].sum())


@pytest.mark.parametrize(("method", "epsilon"), [("segments", None), ("rectangles", 0.1)])
def test_a_stopped_run_claims_only_what_it_has_proved(method, epsilon):
    rng = np.random.default_rng(1)
    boxes, weight = random_segments(rng, 16, 4, 5), rng.integers(50, 60, 16)
    shapes, expected = checked_shapes(boxes, weight, max_count=4), optimum(boxes, weight, 4)
    cut_short = 0
    for allowed in range(1, 60, 3):
        calls = iter(range(allowed))

        def check(calls=calls):
            if next(calls, None) is None:
                raise Stopped

        answer = run_chapter_4(shapes, method, epsilon, check)
        assert disjoint(boxes[answer.chosen])
        assert answer.bound >= expected
        if weight[answer.chosen].sum() < expected:
            cut_short += 1
            assert not answer.exact
    assert cut_short


def test_a_stopped_triangle_free_run_keeps_its_first_set():
    def stop():
        raise Stopped

    assert run_chapter_5(checked_shapes(COMB), stop).chosen.tolist() == [1, 2]


@pytest.mark.parametrize("k", range(1, 7))
def test_the_fast_engine_proves_the_independence_number_of_the_extremal_family(k):
    result = pack(geometry.extremal_segments(k), time_limit=None)
    assert (result.status, result.objective) == ("optimal", k * k + 3 * k - 2)


def test_theorem_5_2_for_every_size():
    for n in [*range(40), 63, 65, 101]:
        segments = geometry.extremal_segments_of_size(n)
        assert len(segments) == len(without_triples(segments.astype(int)) if n else []) == n
        assert pack(segments, time_limit=None).bound <= n / 4 + 3 * math.sqrt(n)
    with pytest.raises(InputError, match="over the limit"):
        geometry.extremal_segments_of_size(10**9)

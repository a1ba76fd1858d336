import numpy as np
import pytest

from brickwork import pack
from brickwork._kernels import Workers
from brickwork.model.shapes import checked_shapes
from brickwork.packing import capped, crowds, proof, rounds
from brickwork.packing.conflicts import RankedShapes
from brickwork.packing.relaxation import Relaxation
from brickwork.theory import extremal_segments

WEIGHTS = [
    lambda rng, n: np.ones(n),
    lambda rng, n: rng.integers(-1, 5, n),
    lambda rng, n: rng.integers(50, 100, n),
    lambda rng, n: rng.integers(1, 300, n) / 100,
    lambda rng, n: rng.random(n),
    lambda rng, n: 10 ** rng.uniform(-12, 12, n),
    lambda rng, n: rng.random(n) * 1e-30,
    lambda rng, n: 10**12 + rng.integers(0, 3, n),
]


@pytest.fixture(params=["as shipped", "without tables", "as a crowd"])
def route(request, monkeypatch):
    """Small inputs take the routes of large ones."""
    if request.param == "without tables":
        monkeypatch.setattr(proof, "solve_by_tables", lambda *_: None)
    if request.param == "as a crowd":
        monkeypatch.setattr(crowds, "PAIRS_EACH", 0)
        monkeypatch.setattr(crowds, "FEW_PAIRS", 3)
        monkeypatch.setattr(crowds, "FIRST_CORE", 3)


def test_small_inputs_match_brute_force(oracle, route):
    for seed in range(240):
        rng = np.random.default_rng(seed)
        count = rng.integers(0, 26)
        boxes = oracle.boxes(rng, count, side=rng.integers(2, 10))
        weight = WEIGHTS[seed % len(WEIGHTS)](rng, count)
        group = rng.integers(0, count + 1, count) if rng.random() < 0.5 else None
        most = int(rng.integers(0, 7)) if rng.random() < 0.5 else None
        touching = rng.random() < 0.5
        conflicts = oracle.conflicts(boxes, group, touching)
        best = oracle.heaviest(conflicts, weight, most)
        result = pack(boxes, weight, group, most, touching=touching, gap=0, time_limit=None, threads=1)
        whole = weight.dtype.kind == "i"
        assert result.status == "optimal", seed
        assert result.objective == pytest.approx(best, rel=0 if whole else 1e-9, abs=0), seed
        assert result.bound >= best * (1 - 1e-14), seed
        assert oracle.valid(conflicts, result.chosen)
        assert most is None or len(result.chosen) <= most


@pytest.mark.parametrize("seed", range(6))
def test_medium_inputs_match_highs(oracle, route, seed):
    rng = np.random.default_rng(seed)
    if seed % 2:
        boxes, group = oracle.boxes(rng, 200, side=24, longest=9), rng.integers(0, 300, 200)
    else:
        low = rng.integers(0, 26, (200, 2))
        across = np.eye(2, dtype=int)[rng.integers(0, 2, 200)]
        boxes, group = np.hstack([low, low + across * rng.integers(4, 14, (200, 1))]), None
    weight = (boxes[:, 2:] - boxes[:, :2]).sum(axis=1) + rng.integers(1, 4, 200)
    most = 20 if seed > 3 else None
    result = pack(boxes, weight, group, most, time_limit=None)
    assert result.status == "optimal"
    assert result.objective == result.bound == round(oracle.by_highs(boxes, weight, group, most))


@pytest.mark.parametrize("scale", [1, np.pi, 1e9])
def test_a_count_that_no_price_reaches(oracle, monkeypatch, scale):
    """Stars, whose centre is worth more than all but one of the leaves, need the last resort."""
    calls, last_resort = [], capped.solve_capped_program
    monkeypatch.setattr(capped, "solve_capped_program", lambda *given: calls.append(last_resort(*given)))
    star = np.array([[0, 0, 6, 0], *([x, 0, x, 1] for x in (0, 2, 4, 6))])
    boxes = np.vstack([star + np.array([0, y, 0, y]) for y in (0, 3, 6, 9)])
    for seed in range(2):
        rng = np.random.default_rng(seed)
        weight = scale * (np.tile([150, 50, 50, 50, 50], 4) + rng.integers(0, 15, 20))
        for most in range(1, 17):
            result = pack(boxes, weight, max_count=most, gap=0, time_limit=None)
            assert result.status == "optimal"
            best = oracle.heaviest(oracle.conflicts(boxes), weight, most)
            assert result.objective == pytest.approx(best, rel=1e-9)
    assert calls


@pytest.mark.parametrize("k", range(1, 7))
def test_proves_the_independence_number_of_the_extremal_segments(k):
    result = pack(extremal_segments(k), time_limit=None)
    assert (result.status, result.objective, result.bound) == ("optimal", *[k * k + 3 * k - 2] * 2)


@pytest.mark.parametrize("grouped", [False, True])
def test_a_pile_is_solved_without_listing_its_pairs(grouped):
    rng = np.random.default_rng(0)
    boxes = rng.uniform(0.1, 1, (50_000, 4)) * [-1, -1, 1, 1]
    weight = rng.integers(1, 10**6, len(boxes))
    result = pack(boxes, weight, np.arange(len(boxes)) // 2 if grouped else None, time_limit=None)
    assert (result.status, result.objective) == ("optimal", weight.max())


def test_huge_groups_are_solved_without_listing_their_pairs():
    place = np.arange(60_000)
    weight = np.random.default_rng(0).integers(1, 10**6, len(place))
    result = pack(np.column_stack([place] * 4), weight, place % 3, time_limit=None)
    assert (result.status, result.objective) == ("optimal", weight.reshape(-1, 3).max(axis=0).sum())


def test_a_crowd_beyond_the_memory_limit_reports_its_gap(monkeypatch):
    monkeypatch.setattr(crowds, "FEW_PAIRS", 50)
    monkeypatch.setattr(crowds, "FIRST_CORE", 50)
    monkeypatch.setattr(crowds, "MOST_PAIRS", 200)
    result = pack(extremal_segments(4), time_limit=None)
    assert result.status == "approximate"
    assert "memory" in result.note
    assert result.objective <= 26 < result.bound


@pytest.mark.parametrize("gap", [0.05, 0.3, 5])
def test_an_asked_gap_keeps_the_bound_true(gap):
    result = pack(extremal_segments(5), np.full(100, 1000) + np.arange(100) % 2, gap=gap, time_limit=None)
    assert result.status == "optimal"
    assert result.bound >= 38_000
    assert result.gap <= gap


def test_a_stop_in_the_middle_of_a_round_keeps_choice_and_bound(monkeypatch):
    gather = rounds.Part.gather
    monkeypatch.setattr(rounds.Part, "gather", lambda part: (gather(part), part.search.workers.stop()))
    result = pack(extremal_segments(9), time_limit=None)
    assert result.status == "time_limit"
    assert 81 <= result.objective <= 106 < result.bound < 324


def test_a_seed_gives_the_same_choice_every_time():
    first, second = (pack(extremal_segments(5), seed=3, threads=2, time_limit=None) for _ in range(2))
    assert first.chosen.tolist() == second.chosen.tolist()


@pytest.mark.parametrize(
    ("name", "optimum"),
    {
        "german_towns": 2382,
        "american_towns": 5581,
        "munich_drillholes": 2999,
        "dense_map": 3083,
        "hard_grid": 2971,
    }.items(),
)
def test_public_maps(data, name, optimum):
    table = np.loadtxt(data / "labels" / f"{name}.csv", delimiter=",", skiprows=1)
    result = pack(table[:, :4], table[:, 4], table[:, 5], time_limit=None)
    assert (result.status, result.objective) == ("optimal", optimum)


def test_a_few_rounds_of_prices_bound_a_deep_crowd_by_about_its_area():
    boxes = np.sort(np.random.default_rng(5).random((1500, 2, 2)), axis=1).reshape(-1, 4)
    area = np.ceil(10_000 * (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)).astype(np.int64)
    shapes = checked_shapes(boxes)
    layout, relaxation = RankedShapes.of(shapes.ranks(), shapes.group, area), Relaxation.without_rows(area)
    for _ in range(12):
        crowds.price_points(layout, relaxation, 1, Workers(1))
    assert area.max() <= relaxation.bound < 10_000

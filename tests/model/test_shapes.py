from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import brickwork
from brickwork import InputError
from brickwork.model.shapes import NO_GROUP, checked_shapes

SQUARE = [0, 0, 2, 2]


@pytest.mark.parametrize(
    ("first", "second", "when_touching"),
    [
        (SQUARE, [2, 0, 4, 2], False),
        (SQUARE, [2, 2, 4, 4], False),
        (SQUARE, [0, 2, 2, 2], False),
        (SQUARE, [1, 1, 1, 1], True),
        ([0, 1, 2, 1], [1, 0, 1, 2], True),
        ([0, 1, 2, 1], [1, 1, 1, 2], False),
        ([0, 1, 2, 1], [1, 1, 3, 1], True),
        ([1, 1, 1, 1], [1, 1, 1, 1], True),
        ([-1, 0, -0.0, 1], [0.0, 0, 1, 1], False),
    ],
)
def test_what_touching_allows(first, second, when_touching):
    assert checked_shapes([first, second]).conflict(np.arange(2))
    assert bool(checked_shapes([first, second], touching=True).conflict(np.arange(2))) == when_touching


def test_the_check_agrees_with_comparing_all_pairs():
    rng = np.random.default_rng(0)
    for _ in range(500):
        low = rng.integers(0, 9, (5, 2))
        boxes, group = np.hstack([low, low + rng.integers(0, 4, (5, 2))]), rng.integers(0, 40, 5)
        clashes = [
            {a, b}
            for a, b in combinations(range(5), 2)
            if group[a] == group[b]
            or (np.maximum(low[a], low[b]) <= np.minimum(boxes[a, 2:], boxes[b, 2:])).all()
        ]
        pair = checked_shapes(boxes, group=group).conflict(np.arange(5))
        assert set(pair) in clashes if pair else not clashes


def test_missing_labels_are_no_group():
    group = checked_shapes([SQUARE] * 6, group=["a", None, float("nan"), "", "a", 7]).group
    assert group.tolist() == [0, NO_GROUP, NO_GROUP, NO_GROUP, 0, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"boxes": [[0, 0, 1]]}, r"shape \(n, 4\)"),
        ({"boxes": [SQUARE, [0, 0, 1]]}, "equal length"),
        ({"boxes": [SQUARE, [3, 0, 1, 1]]}, "row 1: xmin .* swapped"),
        ({"boxes": [SQUARE, [0, np.nan, 1, 1]]}, "row 1: ymin is nan"),
        ({"boxes": [[0, 0, "wide", 1]]}, "row 0: xmax is 'wide'"),
        ({"boxes": [[0, 0, 2**53 + 1, 1]]}, "too many digits"),
        ({"weight": [1, 2]}, "one value for each"),
        ({"weight": [np.inf]}, "row 0: weight is inf"),
        ({"weight": [1e30]}, "must be below"),
        ({"max_count": -1}, "maximum count"),
        ({"max_count": 1.5}, "maximum count"),
        ({"touching": "no"}, "True or False"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        checked_shapes(**{"boxes": [SQUARE]} | arguments)


def test_fractions_that_doubles_cannot_tell_apart_are_refused():
    third = Fraction(1, 3)
    with pytest.raises(InputError, match="too close to be compared exactly"):
        brickwork.pack([[0, 0, third, 1], [third + Fraction(1, 10**30), 0, 1, 1]])

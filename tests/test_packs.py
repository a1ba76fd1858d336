import numpy as np
import pytest

from brickwork import InputError, pack, packs
from brickwork.packing.scoreboard import offer_rows

CHAIN = np.array([[0, 0, 2, 1], [1, 0, 4, 1], [3, 0, 5, 1]])


@pytest.mark.parametrize("arguments", [([],), (CHAIN, [0, -1, -2]), (CHAIN, None, None, 0)])
def test_nothing_to_choose(arguments):
    result = pack(*arguments)
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", 0, 0, 0)
    assert result.chosen.tolist() == []


def test_integer_weights_near_the_limit_of_doubles_are_proved():
    result = pack(CHAIN, [5 * 10**14, 10**15, 5 * 10**14 + 1])
    assert (result.status, result.objective, result.gap) == ("optimal", 10**15 + 1, 0)


def test_coordinates_are_compared_exactly():
    assert pack([[0, 0, 0.3, 1], [0.1 + 0.2, 0, 1, 1]]).objective == 2
    assert pack([[0, 0, 0.1 + 0.2, 1], [0.3, 0, 1, 1]], touching=True).objective == 1


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_data_frames(library):
    columns = dict(zip(["XMin", "ymin", "xmax", "ymax"], CHAIN.T, strict=True))
    frame = pytest.importorskip(library).DataFrame(columns | {"weight": [2, 3, 2], "town": ["a", None, "a"]})
    assert pack(frame).chosen.tolist() == [0, 2]
    assert pack(frame, group="town").chosen.tolist() == [1]
    with pytest.raises(InputError, match="one column named value"):
        pack(frame, weight="value")


def test_no_time_still_gives_a_true_bound():
    result = pack(CHAIN, [2, 3, 2], time_limit=0)
    assert result.objective <= 4 <= result.bound
    assert result.status == ("optimal" if result.gap == 0 else "time_limit")


def test_a_choice_with_a_conflict_is_never_returned(monkeypatch):
    monkeypatch.setattr(packs, "solve_packing", lambda _, search: offer_rows(search, np.arange(2)))
    with pytest.raises(RuntimeError, match="conflict"):
        pack(CHAIN)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "fast"}, "one of auto"),
        ({"epsilon": 0.5}, "applies only"),
        ({"method": "segments", "epsilon": 1}, "between 0 and 1"),
        ({"weight": "size"}, "data frame"),
        ({"time_limit": -1}, "time limit"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        pack(CHAIN, **arguments)

import pytest

from brickwork import InputError, Program, solve

KNAPSACK = Program([10, 13, 7], [[4, 6, 3]], 0, 9, 0, 1, True, True, column_names=["a", "b", "c"])


@pytest.mark.parametrize("start", [[1, 0, 1], {"c": 1, "a": 1 - 1e-8}])
def test_a_start_is_the_first_solution(start):
    assert solve(KNAPSACK, start=start, time_limit=0).values == {"a": 1, "b": 0, "c": 1}
    assert solve(KNAPSACK, start=start).objective == 20


@pytest.mark.parametrize(
    ("start", "cause"),
    [([1, 1, 0], "row r0 is 10"), ([1, 0], "3 numbers"), ({"d": 1}, "'d'"), (["a", "b", "c"], "of numbers")],
)
def test_a_bad_start_is_refused(start, cause):
    with pytest.raises(InputError, match=cause):
        solve(KNAPSACK, start=start)

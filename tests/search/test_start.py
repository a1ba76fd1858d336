import numpy as np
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


COVER = Program([1, 2, 5], [[1, 1, 1]], 2, upper=1, integer=True, column_names=["a", "b", "c"])


@pytest.mark.parametrize("start", [{"c": 1}, [np.nan, np.nan, 1]])
def test_a_partial_start_is_completed(start):
    assert solve(COVER, start=start, time_limit=0).values == {"a": 1, "b": 0, "c": 1}


@pytest.mark.parametrize("start", [{"a": 0, "c": 0}, {"a": 0.5}, {"a": np.inf}])
def test_one_that_cannot_be_completed_is_refused(start):
    with pytest.raises(InputError, match="no other values do better"):
        solve(COVER, start=start)


def test_a_start_is_completed_where_the_rest_is_unbounded():
    program = Program([0, -1], [[1, 1]], 3, upper=[1, np.inf], integer=True)
    assert solve(program, start={"x0": 1}, time_limit=0).x[0] == 1


def test_a_file_is_partial_unless_it_states_its_objective(command, tmp_path):
    (model := tmp_path / "m.lp").write_text("Min\n a + 2 b + 5 c\nst\n a + b + c >= 2\nBin\n a b c\nEnd\n")
    (start := tmp_path / "start.sol").write_text("c 1\n")
    assert "objective  6" in command("solve", model, "--start", start, "--time-limit", 0).stdout
    start.write_text("=obj= 5\nc 1\n")
    assert command("solve", model, "--start", start).exit_code == 2


def test_a_start_of_a_size_that_is_only_claimed_is_refused_before_it_is_copied():
    with pytest.raises(InputError, match="more values than it stores"):
        solve(KNAPSACK, start=np.broadcast_to(0.0, 2 * 10**9))

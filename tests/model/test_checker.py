import numpy as np
import pytest

from brickwork import Program
from brickwork.model.checker import MOST_NAMED, check

PROGRAM = Program([1, 2], [[1, 1]], 1, 4, [0, 2], [3, 5], [True, False], offset=10, semicontinuous=[0, 1])


@pytest.mark.parametrize(
    ("x", "kinds"),
    [
        ([1, 0], []),
        ([2, 2 + 9e-7], []),
        ([2, 2 + 2e-6], ["row"]),
        ([0, 0], ["row"]),
        ([1, 1], ["bound"]),
        ([1.5, 0], ["integrality"]),
        ([4, 2], ["row", "bound"]),
        ([np.nan, 0], ["value"]),
    ],
)
def test_violations_come_worst_first(x, kinds):
    assert [violation.kind for violation in check(PROGRAM, np.array(x, float)).worst] == kinds


def test_the_stated_objective_counts():
    assert check(PROGRAM, np.array([1.0, 2.0]), 15).accepted
    assert not check(PROGRAM, np.array([1.0, 2.0]), 15.001).accepted


def test_a_large_limit_hides_no_whole_unit():
    program = Program([0, 0], [[1e12, 1]], row_upper=1e12)
    assert not check(program, np.ones(2)).accepted


def test_all_violations_are_counted_and_few_are_named():
    verdict = check(Program(np.zeros(50), np.eye(50), row_upper=0), np.arange(50.0))
    assert (verdict.count, len(verdict.worst), verdict.worst[0].name) == (49, MOST_NAMED, "r49")

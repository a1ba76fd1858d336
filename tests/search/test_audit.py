import numpy as np

from brickwork import Program, Status
from brickwork.model.result import Structure
from brickwork.search.audit import Audit
from brickwork.search.state import Search


def result_of_claim(value, x):
    program = Program([-2, -3], [[1, 1]], row_upper=1, upper=1, integer=True)
    search = Search(program)
    audit = Audit(program, search)
    audit.begin_with(np.array([1.0, 0.0]))
    search.offer(value, lambda: np.array(x, float))
    search.raise_bound(value)
    return audit.result(Structure("none", 1, 0), Status.APPROXIMATE, 0.0)


def test_a_true_claim_stands():
    result = result_of_claim(-3, [0, 1])
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", -3, -3, 0)


def test_a_false_claim_voids_the_bound_and_leaves_the_last_checked_solution():
    for value, x in ((-5, [1, 1]), (-4, [0, 1])):
        result = result_of_claim(value, x)
        assert (result.status, result.objective, result.bound) == ("approximate", -2, None)

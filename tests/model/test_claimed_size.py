import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds

from brickwork import InputError, Program, allocate, milp, pack, two_stage

CORE = Program([1, 1], [[1, 1]])


def ones(*shape):
    return np.broadcast_to(1.0, shape)


CALLS = {
    "cost": lambda n: Program(ones(n), [[1]]),
    "range": lambda n: Program(range(n), [[1]]),
    "matrix": lambda n: Program([1, 1], ones(n, 2)),
    "bounds": lambda n: Program([1], [[1]], upper=np.broadcast_to(1, n)),
    "boxes": lambda n: pack(ones(n, 4)),
    "groups": lambda n: pack([[0, 0, 1, 1]], group=np.broadcast_to("a", n)),
    "table": lambda n: allocate({"id": ones(n), "gain": ones(n)}, "id", "gain"),
    "scenarios": lambda n: two_stage(CORE, 1, upper=ones(n, 2)),
    "series": lambda n: two_stage(CORE, 1, upper={1: ones(n)}),
    "probability": lambda n: two_stage(CORE, 1, ones(n)),
    "milp": lambda n: milp(ones(n)),
    "milp rows": lambda n: milp([1, 1], constraints=[(ones(n, 2), 0, 1)]),
    "milp bounds": lambda n: milp([1], bounds=Bounds(0, ones(n))),
}


@pytest.mark.parametrize("count", [2**31 - 1, 2**31, 2**40])
@pytest.mark.parametrize("call", CALLS)
def test_a_size_that_is_only_claimed_is_refused_before_any_copy(call, count):
    with pytest.raises(InputError, match="the limit of"):
        CALLS[call](count)


def test_a_sparse_matrix_is_measured_before_it_is_converted():
    with pytest.raises(InputError, match="more rows or columns than the limit"):
        Program([1], sparse.coo_array((2**40, 1)))


def test_small_broadcast_arrays_are_ordinary():
    assert Program(ones(3), ones(2, 3)).matrix.nnz == 6

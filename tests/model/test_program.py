import pickle

import numpy as np
import pytest
from scipy import sparse

from brickwork import InputError, Program, solve


def test_any_matrix_becomes_canonical_and_the_given_one_is_left_alone():
    given = sparse.csr_array(([1.0, 2.0, 0.0, 4.0], [1, 1, 0, 0], [0, 3, 4]), shape=(2, 2))
    program = Program([1, 1], given, row_upper=1e20)
    assert program.matrix.toarray().tolist() == [[0, 3], [4, 0]]
    assert (program.matrix.nnz, given.nnz) == (2, 4)
    assert program.row_upper.tolist() == [np.inf, np.inf]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cost": [1, np.nan]}, r"cost\[1\] is nan"),
        ({"cost": ["a", "b"]}, "real numbers"),
        ({"matrix": [[1, 2, 3]]}, "cost has 2 columns"),
        ({"matrix": [[1, np.inf]]}, r"matrix\[0, 1\] is inf"),
        ({"upper": [1, 2, 3]}, "one number or 2"),
        ({"lower": [0, None]}, r"lower\[1\] is not a number"),
        ({"integer": [0, 2]}, "true or false"),
        ({"column_names": ["a"]}, "2 are needed"),
    ],
)
def test_bad_arrays_are_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        Program(**{"cost": [1, 2], "matrix": [[1, 1]]} | changes)


def test_a_result_prints_short_gives_values_by_name_and_pickles():
    program = Program([3, 4], [[2, 3]], 0, 7, 0, 2, True, True, offset=1, column_names=["tables", "desks"])
    result = pickle.loads(pickle.dumps(solve(program)))
    assert result.values == {"tables": 2, "desks": 1}
    assert str(result).splitlines()[:2] == ["status     optimal", "objective  11"]
    assert len(str(result).splitlines()) == 7

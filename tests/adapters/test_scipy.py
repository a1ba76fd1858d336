"""`milp` beside SciPy's own."""

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint

from benchmarks.workloads.programs import generate
from brickwork import milp

# The example in SciPy's documentation.
COST, MATRIX, LIMITS = [0, -1], np.array([[-1, 1], [3, 2], [2, 3]]), np.array([1, 12, 12])
ROWS = LinearConstraint(MATRIX, -np.inf, LIMITS)


def assert_same(cost, **arguments):
    ours, theirs = milp(cost, **arguments), optimize.milp(cost, **arguments)
    assert isinstance(ours, optimize.OptimizeResult)
    assert set(ours) == set(theirs)
    assert (ours.status, ours.success, ours.x is None) == (theirs.status, theirs.success, theirs.x is None)
    assert ours.fun == pytest.approx(theirs.fun, abs=1e-5)
    return ours, theirs


@pytest.mark.parametrize(
    "arguments",
    [
        {"constraints": ROWS},
        {"constraints": ROWS, "integrality": 1},
        {"constraints": ROWS, "integrality": [True, False]},
        {"constraints": (MATRIX, -np.inf, LIMITS), "integrality": [1, 1]},
        {"constraints": [(row, -np.inf, limit) for row, limit in zip(MATRIX, LIMITS, strict=True)]},
        {"constraints": [ROWS, ROWS, ROWS], "bounds": (0, [5, 1.5])},
        {"constraints": LinearConstraint(sparse.csc_array(MATRIX), ub=LIMITS), "bounds": Bounds(1, 2)},
        {"constraints": ROWS, "bounds": Bounds([0, 2.9], 9), "integrality": [0, 2]},
        {"constraints": ROWS, "bounds": Bounds([0, 1], 9), "integrality": [0, 3]},
        {"constraints": ROWS, "bounds": Bounds(5, 9), "integrality": 1},
        {"constraints": [], "bounds": Bounds(ub=4)},
        {"constraints": ROWS, "integrality": 1, "options": {"presolve": False, "mip_rel_gap": 0}},
        {},
    ],
)
def test_argument_forms(arguments):
    ours, theirs = assert_same(COST, **arguments)
    assert [ours[key] is None for key in theirs] == [value is None for value in theirs.values()]


@pytest.mark.parametrize(
    ("cost", "arguments"),
    [
        ([], {}),
        ([[1, 2], [3, 4]], {}),
        ([1, np.inf], {}),
        (sparse.coo_array([[1, 2]]), {}),
        (COST, {"integrality": [1, 4]}),
        (COST, {"integrality": [1, 1, 1]}),
        (COST, {"integrality": sparse.coo_array([[1, 1]])}),
        (COST, {"bounds": 10}),
        (COST, {"bounds": ([1, 2, 3], 4)}),
        (COST, {"constraints": 10}),
        (COST, {"constraints": ([[1, 2, 3]], 0, 1)}),
        (COST, {"constraints": [([[1, 2]], [0, 1, 2], 1)]}),
    ],
)
def test_errors_have_scipys_type_and_words(cost, arguments):
    with pytest.raises(ValueError, match="must") as theirs:
        optimize.milp(cost, **arguments)
    with pytest.raises(ValueError, match="must") as ours:
        milp(cost, **arguments)
    assert str(ours.value) == str(theirs.value)


def test_random_programs():
    rng = np.random.default_rng(2)
    for _ in range(60):
        matrix, lower = rng.integers(-4, 5, (3, 6)), rng.integers(-2, 2, 6)
        assert_same(
            rng.integers(-9, 9, 6),
            integrality=rng.integers(0, 2, 6),
            bounds=(lower, lower + rng.integers(0, 5, 6)),
            constraints=(matrix, rng.choice([-np.inf, -3], 3), rng.integers(-3, 9, 3)),
            options={"presolve": False},
        )


def test_a_limit_gives_status_1():
    result = milp(COST, constraints=ROWS, integrality=1, options={"time_limit": 0})
    assert (result.status, result.success, result.x) == (1, False, None)


def test_unusable_options_warn():
    with pytest.warns(RuntimeWarning, match="Unrecognized options"):
        assert milp(COST, constraints=ROWS, options={"mip_abs_gap": 0.1}).success
    with pytest.warns(optimize.OptimizeWarning):
        assert milp(COST, constraints=ROWS, options={"time_limit": -1}).success


def test_it_prints_only_when_asked(capfd):
    milp(COST, constraints=ROWS, integrality=1)
    assert capfd.readouterr() == ("", "")
    milp(COST, constraints=ROWS, integrality=1, options={"disp": True})
    assert "optimal" in capfd.readouterr().out


def test_blocks_reach_the_engine():
    program = generate("plants", 200)
    rows = (program.matrix, program.row_lower, program.row_upper)
    result = milp(program.cost, integrality=1, bounds=(0, 4), constraints=rows)
    assert result.success
    assert "highs" not in result.message
    assert 0 <= result.mip_gap <= 1e-4

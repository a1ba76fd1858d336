import numpy as np
import pandas as pd
import pytest

from brickwork.model import scenario_limits
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.stochastic import Changes, Part, StochasticProgram
from brickwork.model.two_stage import two_stage

CORE = Program(
    [5, -2], [[1, -1], [0, 1]], row_upper=[0, 90], upper=100, column_names=["sell", "buy"], maximize=True
)


def changes(*triples):
    node, position, value = zip(*triples, strict=True)
    return Changes(np.array(node), np.array(position), np.array(value, float))


def test_three_stages_expand_along_each_path():
    core = Program([1, 2, 4], [[1, 0, 0], [2, 3, 0], [0, 5, 6]], row_lower=[1, 2, 3])
    program = StochasticProgram(
        core,
        np.arange(3),
        np.arange(3),
        np.array([-1, 0, 0, 2, 1, 2]),
        np.array([1, 0.5, 0.5, 0.25, 0.5, 0.25]),
        {
            Part.MATRIX: changes((3, 6, 7), (2, 3, 0), (5, 8, 1), (5, 8, 9)),
            Part.COST: changes((4, 2, 8)),
            Part.ROW_LOWER: changes((1, 1, -1)),
        },
    )
    flat = program.extensive_form
    assert flat.matrix.toarray().tolist() == [
        [1, 0, 0, 0, 0, 0],
        [2, 3, 0, 0, 0, 0],
        [0, 0, 3, 0, 0, 0],
        [7, 0, 5, 6, 0, 0],
        [0, 5, 0, 0, 6, 0],
        [0, 0, 5, 0, 0, 9],
    ]
    assert flat.cost.tolist() == [1, 1, 1, 1, 4, 1]
    assert flat.row_lower.tolist() == [1, -1, 2, 3, 3, 3]
    assert list(flat.column_names) == flat.column_names[:] == ["x0", "x1@1", "x1@2", "x2@3", "x2@4", "x2@5"]
    assert (program.stages, program.scenarios, program.tree.summary.kind) == (3, 3, "multistage")


def test_two_stage_puts_the_first_stage_first():
    program = two_stage(CORE, ["buy"], [0.25, 0.75], upper={"sell": [10, 20]}, matrix={(0, "buy"): [-1, -2]})
    flat = program.extensive_form
    assert list(flat.column_names) == ["buy", "sell@1", "sell@2"]
    assert flat.matrix.toarray().tolist() == [[1, 0, 0], [-1, 1, 0], [-2, 0, 1]]
    assert (flat.cost.tolist(), flat.upper.tolist()) == ([-2, 1.25, 3.75], [100, 10, 20])
    assert flat.maximize


def test_a_random_row_of_first_stage_columns_holds_in_every_scenario():
    flat = two_stage(CORE, [1], row_upper=[[0, 50], [0, 60]]).extensive_form
    assert flat.row_upper.tolist() == [0, 50, 0, 60]


def test_names_stay_distinct_when_the_core_uses_the_mark():
    core = Program([1, 1], [[1, 1]], column_names=["y@1", "y"])
    assert list(two_stage(core, 1, [1]).extensive_form.column_names) == ["y@1", "y@@1"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"upper": {"buy": [1, 2]}}, "first-stage column"),
        ({"upper": {"sold": [1, 2]}}, "no column 'sold'"),
        ({"upper": {0: [1, 2]}, "cost": {0: [1, 2, 3]}}, "3 in cost, 2 in upper"),
        ({"upper": {0: 1}}, "one value for each scenario"),
        ({"cost": {0: [1, np.nan]}}, "finite"),
        ({"cost": [1, 2]}, r"not \(scenarios, 2\)"),
        ({"matrix": {0: [1, 2]}}, "pairs"),
        ({"probability": [40, 60]}, "sum to 100"),
        ({}, "no scenarios"),
    ],
)
def test_bad_scenarios_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        two_stage(CORE, ["buy"], **arguments)


def test_a_row_cannot_hold_a_later_column():
    with pytest.raises(InputError, match="row r0 holds column sell"):
        StochasticProgram(CORE, np.array([0, 0]), np.array([1, 0]), np.array([-1, 0]), np.ones(2))


@pytest.mark.parametrize("columns", [{"buy": [100, 100], "sell": [10, 20]}, {"sell": [10, 20]}])
def test_a_data_frame_is_read_by_its_headings(columns):
    program = two_stage(CORE, ["buy"], upper=pd.DataFrame(columns))
    assert program.extensive_form.upper.tolist() == [100, 10, 20]


@pytest.mark.parametrize(
    ("upper", "message"),
    [({"sell": [1, 2], 0: [3, 4]}, "one place twice"), (pd.DataFrame({"sold": [1, 2]}), "no column 'sold'")],
)
def test_places_that_are_repeated_or_unknown_are_refused(upper, message):
    with pytest.raises(InputError, match=message):
        two_stage(CORE, ["buy"], upper=upper)


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ("MOST_SCENARIOS", "100 scenarios"),
        ("MOST_NUMBERS", "entries together"),
        ("MOST_RANDOM_VALUES", "random values"),
    ],
)
def test_the_limits_hold_for_arrays(monkeypatch, limit, cause):
    assert two_stage(CORE, ["buy"], upper={"sell": np.arange(100)}).scenarios == 100
    monkeypatch.setattr(scenario_limits, limit, 99)
    with pytest.raises(InputError, match=cause):
        two_stage(CORE, ["buy"], upper={"sell": np.arange(100)})

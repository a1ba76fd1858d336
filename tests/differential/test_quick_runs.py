import pytest

from tests.differential import branching, columns, mixed, packings, programs, raced


@pytest.mark.parametrize("fault", [programs.fault, packings.fault], ids=["programs", "packings"])
def test_awkward_numbers_give_no_wrong_claim(fault):
    assert [(seed, found) for seed in range(200) if (found := fault(seed))] == []


def test_mixed_programs_agree_with_the_peers():
    assert [(seed, found) for seed in range(60) if (found := mixed.fault(seed))] == []


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(513, id="a row of huge entries met exactly"),
        pytest.param(572, id="huge terms that cancel within a brick"),
        pytest.param(2123, id="columns at -2^31"),
        pytest.param(2562, id="rows that differ in the fourteenth digit"),
        pytest.param(4052, id="columns at 2^31"),
        pytest.param(5142, id="costs near 2^46 that differ by little"),
        pytest.param(11612, id="costs near 2^32 that differ by little"),
        pytest.param(241277, id="equations near 2^47 that HiGHS takes for infeasible"),
        pytest.param(500290, id="a bound so large that a higher cutoff does not raise it"),
        pytest.param(502189, id="a mixture that is rounded past a bound near 2^31"),
        pytest.param(566955, id="a sum beyond 2^53 that meets its limit exactly"),
    ],
)
def test_programs_that_mislead_floating_point(seed):
    assert programs.fault(seed) is None


def test_no_part_of_branch_and_price_changes_the_optimum():
    faults, proved = zip(*map(branching.outcome, range(60)), strict=True)
    assert [(seed, fault) for seed, fault in enumerate(faults) if fault] == []
    assert sum(proved) >= 55


@pytest.mark.parametrize("first", [0, 180])
def test_every_method_for_linking_columns_agrees_with_the_extensive_form(first):
    faults, proved = zip(*map(columns.outcome, range(first, first + 60)), strict=True)
    assert [(first + place, fault) for place, fault in enumerate(faults) if fault] == []
    assert sum(proved) >= 52


def test_every_bound_holds_whenever_a_solve_is_stopped():
    assert [(seed, found) for seed in range(80) if (found := raced.fault(seed))] == []

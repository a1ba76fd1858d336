import json

import pytest

import brickwork
from benchmarks.workloads.programs import generate
from brickwork import InputError, solve
from tests.hard_programs import market_split


@pytest.mark.parametrize("method", ["auto", "highs"])
def test_it_ends_a_search_that_is_out_of_reach(method):
    result = solve(market_split(), method=method, abs_gap=500, time_limit=60)
    assert result.status == "optimal"
    assert 0 < result.objective - result.bound <= 500


@pytest.mark.parametrize("family", ["plants", "uplift", "lots", "stock"])
@pytest.mark.parametrize("distance", [0.5, 300])
def test_the_engines_keep_to_it(family, distance):
    program = generate(family, 60)
    result, best = (
        solve(program, 0, method="blocks", abs_gap=distance),
        solve(program, method="blocks").objective,
    )
    assert result.status == "optimal"
    assert result.bound - 1e-6 * abs(best) <= best <= result.objective + 1e-6 * abs(best)
    assert result.objective - result.bound <= distance


def test_milp_takes_it_under_the_name_of_highs():
    program = market_split()
    rows, bounds = (program.matrix, program.row_lower, program.row_upper), (program.lower, program.upper)
    with pytest.warns(RuntimeWarning, match="mip_abs_gap"):
        found = brickwork.milp(
            program.cost,
            integrality=program.integer,
            bounds=bounds,
            constraints=rows,
            options={"mip_abs_gap": 500.0},
        )
    assert found.success
    assert 0 < found.fun - found.mip_dual_bound <= 500


def test_the_flag(command, tmp_path):
    (model := tmp_path / "m.lp").write_text(
        "Max\n 10 a + 13 b + 7 c\nst\n 4 a + 6 b + 3 c <= 9\nBin\n a b c\nEnd\n"
    )
    (start := tmp_path / "start.sol").write_text("a 1\n")
    fields = json.loads(command("solve", model, "--start", start, "--abs-gap", 12, "--json").stdout)
    assert fields["status"] == "optimal"
    assert fields["bound"] - fields["objective"] <= 12
    assert command("solve", model, "--abs-gap", -1).exit_code == 2
    with pytest.raises(InputError, match="absolute gap"):
        solve(market_split(), abs_gap=float("nan"))

"""The commands on a newsvendor in SMPS: order at 2 now, and sell at 5 up to a demand of 3 or 8."""

import json

import pytest

FILES = {
    "cor": """NAME news
ROWS
 N cost
 L budget
 L stock
 L demand
COLUMNS
 M1 'MARKER' 'INTORG'
 order cost 2 budget 1
 order stock -1
 sell cost -5 stock 1
 sell demand 1
 M2 'MARKER' 'INTEND'
RHS
 rhs budget 20 demand 3
BOUNDS
 UP bounds order 20
 UP bounds sell 20
ENDATA
""",
    "tim": "TIME news\nPERIODS IMPLICIT\n order budget now\n sell stock later\nENDATA\n",
    "sto": "STOCH news\nINDEP DISCRETE\n rhs demand 3 later 0.5\n rhs demand 8 later 0.5\nENDATA\n",
}
OPTIMUM = 2 * 8 - 5 * (3 + 8) / 2


@pytest.fixture
def core(tmp_path):
    for suffix, text in FILES.items():
        (tmp_path / f"news.{suffix}").write_text(text)
    return tmp_path / "news.cor"


@pytest.mark.parametrize("method", ["auto", "highs"])
def test_the_report_leads_with_the_decision(command, core, method):
    assert command("solve", core, "--method", method).stdout.startswith("First-stage decision\n  order  8\n")


def test_a_solution_is_written_checked_and_taken_as_a_start(command, core, tmp_path):
    solution = tmp_path / "news.sol"
    fields = json.loads(command("solve", core.with_suffix(".sto"), "-o", solution, "--json").stdout)
    assert (fields["objective"], fields["first_stage"]) == (OPTIMUM, {"order": 8})
    assert command("check", core, solution).exit_code == 0
    started = command("solve", core, "--start", solution, "--time-limit", 0, "--json")
    assert json.loads(started.stdout)["objective"] == OPTIMUM
    solution.write_text(solution.read_text().replace("order 8", "order 7"))
    checked = command("check", core, solution)
    assert checked.exit_code == 1
    assert "row stock@2" in checked.stdout


def test_inspect(command, core, tmp_path):
    fields = json.loads(command("inspect", core, "--json", "--plot", tmp_path / "news.png").stdout)
    assert fields["structure"] == {"kind": "two-stage", "blocks": 2, "linking": 1}
    assert (fields["linking_names"], fields["engine"]) == (["order"], "stochastic")
    assert (tmp_path / "news.png").exists()


def test_no_output_goes_over_another_file_of_the_model(command, core):
    assert command("solve", core, "-o", core.with_suffix(".tim")).exit_code == 2
    assert core.with_suffix(".tim").read_text() == FILES["tim"]


def test_a_flat_file_reports_its_first_stage_too(command, workload):
    assert len(json.loads(command("solve", workload("stock", 15), "--json").stdout)["first_stage"]) == 3

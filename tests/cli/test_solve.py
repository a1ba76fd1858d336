import json
import os

import pytest


def test_the_report_and_the_solution_file(command, knapsack, tmp_path):
    ran = command("solve", knapsack, "-o", tmp_path / "out.sol")
    assert (ran.exit_code, ran.stderr) == (0, "")
    assert ran.stdout.split()[:6] == ["status", "optimal", "objective", "20", "bound", "20"]
    assert (tmp_path / "out.sol").read_text() == "=obj= 20\nb 1\nc 1\n"


def test_json_is_one_object_with_the_promised_fields(command, knapsack):
    fields = json.loads(command("solve", knapsack, "--json", "--method", "highs").stdout)
    expected = {"status": "optimal", "objective": 20, "bound": 20, "gap": 0, "method": "highs"}
    assert expected.items() <= fields.items()
    assert fields["seconds"] > 0
    assert set(fields["structure"]) == {"kind", "blocks", "linking"}


def test_an_infeasible_model_is_a_result_and_keeps_an_older_file(command, knapsack, tmp_path):
    knapsack.write_text(knapsack.read_text().replace("rhs weight 9", "rhs weight -1"))
    (old := tmp_path / "old.sol").write_text("precious")
    ran = command("solve", knapsack, "--json", "-o", old)
    fields = json.loads(ran.stdout)
    assert (ran.exit_code, fields["status"], old.read_text()) == (0, "infeasible", "precious")
    assert fields["objective"] is fields["bound"] is fields["gap"] is None
    assert "was not written" in ran.stderr


def test_relax_gives_the_price_of_a_linking_row_by_name(command, knapsack):
    # a and c fit whole, and b takes the last 2 units at 13/6 each.
    fields = json.loads(command("solve", knapsack, "--relax", "--json").stdout)
    assert fields["objective"] == pytest.approx(17 + 13 / 3)
    assert fields["prices"] == pytest.approx({"weight": 13 / 6})
    assert "weight  2.1666" in command("solve", knapsack, "--relax").stdout


def test_a_start_is_returned_when_there_is_no_time(command, knapsack, tmp_path):
    (start := tmp_path / "start.sol").write_text("a 1\n")
    fields = json.loads(command("solve", knapsack, "--start", start, "--time-limit", 0, "--json").stdout)
    assert (fields["status"], fields["objective"]) == ("time_limit", 10)
    assert json.loads(command("solve", knapsack, "--start", start, "--json").stdout)["objective"] == 20


def test_an_infeasible_start_is_refused_with_its_file_and_row(command, knapsack, tmp_path):
    (start := tmp_path / "start.sol").write_text("a 1\nb 1\n")
    ran = command("solve", knapsack, "--start", start)
    assert ran.exit_code == 2
    assert "start.sol: the start is not feasible: row weight is 10" in ran.stderr


@pytest.mark.parametrize(
    "options",
    [
        ("--gap", -1),
        ("--gap", "nan"),
        ("--time-limit", -2),
        ("--threads", 0),
        ("--seed", -1),
        ("--method", "x"),
    ],
)
def test_bad_options_are_usage_errors(command, knapsack, options):
    ran = command("solve", knapsack, *options)
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert "Error" in ran.stderr


@pytest.mark.parametrize("name", ["solve", "inspect"])
def test_a_missing_model_takes_one_line(command, tmp_path, name):
    ran = command(name, tmp_path / "absent.mps", "--json")
    assert (ran.exit_code, ran.stdout, ran.stderr.count("\n")) == (2, "", 1)
    assert "absent.mps" in ran.stderr


@pytest.mark.parametrize("alias", [None, os.symlink, os.link])
@pytest.mark.parametrize("writing", [("solve", "-o"), ("inspect", "--write-dec"), ("inspect", "--plot")])
def test_no_output_goes_over_the_model(command, knapsack, tmp_path, alias, writing):
    before, output = knapsack.read_text(), knapsack
    if alias:
        alias(knapsack, output := tmp_path / "alias.png")
    ran = command(writing[0], knapsack, writing[1], output)
    assert (ran.exit_code, knapsack.read_text()) == (2, before)
    assert "it is an input" in ran.stderr


@pytest.mark.parametrize(("output", "cause"), [("no/out.sol", "there is no folder"), (".", "it is a folder")])
def test_an_unwritable_output_is_refused_before_solving(command, knapsack, tmp_path, output, cause):
    ran = command("solve", knapsack, "-o", tmp_path / output)
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert cause in ran.stderr


def test_help_imports_no_engine(python):
    loaded = python(
        "-c",
        "import sys; from brickwork.cli.group import commands\n"
        "for words in [[], *([name] for name in commands.list_commands(None))]:\n"
        "    commands.main([*words, '--help'], standalone_mode=False)\n"
        "print('LOADED', *sys.modules)",
    ).partition("LOADED")[2]
    assert not {"numpy", "highspy", "brickwork._kernels", "brickwork.solving"} & set(loaded.split())


def test_the_module_is_the_same_program(python, knapsack):
    assert json.loads(python("-m", "brickwork", "solve", knapsack, "--json"))["objective"] == 20

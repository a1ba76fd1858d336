import json

import pytest


@pytest.mark.parametrize(
    ("solution", "status", "words"),
    [
        ("=obj= 20\nb 1\nc 1\n", 0, "feasible, and its objective is 20"),
        ("a 1\n", 0, "objective is 10"),
        ("=obj= 21\nb 1\nc 1\n", 1, "the objective is 20, not 21"),
        ("a 1\nb 1\n", 1, "row weight is 10, above its upper bound 9"),
        ("a 0.5\n", 1, "column a is 0.5, not an integer"),
        ("c 2\n", 1, "column c is 2, above its upper bound 1"),
        ("d 1\n", 2, "no column"),
    ],
)
def test_verdicts(command, knapsack, tmp_path, solution, status, words):
    (path := tmp_path / "given.sol").write_text(solution)
    ran = command("check", knapsack, path)
    assert ran.exit_code == status
    assert words in ran.output


def test_json_tells_a_wrong_objective_from_a_wrong_solution(command, knapsack, tmp_path):
    (path := tmp_path / "given.sol").write_text("=obj= 11\na 1\n")
    fields = json.loads(command("check", knapsack, path, "--json").stdout)
    assert (fields["accepted"], fields["feasible"], fields["objective"]) == (False, True, 10)


@pytest.mark.parametrize("family", ["plants", "lots", "uplift"])
def test_what_solve_writes_is_accepted(command, workload, tmp_path, family):
    model, solution = workload(family, 6), tmp_path / "out.sol.gz"
    solved = json.loads(command("solve", model, "-o", solution, "--json").stdout)
    checked = json.loads(command("check", model, solution, "--json").stdout)
    assert checked["accepted"]
    assert checked["objective"] == solved["objective"]

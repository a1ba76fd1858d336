import json

import pytest


@pytest.mark.parametrize(
    ("family", "size", "structure", "engine"),
    [
        ("plants", 40, {"kind": "n-fold", "blocks": 40, "linking": 2}, "n-fold"),
        ("regions", 500, {"kind": "tree-fold", "blocks": 10, "linking": 1}, "n-fold"),
        ("stock", 40, {"kind": "two-stage", "blocks": 40, "linking": 3}, "stochastic"),
        ("stages", 64, {"kind": "multistage", "blocks": 4, "linking": 2}, "stochastic"),
    ],
)
def test_shuffled_structure_is_named(command, workload, family, size, structure, engine):
    model = workload(family, size)
    fields = json.loads(command("inspect", model, "--json").stdout)
    assert (fields["structure"], fields["engine"]) == (structure, engine)
    assert len(fields["linking_names"]) == structure["linking"]
    assert f"The {engine} engine will run." in command("inspect", model).stdout


def test_treedepth_and_stochastic_form(command, knapsack, workload):
    # One row makes a clique of the three columns.
    assert "primal 3, dual 1\n" in command("inspect", knapsack).stdout
    fields = json.loads(command("inspect", workload("stock", 40), "--json").stdout)
    assert fields["stochastic"] == {"p": 3, "q": 5}
    assert fields["treedepth"]["primal"]["depth"] == 3 + 5
    fields = json.loads(command("inspect", workload("plants", 40), "--json").stdout)
    assert (fields["treedepth"]["dual"]["depth"], fields["stochastic"]) == (2 + 2, None)


def test_it_says_why_no_engine_applies(command, knapsack, tmp_path):
    knapsack.write_text(knapsack.read_text().replace("BV bounds a", "SC bounds a 3"))
    ran = command("inspect", knapsack, "--write-dec", tmp_path / "none.dec")
    assert "HiGHS will solve this model" in ran.stdout
    assert "semicontinuous" in ran.stdout
    assert not (tmp_path / "none.dec").exists()
    assert "was not written" in ran.stderr


def test_a_written_dec_gives_the_same_blocks(command, workload, tmp_path):
    model, dec = workload("plants", 30), tmp_path / "plants.dec"
    found = json.loads(command("inspect", model, "--write-dec", dec, "--json").stdout)
    named = json.loads(command("inspect", model, "--dec", dec, "--json").stdout)
    assert named == found
    assert found["largest_block"] == {"rows": 2, "columns": 5}


@pytest.mark.parametrize(("family", "borders"), [("plants", ("2", "0")), ("stock", ("0", "3"))])
def test_scip_reads_a_written_dec(command, python, workload, tmp_path, family, borders):
    pytest.importorskip("pyscipopt")
    model, dec = workload(family, 30), tmp_path / "blocks.dec"
    command("inspect", model, "--write-dec", dec)
    script = "import sys, pyscipopt; m = pyscipopt.Model(); [m.readProblem(f) for f in sys.argv[1:]]"
    log = python("-c", script, model, dec)
    assert "Decomposition with 30 blocks" in log
    assert "Border has {} constraints and {} variables".format(*borders) in log


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_the_plot_has_the_format_of_its_name(command, workload, tmp_path, suffix, magic):
    plot = tmp_path / f"matrix.{suffix}"
    assert command("inspect", workload("coupons", 100), "--plot", plot).exit_code == 0
    assert plot.read_bytes().startswith(magic)


def test_a_plot_of_no_known_format_is_refused(command, knapsack, tmp_path):
    ran = command("inspect", knapsack, "--plot", tmp_path / "matrix.doc")
    assert ran.exit_code == 2
    assert ".png" in ran.stderr


def test_the_blocks_of_scenarios_can_be_given_back(command, workload, tmp_path):
    model, dec = workload("stock", 20), tmp_path / "stock.dec"
    command("inspect", model, "--write-dec", dec)
    for name in ("inspect", "solve"):
        assert (
            json.loads(command(name, model, "--dec", dec, "--json").stdout)["structure"]["kind"]
            == "two-stage"
        )


def test_it_says_when_divisibility_leaves_no_work_for_an_engine(command, tmp_path):
    model = tmp_path / "parity.lp"
    model.write_text("Minimize\n x + y\nSubject To\n odd: 2 x + 4 y = 7\nGeneral\n x y\nEnd\n")
    assert "No engine will run" in command("inspect", model).stdout
    assert "no integer solution" in command("solve", model, "--log").stderr

from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks import processes, summary
from benchmarks.agreement import contradictions
from benchmarks.cases import Answer, Case, Generated, Solver, Stored, Trial
from benchmarks.comparison import Plan, find_suites, run_suite
from benchmarks.kept import KeptResults
from benchmarks.solvers import peers
from benchmarks.solvers.ours import SOLVE

PLAN = Plan(peers=["highs"], cap=30, data=Path("nowhere"), seed=1, threads=1)


def answer(objective=None, bound=None, status="time_limit", maximize=False):
    return Answer(status=status, seconds=1, objective=objective, bound=bound, maximize=maximize)


def trial(path, folder, **options):
    return Trial(path=path, folder=folder, gap=0.0, time_limit=30.0, threads=0, options=options)


@pytest.mark.parametrize(
    ("a", "b", "optimum", "expected"),
    [
        (answer(10, 8), answer(9, 7), 8.5, []),
        (answer(10, 10), answer(9, 7), None, ["b contradicts a"]),
        (answer(5e8, 5e8), answer(5e8 - 1, 0), None, ["b contradicts a"]),
        (answer(10, 10, maximize=True), answer(9, maximize=True), 10, []),
        (answer(10, 10, maximize=True), answer(11, maximize=True), None, ["b contradicts a"]),
        (answer(status="infeasible"), answer(9), None, ["b contradicts a"]),
        (answer(10, 10), answer(), 9, ["the known optimum contradicts a"]),
    ],
)
def test_contradictions(a, b, optimum, expected):
    assert contradictions({"a": a, "b": b}, optimum) == expected


def test_suites_are_found_and_their_cases_have_distinct_names():
    found = {name: [case.name for case in cases] for name, _, cases in find_suites()}
    assert {"nfold", "bricks"} <= set(found)
    assert all(len(names) == len(set(names)) for names in found.values())
    assert [case.name for _, _, cases in find_suites(["nfold/plants*4"]) for case in cases] == ["plants 10^4"]


def test_a_table_flags_a_wrong_optimum_and_skips_missing_data(capsys):
    case = Case("tiny", Generated("coupons", 5), SOLVE, peers.PEERS, optimum=1.0)
    assert not run_suite("Title", [case, replace(case, name="absent", source=Stored("no.mps"))], PLAN)
    out, err = capsys.readouterr()
    assert "SCIP" not in out
    assert "**brickwork contradicts the known optimum; HiGHS contradicts the known optimum**" in out
    assert out.count("MiB") == 2
    assert "skipped absent" in err


def test_a_kept_result_stands_in_for_a_peer_under_the_same_conditions(tmp_path, capsys):
    case, path = Case("tiny", Generated("coupons", 5), SOLVE, (peers.HIGHS,)), tmp_path / "peers.json"
    assert run_suite("First", [case], replace(PLAN, kept=KeptResults(path)))
    broken = replace(case, peers=(Solver("HiGHS", len),))
    again = replace(PLAN, kept=KeptResults(path), peers=[])
    assert run_suite("Again", [broken], again)
    assert capsys.readouterr().out.count("agree") == 2
    assert not replace(again, seed=2).peers_of(case)
    assert not replace(again, cap=10).peers_of(case)


def test_another_file_is_not_taken_for_kept_results(tmp_path):
    (path := tmp_path / "notes.json").write_text("[1]")
    with pytest.raises(ValueError, match="not a file of kept results"):
        KeptResults(path)


def test_an_overrun_is_killed(tmp_path, monkeypatch):
    path = Generated("plants", 300).prepare(tmp_path, tmp_path, 1)
    monkeypatch.setattr(processes, "GRACE_SECONDS", -30.0)
    assert processes.measure(peers.HIGHS, trial(path, tmp_path)).answer.status == "killed"


def test_a_failure_is_reported(tmp_path, capsys):
    assert processes.measure(Solver("odd", len), trial(tmp_path, tmp_path)).answer.status == "failed"
    assert "TypeError" in capsys.readouterr().err


@pytest.mark.parametrize(("family", "options"), [("plants", {}), ("plants", {"relax": True}), ("boxes", {})])
def test_the_peers_agree(family, options, tmp_path):
    pytest.importorskip("pyscipopt")
    pytest.importorskip("shapely")
    given = trial(Generated(family, 4).prepare(tmp_path, tmp_path, 1), tmp_path, **options)
    highs, scip = peers.highs(given), peers.scip(given)
    assert highs.status == scip.status == "optimal"
    assert highs.maximize == scip.maximize == (family == "boxes")
    assert [highs.objective, highs.bound, scip.bound] == pytest.approx([scip.objective] * 3)


def test_the_peers_solve_the_extensive_form_of_smps(data, tmp_path):
    pytest.importorskip("pyscipopt")
    assert peers.highs(trial(data / "smps/LandS.cor", tmp_path)).objective == pytest.approx(397.751333)


def test_a_class_is_summed_up_by_its_proofs_mean_time_and_gaps():
    proved = Answer(status="optimal", seconds=0.9, objective=5, bound=5)
    runs = [{"brickwork": proved, "HiGHS": answer(10, 9)}, {"brickwork": proved, "HiGHS": answer()}]
    row = summary.of_classes({"gap": runs}, cap=9).splitlines()[-1]
    assert row == "| gap | 2 of 2, 0.9 s | 0 of 2, 9 s; gaps 10%, none | 10x |"


def test_the_index_gives_cases_with_their_class_gap_and_value(tmp_path):
    (tmp_path / "index.csv").write_text(
        "class,file,gap,value,proved,gcg\ngap,gap/a.mps.gz,0,7,yes,>30\nslp,slp/b.cor,0.0001,8,no,\n"
    )
    ((_, _, (a, b)),) = find_suites(["public/"], tmp_path)
    assert (a.name, a.group, a.gap, a.optimum, a.peers) == ("gap/a", "gap", 0, 7, (peers.HIGHS, peers.GCG))
    assert (b.name, b.gap, b.optimum, b.best_known, b.peers) == ("slp/b", 1e-4, None, 8, (peers.HIGHS,))
    assert contradictions({"a": answer(10, 9)}, None, 8) == ["the best known solution contradicts a"]

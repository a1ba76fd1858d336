import json

import pytest

OFFERS = """\
customer;region;offer;gain;spend;purse
007;north;small;5,5;2;4
007;north;large;9;5;4
7;south;small;6;3;9
7;south;large;8;6;9
"""


@pytest.fixture
def allocate(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "offers.csv").write_text(OFFERS)
    return lambda flags: command("allocate", "offers.csv", "--by", "customer", *flags.split())


@pytest.mark.parametrize(
    ("flags", "objective"),
    [
        ("--maximize gain", 17),
        ("--maximize Gain --limit SPEND=8", 15),
        ("--maximize gain --limit spend=1", 0),
        ("--maximize gain --cap offer 1", 15),
        ("--maximize gain --cap offer=large 0", 11.5),
        ("--maximize gain --quota offer=small 2", 11.5),
        ("--maximize gain --limit-per region spend=4", 11.5),
        ("--maximize gain --limit-per region spend=4 --limit-per region=north spend=5", 15),
        ("--maximize gain --limit-per region spend=purse", 13.5),
        ("--minimize spend --exactly-one", 5),
        ("--minimize spend --at-least gain=13", 8),
        ("--minimize spend --at-least-per region gain=7", 11),
    ],
)
def test_limits(allocate, flags, objective):
    report = json.loads(allocate(flags + " --json").stdout)
    assert (report["status"], report["objective"]) == ("optimal", objective)


def test_report_output_and_curve(allocate, tmp_path):
    run = allocate("--maximize gain --limit spend=7 -o out.csv --curve curve.svg")
    assert run.stdout.splitlines()[-1].split() == ["spend", "5", "7", "1.1667"]
    assert (tmp_path / "out.csv").read_text().splitlines() == [OFFERS.splitlines()[row] for row in (0, 1, 3)]
    assert "limit on spend" in (tmp_path / "curve.svg").read_text()


def test_no_solution_is_a_result_and_writes_nothing(allocate, tmp_path):
    run = allocate("--maximize gain --exactly-one --limit spend=4 -o out.csv")
    assert run.exit_code == 0
    assert "spend <= 4 (the least possible is 5)" in run.stdout
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--maximize gian", "(did you mean 'gain'?); the columns are 'customer', 'region', 'offer'"),
        ("--limit spend=3", "to maximize or to minimize"),
        ("--maximize gain --limit spend", "write it as --limit COLUMN=AMOUNT"),
        ("--maximize gain --limit spend=50,000", "is not a number"),
        ("--maximize gain --limit spend=nan", "is not a number"),
        ("--maximize gain --limit spend=3 --limit spend=4", "given twice"),
        ("--maximize gain --cap offer=huge 1", "no row has offer 'huge'; the values are 'small', 'large'"),
        ("--maximize gain --limit-per region gain=spend", "offers.csv:3: 'spend' is 5, but 2"),
        ("--maximize gain --curve curve.png", "needs a limit"),
        ("--maximize gain -o offers.csv", "it is an input"),
    ],
)
def test_bad_input(allocate, flags, message):
    run = allocate(flags)
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr

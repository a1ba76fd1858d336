"""Keys are cleaned alike wherever they come from, and lookalikes are named."""

import json
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from brickwork import InputError, allocate, pack

SOURCES = ["mapping", "frame", "bytes", "csv", "named encoding", "xlsx", "parquet", "folder"]
SAME = [
    ("Al Bo", "Al\u00a0Bo"),
    ("Al Bo", "Al\u202fBo\u00a0"),
    ("Al", "\ufeffAl\u200b"),
    ("Zo\u00eb", "Zoe\u0308"),
    ("a-1", " a\u22121\t"),
]
ALIKE = [("north", "North"), ("Acme Ltd.", "Acme Ltd"), ("A1", "\uff21\uff11"), ("STRASSE", "stra\u00dfe")]
APART = [[0, 0, 1, 1], [2, 0, 3, 1]]


@pytest.fixture(params=SOURCES)
def best(request, tmp_path):
    """The optimum for two keys: 5 if they are one customer, and otherwise 9."""

    def solve(keys, **limits):
        frame, path = pd.DataFrame({"key": keys, "gain": [5, 4], "row": [0, 1]}), tmp_path / "table"
        given, hints = path, {}
        match request.param:
            case "mapping" | "frame":
                given = frame if request.param == "frame" else frame.to_dict("list")
            case "bytes":
                given = {**frame, "key": [key.encode() for key in keys]}
            case "csv" | "named encoding":
                hints = {} if request.param == "csv" else {"encoding": "gb18030"}
                frame.to_csv(path, **hints)
            case "xlsx":
                frame.to_excel(given := tmp_path / "table.xlsx")
            case _:
                frame.to_parquet(path, partition_cols=["key"] if request.param == "folder" else None)
        return allocate(given, "row" if limits else "key", "gain", **limits, **hints).objective

    return solve


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("keys", SAME)
def test_unseen_differences_do_not_count(best, keys):
    assert best(keys) == 5
    assert best(keys, caps={"key": {keys[1]: 1}}) == 5
    assert pack(APART, [5, 4], keys).objective == 5


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("keys", [("007", "7"), ("1.10", "1.1"), ("a/b", "a%2Fb"), ("Al", "Bo")])
def test_text_is_not_taken_for_a_number(best, keys):
    assert best(keys) == 9


@pytest.mark.parametrize("keys", ALIKE)
def test_lookalikes_stay_apart_with_one_warning(best, keys):
    for solve in (
        lambda: best(keys),
        lambda: pack(APART, [5, 4], np.array(keys)).objective,
    ):
        with pytest.warns(UserWarning, match="kept apart") as caught:
            assert solve() == 9
        (warning,) = (each for each in caught if each.category is UserWarning)
        assert all(repr(key) in str(warning.message) for key in keys)
        assert warning.filename == __file__


def test_the_commands_warn_in_one_line(command, saved):
    path = saved("t.csv", "xmin,ymin,xmax,ymax,group\n0,0,1,1,mill\n2,0,3,1,Mill\n")
    for words in (["pack", path], ["allocate", path, "--by=xmin", "--maximize=ymax", "--cap", "group", 1]):
        with warnings.catch_warnings(action="default"):
            ended = command(*words, "--json")
        assert json.loads(ended.stdout)["objective"] == 2
        assert ended.stderr.startswith(f"Warning: {path}:3: 'group' has both 'mill' and 'Mill'")
        assert ended.stderr.count("\n") == 1


def test_blank_groups_are_none_and_numbers_among_text_are_their_spelling():
    assert pack(APART, [5, 4], [" ", " "]).objective == 9
    assert pack(APART, [5, 4], [7.0, "7"]).objective == 5


def test_two_amounts_for_one_key_are_refused():
    with pytest.raises(InputError, match="two amounts for 'a'"):
        allocate({"key": ["a"], "gain": [1]}, "key", "gain", caps={"key": {"a": 1, "a ": 0}})


def test_a_column_keeps_the_type_that_its_files_store(tmp_path):
    pl.DataFrame({"key": [7, 8, 8], "gain": [5, 4, 3]}).write_parquet(tmp_path, partition_by="key")
    assert allocate(tmp_path, "key", "gain").objective == 9


def test_folders_give_numbers_empty_cells_and_written_columns(tmp_path, command):
    root = tmp_path / "above=1" / "t"
    table = pa.table({"key": ["007", "7"], "gain": [5, 4], "note": [None, "x"], "n": [1, 2]})
    pq.write_to_dataset(table, root, ["key", "gain", "note"])
    assert (
        command("allocate", root, "--by=key", "--maximize=gain", "-o", tmp_path / "o.parquet").exit_code == 0
    )
    expected = {"n": [1, 2], "key": ["007", "7"], "gain": ["5", "4"], "note": [None, "x"]}
    assert pq.read_table(tmp_path / "o.parquet").to_pydict() == expected
    assert allocate(root, "key", "gain").objective == 9


@pytest.mark.parametrize("read", [pd.read_parquet, lambda path: pd.read_excel(path, dtype=object)])
def test_a_key_keeps_its_spelling_when_written(command, saved, tmp_path, read):
    output = tmp_path / ("o.parquet" if read is pd.read_parquet else "o.xlsx")
    command(
        "allocate",
        saved("t.csv", "key,gain\n1.10,2.50\n1.1,1\n"),
        "--by=key",
        "--maximize=gain",
        "-o",
        output,
    )
    assert read(output).to_dict("list") == {"key": ["1.10", "1.1"], "gain": [2.5, 1]}

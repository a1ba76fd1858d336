"""Allocations from folders of Parquet files, against the same table in memory."""

import json

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

from brickwork import InputError, allocate
from brickwork.allocation import survey
from brickwork.nfold.sharded import engine

ASKED = {"by": "customer", "maximize": "gain"}


def offers(customers, seed=0):
    """Three offers each. The regions follow one another, so that no file has all of them."""
    rng, rows = np.random.default_rng(seed), 3 * customers
    customer = np.arange(rows) // 3
    return pa.table(
        {
            "customer": customer,
            "region": np.array(["north", "south", "west"])[3 * customer // customers],
            "gain": rng.integers(1, 200, rows),
            "spend": rng.integers(100, 900, rows) / 100,
        }
    )


def saved(table, folder, file_of_row):
    folder.mkdir()
    (folder / "_SUCCESS").touch()
    parts = [table.filter(file_of_row == file) for file in np.unique(file_of_row)]
    for number, part in enumerate(parts):
        pq.write_table(part, folder / f"part-{number}.parquet")
    return pa.concat_tables(parts)


def in_runs(table, folder):
    return saved(table, folder, 4 * table["customer"].to_numpy() // (len(table) // 3))


@pytest.mark.parametrize(
    ("customers", "limits"),
    [
        (3000, {"limits": {"spend": 5000.5}}),
        (60, {"limits_per": {"region": {"spend": {"north": 40, "west": 70}}}, "caps": {"region": 15}}),
        (60, {"limits": {"spend": 10}, "exactly_one": True}),
        (60, {}),
    ],
    ids=["window", "by region", "infeasible", "no limits"],
)
def test_workers_that_read_their_own_files_find_the_optimum(client, tmp_path, customers, limits):
    table = in_runs(offers(customers), tmp_path / "offers")
    alone = allocate(table, **ASKED, **limits)
    shared = allocate(tmp_path / "offers", **ASKED, **limits, client=client)
    assert (shared.status, shared.objective, shared.bound) == (alone.status, alone.objective, alone.bound)
    assert set(shared.budgets) == set(alone.budgets)
    chosen = table.take(shared.chosen)
    assert chosen["gain"].to_numpy().sum() == (shared.objective or 0)
    assert len(chosen["customer"].unique()) == len(chosen)
    for name, budget in shared.budgets.items():
        rows = [row for row in chosen.to_pylist() if "[" not in name or row["region"] in name]
        assert budget.used == pytest.approx(sum(row.get(name[:5], 1) for row in rows))
        assert budget.used <= budget.at_most + 1e-6
    if customers > 1000:
        assert shared.budgets["spend"].price == pytest.approx(alone.budgets["spend"].price, rel=0.01)
        assert "not run on a cluster" in str(shared)


def test_owners_may_be_dealt_to_files_in_any_way_but_not_shared(client, tmp_path, monkeypatch):
    monkeypatch.setattr(survey, "MARKS_PER_SLICE", 1)
    table = offers(60)
    files = table["customer"].to_numpy() % 4
    table = table.set_column(0, "customer", [[f"c{each}" for each in table["customer"].to_pylist()]])
    saved(table, tmp_path / "dealt", files)
    asked = {"by": "customer", "minimize": "spend", "at_least": {"gain": 3000}}
    assert allocate(tmp_path / "dealt", **asked, client=client).objective == pytest.approx(
        allocate(table, **asked).objective
    )
    files[-1] = 0
    saved(table, tmp_path / "shared", files)
    with pytest.raises(InputError, match="customer 'c59' has rows in several files"):
        allocate(tmp_path / "shared", **asked, client=client)
    assert allocate(tmp_path / "shared", **asked).status == "optimal"


def test_a_bad_cell_is_named_by_its_file(client, tmp_path):
    table = offers(60)
    in_runs(table.set_column(2, "gain", [[*range(179), None]]), tmp_path / "offers")
    with pytest.raises(InputError, match=r"part-3\.parquet, row index 44: 'gain' is empty"):
        allocate(tmp_path / "offers", **ASKED, client=client)


@pytest.mark.parametrize(("name", "shared"), [("chosen.parquet", True), ("chosen.csv", False)])
def test_the_command_on_folders_named_by_region(cluster, command, tmp_path, name, shared):
    table, folder, output = offers(60), tmp_path / "offers", tmp_path / name
    pq.write_to_dataset(table, folder, partition_cols=["region"])
    arguments = ["allocate", folder, "--by", "customer", "--maximize", "gain", "--cap", "region=west", 3]
    arguments += ["--scheduler", cluster.scheduler_address] * shared
    report = json.loads(command(*arguments, "--json", "-o", output).stdout)
    assert report["objective"] == allocate(table, **ASKED, caps={"region": {"west": 3}}).objective
    written = pq.read_table(output) if shared else pyarrow.csv.read_csv(output)
    assert written["gain"].to_numpy().sum() == report["objective"]
    assert written["region"].to_pylist().count("west") == 3
    assert (report["rows"], report["chosen_count"]) == (180, 43)
    assert "a part of the table" in command(*arguments, "-o", folder / name).stderr


def test_folders_that_hold_no_table(tmp_path):
    with pytest.raises(InputError, match="no Parquet file"):
        allocate(tmp_path, **ASKED)
    in_runs(offers(60), tmp_path / "offers")
    (tmp_path / "offers" / "part-9.txt").write_text("notes on the offers")
    with pytest.raises(InputError, match=r"part-9\.txt: cannot be read"):
        allocate(tmp_path / "offers", **ASKED)


def folder_of(path, *parts):
    for number, columns in enumerate(parts):
        pq.write_table(pa.table(columns), path / f"part-{number}.parquet")
    return path


@pytest.mark.parametrize(
    ("shown", "unclear"),
    [(["1.200,50", "900,25"], ["1.500", "2.250"]), (["1,200.50", "900.25"], ["1,500", "2,250"])],
)
@pytest.mark.parametrize("order", [1, -1])
def test_one_file_shows_the_decimal_mark_of_all(client, tmp_path, shown, unclear, order):
    parts = [
        {"customer": [1, 2], "gain": ["5.25", "5.25"], "spend": shown},
        {"customer": [3, 4], "gain": ["9.000", "9.000"], "spend": unclear},
    ]
    result = allocate(folder_of(tmp_path, *parts[::order]), **ASKED, limits={"spend": 2000}, client=client)
    assert (result.status, result.objective, result.budgets["spend"].used) == ("optimal", 9, 1500)


def test_a_mark_that_shows_only_late_and_one_that_another_column_shows(client, tmp_path):
    def part(first, last):
        rows = {"customer": first + np.arange(1500), "gain": ["1,5"] * 1500, "region": ["north"] * 1500}
        return rows | {"spend": ["1.000"] * 1499 + [last], "budget": ["2.500"] * 1500}

    folder_of(tmp_path, part(0, "1.000"), part(1500, "0.25"))
    asked = {**ASKED, "limits_per": {"region": {"spend": "budget"}}}
    assert allocate(tmp_path, **asked, client=client).objective == allocate(tmp_path, **asked).objective


def test_a_file_that_changes_during_the_run(client, tmp_path, monkeypatch):
    first, second = ({"customer": [k, k + 1], "gain": [5, 9], "region": ["a", "a"]} for k in (1, 3))
    folder_of(tmp_path, first, second)
    changed = second | {"region": ["b", "b"]}
    monkeypatch.setattr(survey, "require_separate_owners", lambda *_: folder_of(tmp_path, first, changed))
    with pytest.raises(InputError, match=r"part-1\.parquet: the file has changed"):
        allocate(tmp_path, **ASKED, caps={"region": 1}, client=client)


@pytest.mark.parametrize("short", [0, 1])
@pytest.mark.parametrize("limit", ["budget", "caps"])
def test_limits_just_out_of_reach_are_refuted_by_sums(client, tmp_path, monkeypatch, limit, short):
    monkeypatch.setattr(engine, "MOST_COLUMNS", 0)
    table = offers(9000).append_column("offer", [np.arange(27000) % 3])
    in_runs(table, tmp_path / "offers")
    least = table["spend"].to_numpy().reshape(-1, 3).min(axis=1).sum()
    limits = (
        {"limits": {"spend": least - short / 100}} if limit == "budget" else {"caps": {"offer": 3000 - short}}
    )
    result = allocate(tmp_path / "offers", **ASKED, **limits, exactly_one=True, client=client)
    assert (result.status == "infeasible") == bool(short)


def test_files_of_different_makes(tmp_path):
    empty = {"customer": pa.array([], pa.float64()), "gain": pa.array([], pa.string())}
    categorical = {"customer": pa.array(["a", "b"]).dictionary_encode(), "gain": [1, 2]}
    folder_of(tmp_path, empty, categorical, {"gain": [4.5, 8.0], "customer": ["b", "c"]})
    assert allocate(tmp_path, **ASKED).objective == 13.5


@pytest.mark.parametrize(
    "names", [["Al", "al", "Bo", "Cy"], ["Al", "Bo", "Cy", "al"]], ids=["in one", "in two"]
)
def test_lookalikes_are_named_whichever_files_hold_them(client, tmp_path, names):
    table = pa.table({"customer": names, "region": ["north", "north", "North", "North"], "gain": [1] * 4})
    saved(table, tmp_path / "offers", np.arange(4) // 2)
    with pytest.warns(UserWarning, match="kept apart") as caught:
        assert allocate(tmp_path / "offers", **ASKED, caps={"region": 2}, client=client).objective == 4
    region, customer = (str(each.message) for each in caught if "kept apart" in str(each.message))
    assert "'north' and 'North'" in region
    assert "'Al' and 'al'" in customer


@pytest.mark.parametrize("limits", [None, {"spend": 28_000}], ids=["regions alone", "and a national limit"])
def test_limits_by_region_leave_most_customers_on_the_workers(client, tmp_path, monkeypatch, limits):
    windows, search = [], engine.ShardedEngine._search

    def counted(self, window, blocks):
        windows.append(len(window.program.cost))
        return search(self, window, blocks)

    monkeypatch.setattr(engine.ShardedEngine, "_search", counted)
    table = offers(30_000)
    table = table.set_column(1, "region", [table["customer"].to_numpy() // 300])
    table = in_runs(table, tmp_path / "offers")
    asked = ASKED | {"limits": limits, "limits_per": {"region": {"spend": 300}}}
    shared = allocate(tmp_path / "offers", **asked, client=client)
    assert shared.status == "optimal"
    assert max(windows) < len(table) / 3
    assert all(budget.used <= budget.at_most + 1e-6 for budget in shared.budgets.values())
    if not limits:
        assert shared.objective == allocate(table, **asked).objective

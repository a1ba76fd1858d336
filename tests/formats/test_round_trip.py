"""Every type of column comes back equal from every kind of file, or is refused by name."""

import csv
import datetime as dt
import json
import uuid
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from python_calamine import CalamineWorkbook

NANOSECONDS = [1_600_000_000_123_456_789, -1, 0]


def moment(cell):
    return pd.Timestamp(cell)


def nanoseconds(cell):
    return pd.Timestamp(cell).as_unit("ns").value


def duration(cell):
    """Readers give less than a day as a time."""
    return pd.Timedelta(str(cell) if isinstance(cell, dt.time) else cell)


def exact(cell):
    return Decimal(str(cell))


def nested(cell):
    return json.loads(cell) if isinstance(cell, str) else cell


def case(values, kind, parse, expected=None):
    return pa.array([*values, None], kind), parse, values if expected is None else expected


CASES = {
    "integers": case([7, 2**63 - 1, -(10**15)], pa.int64(), int),
    "unsigned": case([2**64 - 1], pa.uint64(), int),
    "doubles": case([0.1 + 0.2, 1e-300, 1.7976931348623157e308, -np.inf], pa.float64(), float),
    "singles": case([np.float32(0.1)], pa.float32(), np.float32),
    "halves": case([np.float16(0.1)], pa.float16(), np.float16),
    "flags": case([True, False], pa.bool_(), lambda cell: str(cell).lower() == "true"),
    "wide decimals": case([Decimal(12345678901234567891), Decimal(10**20)], pa.decimal128(38), exact),
    "fine decimals": case([Decimal("-1.5"), Decimal("0.12345678901234567891")], pa.decimal256(50, 20), exact),
    "durations": case(
        [dt.timedelta(days=70), dt.timedelta(0), dt.timedelta(seconds=-1.5), dt.timedelta(microseconds=7)],
        pa.duration("us"),
        duration,
    ),
    "fine durations": case([1, 10**9], pa.duration("ns"), lambda cell: duration(cell).as_unit("ns").value),
    "dates": case(
        [dt.date(2020, 2, 29), dt.date(1900, 1, 1), dt.date(1900, 3, 1), dt.date(1850, 1, 1)],
        pa.date32(),
        lambda cell: moment(cell).date(),
    ),
    "moments": case(
        [dt.datetime(2020, 1, 2, 3, 4, 5, part) for part in (0, 6000, 7)], pa.timestamp("us"), moment
    ),
    "fine moments": case(NANOSECONDS, pa.timestamp("ns"), nanoseconds),
    "zoned moments": case(NANOSECONDS, pa.timestamp("ns", "Asia/Kolkata"), nanoseconds),
    "times": case(
        [dt.time(0), dt.time(23, 59, 59, 999000), dt.time(1, 2, 3, 4)],
        pa.time64("us"),
        lambda cell: dt.time.fromisoformat(str(cell)),
    ),
    "text": case([" a ", "a\nb", "_x0041_", "a\x01b", "007", "\U0001f9f1"], pa.string(), str),
    "categories": case(["a", "b"], pa.dictionary(pa.int32(), pa.string()), str),
    "bytes": case([b"\xff\x00", b"a"], pa.binary(), lambda cell: bytes.fromhex(cell[2:])),
    "views of bytes": case([b"a"], pa.binary_view(), str.encode),
    "uuids": case([uuid.UUID(int=7).bytes], pa.uuid(), lambda cell: uuid.UUID(cell).bytes),
    "lists": case([["a", None, 'b"'], []], pa.list_(pa.string_view()), nested),
    "pairs": case([[1, 2]], pa.large_list(pa.int64()), nested),
    "maps": case([[("a", 1)], []], pa.map_(pa.string(), pa.int64()), nested, [[["a", 1]], []]),
    "records": case(
        [{"wait": dt.timedelta(days=2), "paid": [Decimal("1.50")]}],
        pa.struct({"wait": pa.duration("s"), "paid": pa.list_(pa.decimal128(9, 2))}),
        nested,
        [{"wait": "48:00:00", "paid": ["1.50"]}],
    ),
    "nothing": case([], pa.null(), str),
}


@pytest.fixture
def written(command, tmp_path):
    def pack(column, ending):
        x = np.arange(len(column))
        table = pa.table({"xmin": x, "ymin": x, "xmax": x, "ymax": x, "it": column})
        pq.write_table(table, tmp_path / "in.parquet")
        return command(
            "pack", tmp_path / "in.parquet", "-o", tmp_path / f"out.{ending}"
        ), tmp_path / f"out.{ending}"

    return pack


def cells_of(path):
    if path.suffix == ".csv":
        with path.open(newline="", encoding="utf-8") as file:
            return [row["it"] for row in csv.DictReader(file)]
    if path.suffix == ".xlsx":
        return [row[-1] for row in CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()[1:]]
    return [feature["properties"]["it"] for feature in json.loads(path.read_bytes())["features"]]


@pytest.mark.parametrize("ending", ["csv", "xlsx", "geojson"])
@pytest.mark.parametrize("name", CASES)
def test_cells_come_back_equal(written, name, ending):
    column, parse, expected = CASES[name]
    *cells, last = cells_of(written(column, ending)[1])
    assert [parse(cell) for cell in cells] == expected
    assert last in ("", None)


@pytest.mark.parametrize("name", CASES)
def test_parquet_keeps_the_values(written, name):
    column = CASES[name][0]
    assert pq.read_table(written(column, "parquet")[1])["it"].to_pylist() == column.to_pylist()


def test_what_a_sheet_holds_exactly_is_no_text(written):
    for name, kinds in {
        "fine decimals": "ns",
        "durations": "ddss",
        "moments": "dds",
        "doubles": "nnns",
    }.items():
        sheet = openpyxl.load_workbook(written(CASES[name][0], "xlsx")[1]).active
        assert "".join(cell.data_type for cell in sheet["E"][1:-1]) == kinds


@pytest.mark.parametrize("ending", ["csv", "xlsx", "geojson"])
def test_a_type_without_a_spelling_is_refused_by_name(written, ending):
    months = pa.table(pd.DataFrame({"it": pd.period_range("2020-01", periods=2, freq="M")}))["it"]
    ended, path = written(months, ending)
    assert (ended.exit_code, ended.stdout, path.exists()) == (2, "", False)
    assert "the column 'it' holds pandas.period" in ended.stderr


def test_text_becomes_a_number_only_if_a_double_holds_it(command, saved, tmp_path):
    path = saved("t.csv", "id,fits,long\n1,0.10000000000000001,0.12345678901234567891\n")
    command("allocate", path, "--by=id", "--maximize=id", "-o", tmp_path / "o.parquet")
    assert pq.read_table(tmp_path / "o.parquet").to_pylist() == [
        {"id": 1, "fits": 0.1, "long": "0.12345678901234567891"}
    ]

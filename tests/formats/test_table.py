import csv
import datetime
import gzip
import io
import random
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest

from brickwork import InputError
from brickwork.formats import limits
from brickwork.formats.tables.files import Hints, read_table, write_table
from brickwork.formats.tables.frames import frame_table

CLEAN = "name,gain\nZoë,1200.5\nBo,-2\nZoë,0.25\n"
WANTED = ["name", "gain"]


@pytest.fixture
def read(tmp_path):
    def saved_and_read(content, **hints):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, WANTED, Hints(**hints))

    return saved_and_read


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def parquet():
    content = io.BytesIO()
    pyarrow.parquet.write_table(pa.table({"name": ["Zoë", "Bo", "Zoë"], "gain": [1200.5, -2, 0.25]}), content)
    return content.getvalue()


ROWS = [["Name", "Gain"], ["Zoë", 1200.5], [], ["Bo", "-2"], ["Zoë", 0.25]]
SAVED = {
    "clean": CLEAN,
    "marked": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "german": "NAME;Gain\nZoë;1.200,5\nBo;-2\nZoë;0,25",
    "money": 'name,gain\nZoë,"$1,200.50"\nBo,($2.00)\nZoë,$0.25\n',
    "title": "Offers, by name\n\nsep=,\n" + CLEAN,
    "blanks": ",name,gain,\n,,,\n,Zoë,1200.5,\n\n,Bo,-2,\n,Zoë,0.25\n,,,\n",
    "spaces": 'name, gain\n"Zoë", "1200.5"\nBo, -2\n Zoë , 0.25\n',
    "decomposed": CLEAN.replace("ë", "e\u0308", 1),
    "full width": CLEAN.replace("1200.5", "\uff11\uff12\uff10\uff10\uff0e\uff15").replace("-", "\uff0d"),
    "unseen marks": workbook(data=[["name\u200b", "gain"], *ROWS[1:3], ["Bo", "\u200b\u22122"], ROWS[4]]),
    "totals": CLEAN + "Total,1198.75\n",
    "xlsx": workbook(notes=[["read me"]], data=[["Offers"], [], *ROWS]),
    "parquet": parquet(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(read, form):
    table = read(SAVED[form])
    assert table.numbers("gain").tolist() == [1200.5, -2, 0.25]
    assert table.keys("name").codes.tolist() == [0, 1, 0]
    assert table.keys("name").values.to_pylist() == ["Zoë", "Bo"]


def test_a_row_that_is_only_called_total_stays(read):
    assert len(read(CLEAN + "Total,7\n")) == 4


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,gain\na,1\n\nb,nan\n", r"table.csv:4: 'gain' is 'nan'"),
        ('name,gain\n"a\nb",1\nc,\n', r"table.csv:4: 'gain' is empty"),
        ("name,gain\na,1\nb,2,3\n", r"table.csv:3: this row has 3 cells"),
        ('name,gain\na,1\n"b,2\n', r"table.csv:3: a quoted cell"),
        ('name,gain\na,"1,234"\n', r"table.csv:2: .* --decimal"),
        ("name;gain\na;1,5\nb;2.5\nc;3,5\n", r"table.csv:3: .* decimal mark is ','"),
        ("name,gain\na,9007199254740993\n", r"more digits than a double"),
        ("name,gian\na,1\n", r"no column 'gain' \(did you mean 'gian'\?\); the columns are 'name', 'gian'"),
        ("name,gain,gain\na,1,2\n", r"2 columns are named 'gain'"),
        ("name,gain\nЖизнь,1\n".encode("cp1251"), r"table.csv:2: .* --encoding"),
        ("name,gain\n滴挥级价,1\n".encode("gbk"), r"table.csv:2: .* --encoding"),
        (workbook(a=ROWS, b=ROWS), r"choose one with --sheet"),
        (workbook(a=[*ROWS, ["Al", "n/a"]]), r"sheet 'a', row 6: 'gain' is 'n/a'"),
        (parquet()[:-9], r"damaged or cut short"),
        ("", r"the file is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_errors_name_the_place_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content).numbers("gain")


def test_hints_settle_what_a_file_does_not_show(read):
    assert read('name,gain\na,"1,234"\n', decimal=",").numbers("gain") == 1.234
    assert read('name,gain\na,"1,234"\n', decimal=".").numbers("gain") == 1234
    assert (
        read("name,gain\nЖизнь,1\n".encode("cp1251"), encoding="cp1251").column("name")[0].as_py() == "Жизнь"
    )
    assert len(read(workbook(a=ROWS, b=ROWS[:2]), sheet="B")) == 1
    with pytest.raises(InputError, match="not the name of a text encoding"):
        read(CLEAN, encoding="klingon")


@pytest.mark.parametrize(
    ("form", "hints"), [("clean", {}), ("clean", {"encoding": "utf-8"}), ("xlsx", {}), ("parquet", {})]
)
def test_the_limit_on_size_holds_for_every_kind_of_file(read, monkeypatch, form, hints):
    assert len(read(SAVED[form], **hints)) == 3
    monkeypatch.setattr(limits, "MOST_BYTES", 20)
    with pytest.raises(InputError, match=r"table.csv: the file holds more data than the limit of \d+ GiB$"):
        read(SAVED[form], **hints)


def test_a_small_parquet_file_of_very_many_cells_is_refused_unread(read, monkeypatch):
    content = io.BytesIO()
    pyarrow.parquet.write_table(pa.table({"name": np.zeros(10**6), "gain": np.zeros(10**6)}), content)
    monkeypatch.setattr(limits, "MOST_BYTES", 100 * len(content.getvalue()))
    with pytest.raises(InputError, match="more data than the limit"):
        read(content.getvalue())


def test_a_workbook_that_is_mostly_filler_is_refused(read, monkeypatch):
    content = io.BytesIO(SAVED["xlsx"])
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/filler.xml", b" " * 2**23)
    assert len(read(content.getvalue())) == 3
    monkeypatch.setattr(limits, "ANY_EXPANSION_BYTES", 2**20)
    with pytest.raises(InputError, match="expands more than 200 times; save the sheet as CSV"):
        read(content.getvalue())


def test_a_stray_cell_in_the_far_corner_of_a_sheet_is_named_as_the_cause(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "name", "stray"
    book.save(content)
    with pytest.raises(InputError, match="stray cell"):
        read(content.getvalue())


def test_cells_are_split_as_the_csv_module_wrote_them(read):
    rng = random.Random(1)
    for _ in range(150):
        names = ["x" + "".join(rng.choices('ab,;\t|"\n é', k=rng.randint(0, 5))) for _ in range(4)]
        text = io.StringIO()
        rows = [WANTED, *([name, index] for index, name in enumerate(names))]
        csv.writer(text, delimiter=rng.choice(",;\t|")).writerows(rows)
        assert read(text.getvalue()).column("name").to_pylist() == names


TEXTS = ["=1+1", "@SUM(A1)", "-x", "007", "12345678901234567890", "<r>a</r>", "http://a.example", 'a,"b"']


def test_text_stays_text_in_what_is_written(read, tmp_path):
    text = io.StringIO()
    csv.writer(text).writerows([WANTED, *([name, "-1.5"] for name in TEXTS)])
    table = read(text.getvalue())
    for name in ("out.xlsx", "out.csv", "out.parquet"):
        write_table(tmp_path / name, table)
    rows = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.rows)[1:]
    assert [(name.value, name.data_type, gain.value) for name, gain in rows] == [
        (t, "s", -1.5) for t in TEXTS
    ]
    rows = list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))[1:]
    assert rows == [["'" * (text[0] in "=@-") + text, "-1.5"] for text in TEXTS]
    assert pd.read_parquet(tmp_path / "out.parquet").name.tolist() == TEXTS


def test_output_keeps_the_separator_and_the_spelling_of_numbers(read, tmp_path):
    write_table(tmp_path / "out.csv", read(SAVED["german"]).take(np.array([0, 2])))
    assert (tmp_path / "out.csv").read_text() == "NAME;Gain\nZoë;1.200,5\nZoë;0,25\n"


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet", "tsv.gz"])
def test_columns_of_any_type_are_carried_along(read, tmp_path, ending):
    frame = pl.DataFrame(
        {
            "name": pl.Series(["a", "b"], dtype=pl.Categorical),
            "gain": pl.Series([1, 2], dtype=pl.Decimal(9, 2)),
            "day": [datetime.date(2020, 1, 2), None],
            "tags": [[1, 2], []],
            "raw": [b"\xff", b"a"],
        }
    )
    content = io.BytesIO()
    frame.write_parquet(content)
    write_table(tmp_path / f"out.{ending}", read(content.getvalue()).take(np.array([0])))
    again = read_table(tmp_path / f"out.{ending}", WANTED, Hints())
    assert again.names == frame.columns
    assert again.numbers("gain").tolist() == [1]
    assert str(again.column("day")[0].as_py()) == "2020-01-02"


COLUMNS = {"name": ["b", "a", "b"], "gain": [1.0, 2.5, 3.0]}


@pytest.mark.parametrize(
    "given",
    [
        COLUMNS,
        pd.DataFrame(COLUMNS, index=[9, 8, 7]).astype({"name": "category", "gain": "Float64"}),
        pl.DataFrame(COLUMNS).cast({"name": pl.Categorical}),
        pl.LazyFrame(COLUMNS),
        pa.table(COLUMNS),
        pd.DataFrame(COLUMNS).to_records(),
        pd.DataFrame(COLUMNS).to_dict("records"),
    ],
    ids=lambda given: type(given).__name__,
)
def test_tables_in_memory(given):
    table = frame_table(given, WANTED)
    assert table.numbers("gain").tolist() == [1, 2.5, 3]
    assert table.keys("name").codes.tolist() == [0, 1, 0]

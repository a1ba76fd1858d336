"""What a workbook holds that its reader does not show: errors, and far or repeated cells."""

import io
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter

from brickwork import InputError, allocate
from brickwork.formats import limits
from brickwork.formats.tables import sheet_survey
from brickwork.formats.tables.files import Hints, read_table, write_table

ROWS = [["id", "gain", "note"], ["a", 5, "x"], ["b", 4, "y"]]


@pytest.fixture(params=[sheet_survey.BLOCK_BYTES, 50], ids=["whole", "in blocks"])
def book(request, tmp_path, monkeypatch):
    """Saves the table at a corner, with a change to the workbook or its sheet."""
    monkeypatch.setattr(sheet_survey, "BLOCK_BYTES", request.param)

    def save(change=lambda book, sheet: None, top=0, left=0):
        with xlsxwriter.Workbook(tmp_path / "t.xlsx") as made:
            sheet = made.add_worksheet("offers")
            for row, cells in enumerate(ROWS, top):
                sheet.write_row(row, left, cells)
            change(made, sheet)
        return tmp_path / "t.xlsx"

    return save


def open_document(path, rows):
    spaces = {
        name: f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0" for name in ("office", "table", "text")
    }
    spaces["calcext"] = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
    declared = " ".join(f'xmlns:{name}="{space}"' for name, space in spaces.items())
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest/>")
        file.writestr(
            "content.xml",
            f"<office:document-content {declared}><office:body><office:spreadsheet>"
            f'<table:table table:name="offers">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def open_row(*cells, repeated=1):
    return f'<table:table-row table:number-rows-repeated="{repeated}">{"".join(cells)}</table:table-row>'


def open_cell(text, more=""):
    return f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>'


@pytest.mark.parametrize(
    ("cell", "error", "message"),
    [
        ("E6", "#DIV/0!", "row 6: 'gain' is '#DIV/0!'; it must be a number"),
        ("D5", "#N/A", "row 5: 'id' is '#N/A', the error of a formula"),
    ],
)
def test_an_error_is_called_by_its_name(book, cell, error, message):
    path = book(lambda _, sheet: sheet.write_formula(cell, "=1/0", None, error), top=3, left=3)
    with pytest.raises(InputError, match=message):
        allocate(path, "id", "gain")


def test_an_error_is_no_key_in_text_either(saved):
    with pytest.raises(InputError, match=r"t.csv:3: 'id' is '#N/A'"):
        allocate(saved("t.csv", "id,gain\n#1,5\n#N/A,4\n"), "id", "gain")


def test_an_error_in_another_column_is_carried_along(book, tmp_path):
    path = book(lambda _, sheet: sheet.write_formula("C3", "=1/0", None, "#REF!"))
    write_table(tmp_path / "o.csv", read_table(path, ["id"], Hints()))
    assert (tmp_path / "o.csv").read_text() == "id,gain,note\na,5,x\nb,4,#REF!\n"


@pytest.mark.parametrize(
    ("cell", "cause"), [("=1+1", "a formula without a saved result"), ("#NUM!", "'#NUM!'")]
)
def test_cells_that_a_library_wrote(tmp_path, cell, cause):
    made = openpyxl.Workbook()
    for row in [*ROWS, ["c", cell]]:
        made.active.append(row)
    made.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match=f"row 4: 'gain' is {cause}"):
        allocate(tmp_path / "t.xlsx", "id", "gain")


def test_far_cells_that_cost_nothing_are_read(book):
    lone = book(lambda made, _: made.add_worksheet().write("XFD1048576", "x"))
    assert allocate(lone, "id", "gain").objective == 9
    formatted = book(lambda made, sheet: sheet.write_blank("XFD1048576", None, made.add_format({"bold": 1})))
    assert allocate(formatted, "id", "gain").objective == 9
    far = read_table(book(top=1_000_000, left=16_000), ["id"], Hints())
    assert far.row_numbers.tolist() == [1_000_002, 1_000_003]


def test_a_sheet_of_mostly_empty_cells_is_refused_unread_unless_another_is_named(book):
    def stray(made, _):
        notes = made.add_worksheet("notes")
        notes.write("A1", "x")
        notes.write("CU1000000", "x")

    with pytest.raises(InputError, match=r"'notes' spans A1:CU1000000 with only 2 filled cells.*--sheet"):
        allocate(book(stray), "id", "gain")
    assert allocate(book(stray), "id", "gain", sheet="Offers").objective == 9


def test_a_text_counts_once_for_each_cell_that_shares_it(book, monkeypatch):
    path = book(lambda _, sheet: sheet.write_column("C2", ["x" * 30_000] * 200))
    monkeypatch.setattr(limits, "ANY_REPEATED_BYTES", 2**20)
    with pytest.raises(InputError, match="repeat so much text"):
        allocate(path, "id", "gain")


def test_open_documents(tmp_path):
    table = "".join(open_row(*map(open_cell, row)) for row in ROWS)
    blank = open_row('<table:table-cell table:number-columns-repeated="90"/>', repeated=1_000_000)
    assert allocate(open_document(tmp_path / "t.ods", table + blank), "id", "gain").objective == 9
    last = open_row(open_cell("x", 'table:number-columns-repeated="90"'))
    with pytest.raises(InputError, match="spans A1:CL1000004"):
        allocate(open_document(tmp_path / "t.ods", table + blank + last), "id", "gain")
    failed = open_cell("#DIV/0!", 'office:string-value="" calcext:value-type="error"')
    with pytest.raises(InputError, match="row 4: 'gain' is '#DIV/0!'"):
        allocate(open_document(tmp_path / "t.ods", table + open_row(open_cell("c"), failed)), "id", "gain")


def test_a_binary_sheet_is_measured_too(saved):
    def cell(row, column):
        return struct.pack("<BBI", 0, 4, row) + struct.pack("<BBIId", 5, 16, column, 0, 1.5)

    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as file:
        file.writestr("xl/worksheets/sheet1.bin", b"\x81\x01\x00" + cell(0, 0) + cell(999_999, 98))
    with pytest.raises(InputError, match="spans A1:CU1000000 with only 2"):
        allocate(saved("t.xlsb", content.getvalue()), "id", "gain")

"""What Calamine does not tell of a zipped workbook: how much a sheet will take, and its cells' errors.

Calamine fills the whole rectangle around a sheet's cells, with a copy of its text in each, and ends the
process if memory runs out. It gives a cell that holds an error as empty.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from brickwork.formats.tables.table import UNCALCULATED

BLOCK_BYTES = 1 << 22
# A text of this size takes little more than its cell does anyway, and need not be counted.
SHORT_TEXT = 256

# Patterns are ten times as quick as a parser, and a sheet may have millions of cells.
CELL = rb"""<(?:\w+:)?c\s"""
REFERENCE = rb"""(?:[^<>]*?\s)??r=["']([A-Z]{1,3})(\d{1,7})["']"""
FILLED_CELL = re.compile(CELL + REFERENCE + rb"[^<>/]*>")
FORMULA = rb"<(?:\w+:)?f\b(?:[^<>]*/>|[^<>]*>[^<]*</[\w:]+>)\s*"
VALUE = rb"<(?:\w+:)?v>([^<]+)<"
ERROR_CELL = re.compile(
    CELL + rb"""(?=[^<>]*\bt=["']e["'])%b[^<>/]*>\s*(?:%b)?%b""" % (REFERENCE, FORMULA, VALUE)
)
UNCALCULATED_CELL = re.compile(
    CELL
    + rb"""(?![^<>]*\bt=["']str["'])%b[^<>/]*>\s*%b(?:<v\s*/>|<v></v>)?\s*</(?:\w+:)?c>"""
    % (REFERENCE, FORMULA)
)
SHARED_TEXT_CELL = re.compile(rb"""\bt=["']s["'][^<>/]*>\s*<(?:\w+:)?v>(\d{1,10})<""")
SHARED_TEXT_START = re.compile(rb"<(?:\w+:)?si\b")

# The records of a binary sheet that begin a row, and those of filled cells.
BINARY_ROW, BINARY_CELLS = 0, range(2, 12)
OPEN_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
OPEN_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
OPEN_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type", "error"


@dataclass
class SheetSurvey:
    """Rows and columns count from 0. `filled` counts the cells that the file spells out."""

    filled: int = 0
    text_bytes: int = 0
    rows: tuple[int, ...] = ()
    columns: tuple[int, ...] = ()
    errors: dict[tuple[int, int], str] = field(default_factory=dict)

    @property
    def area(self) -> int:
        return self.filled and (self.rows[1] - self.rows[0] + 1) * (self.columns[1] - self.columns[0] + 1)

    @property
    def span(self) -> str:
        return ":".join(map(xl_rowcol_to_cell, self.rows, self.columns))

    def include(self, rows: Iterable[int], columns: Iterable[int], count: int) -> None:
        rows, columns = [*self.rows, *rows], [*self.columns, *columns]
        self.rows, self.columns = (min(rows), max(rows)), (min(columns), max(columns))
        self.filled += count


def survey_sheets(book: zipfile.ZipFile, sheet: str | None) -> dict[str, SheetSurvey]:
    """By title, of the named sheet or of all that Calamine will load."""
    parts = {name.replace("\\", "/").lower(): name for name in book.namelist()}
    if "content.xml" in parts:
        return dict(_open_sheets(book, parts["content.xml"]))
    if "xl/workbook.xml" not in parts:
        binary = [name for name in parts if re.fullmatch(r"xl/worksheets/[^/]*\.bin", name)]
        return {posixpath.basename(name): _binary_sheet(book.read(parts[name])) for name in binary}
    shared = book.read(parts[name]) if (name := "xl/sharedstrings.xml") in parts else b""
    sizes = [len(text) for text in SHARED_TEXT_START.split(shared)[1:]]
    sizes = sizes if max(sizes, default=0) > SHORT_TEXT else []
    return {
        title: _xml_sheet(book, parts[part], sizes)
        for title, part in _sheet_parts(book, parts)
        if part in parts and (sheet is None or title.casefold() == sheet.casefold())
    }


def _sheet_parts(book: zipfile.ZipFile, parts: dict[str, str]) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(book.read(parts["xl/_rels/workbook.xml.rels"]))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for entry in ElementTree.fromstring(book.read(parts["xl/workbook.xml"])).iterfind(".//{*}sheet"):
        target = next((targets.get(value, "") for key, value in entry.items() if key.endswith("}id")), "")
        yield entry.get("name", ""), "xl/" + target.lower().lstrip("/").removeprefix("xl/")


def _xml_sheet(book: zipfile.ZipFile, part: str, shared_sizes: list[int]) -> SheetSurvey:
    survey = SheetSurvey()
    for block in _whole_rows(book, part):
        if cells := FILLED_CELL.findall(block):
            columns = map(_column, {letters for letters, _ in cells})
            survey.include((int(row) - 1 for row in {row for _, row in cells}), columns, len(cells))
        if shared_sizes:
            for index, count in Counter(SHARED_TEXT_CELL.findall(block)).items():
                survey.text_bytes += count * shared_sizes[int(index) % len(shared_sizes)]
        errors = ERROR_CELL.findall(block) if b'"e"' in block or b"'e'" in block else []
        if b"f>" in block:
            errors += [(*cell, UNCALCULATED.encode()) for cell in UNCALCULATED_CELL.findall(block)]
        for letters, row, error in errors:
            survey.errors[int(row) - 1, _column(letters)] = error.decode(errors="replace")
    return survey


def _column(letters: bytes) -> int:
    return int(xl_cell_to_rowcol(letters.decode() + "1")[1])


def _whole_rows(book: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    pending: list[bytes] = []
    with book.open(part) as file:
        while block := file.read(BLOCK_BYTES):
            rows, end, rest = block.rpartition(b"row>")
            if end:
                yield b"".join([*pending, rows, end])
                pending = []
            pending.append(rest)
    yield b"".join(pending)


def _binary_sheet(content: bytes) -> SheetSurvey:
    survey, file = SheetSurvey(), io.BytesIO(content)
    row, rows, columns, count = 0, set(), set(), 0
    while file.tell() < len(content):
        kind, record = _short_number(file), file.read(_short_number(file))
        if kind == BINARY_ROW:
            row = struct.unpack_from("<I", record)[0]
        elif kind in BINARY_CELLS:
            rows.add(row)
            columns.add(struct.unpack_from("<I", record)[0])
            count += 1
    if count:
        survey.include(rows, columns, count)
    return survey


def _short_number(file: io.BytesIO) -> int:
    """Seven bits to a byte, whose eighth says that another follows."""
    number = 0
    for shift in range(0, 28, 7):
        byte = int.from_bytes(file.read(1))
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number


def _open_sheets(book: zipfile.ZipFile, part: str) -> Iterator[tuple[str, SheetSurvey]]:
    """OpenDocument states how often a row or a cell is repeated."""
    survey, row = SheetSurvey(), 0
    with book.open(part) as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag == OPEN_TABLE + "table-row":
                height = int(element.get(OPEN_TABLE + "number-rows-repeated", 1))
                _include_open_row(survey, element, row, height)
                row += height
                element.clear()
            elif element.tag == OPEN_TABLE + "table":
                yield element.get(OPEN_TABLE + "name", ""), survey
                survey, row = SheetSurvey(), 0


def _include_open_row(survey: SheetSurvey, cells: ElementTree.Element, row: int, height: int) -> None:
    column = 0
    for cell in cells:
        width = int(cell.get(OPEN_TABLE + "number-columns-repeated", 1))
        if cell.get(OPEN_VALUE_TYPE):
            text = "".join(cell.itertext())
            survey.include((row, row + height - 1), (column, column + width - 1), 1)
            survey.text_bytes += len(text) * height * width
            if OPEN_ERROR in cell.items():
                survey.errors[row, column] = text
        column += width

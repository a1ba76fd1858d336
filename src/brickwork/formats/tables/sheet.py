"""Reads a table from a workbook."""

import io
import zipfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from brickwork.formats.limits import check_expansion, check_repeated_text, check_size
from brickwork.formats.tables.header import SEARCHED_ROWS, find_header
from brickwork.formats.tables.numbers import KEPT_DIGITS
from brickwork.formats.tables.sheet_survey import SheetSurvey, survey_sheets
from brickwork.formats.tables.table import Table, from_values
from brickwork.model.errors import InputError

# Calamine's limit on the rectangle around a sheet's filled cells.
MOST_CELLS = 100_000_000
# An empty cell takes 40 bytes too, and these about a second. A real table that is larger is also fuller.
ANY_CELLS, MOST_CELLS_PER_FILLED = 1 << 22, 20

# The rows that show anything, by their numbers from 0.
_Rows = dict[int, list[Any]]


def read_sheet(name: str, content: bytes, wanted: Collection[str], sheet: str | None) -> Table:
    """The named sheet, or else the one whose header fits best."""
    surveys = _checked_surveys(name, content, sheet)
    sheets = _sheets(name, content, sheet, surveys)
    headers = {title: find_header([*rows.values()][:SEARCHED_ROWS], wanted) for title, rows in sheets.items()}
    best = max((found for _, (found, _) in headers.values()), default=-1)
    if best < 0:
        raise InputError(f"{name}: the {'sheet' if sheet else 'workbook'} is empty")
    title, *others = (title for title, (_, (found, _)) in headers.items() if found == best)
    if others and best:
        listed = ", ".join(map(repr, [title, *others]))
        raise InputError(f"{name}: the sheets {listed} all have these columns; choose one with --sheet")
    rows, header = sheets[title], headers[title][0]
    names, columns = [], []
    for column in zip(*[*rows.values()][header:], strict=True):
        if column.count("") < len(column):
            names.append(str(_value(column[0])).strip() if _shows(column[0]) else "")
            columns.append([_value(cell) for cell in column[1:]])
    cells, mixed = from_values(columns, names)
    source = f"{name}, sheet {title!r}"
    return Table(
        source=source,
        cells=cells,
        row_label=f"{source}, row ",
        row_numbers=np.array([*rows][header + 1 :], np.int64) + 1,
        mixed=mixed,
        marked=True,
        from_sheet=True,
        hides_errors=title not in surveys,
    )


def _checked_surveys(name: str, content: bytes, sheet: str | None) -> dict[str, SheetSurvey]:
    if not content.startswith(b"PK"):
        return {}  # the old format, which is not zipped and has at most 65,536 rows of 256 cells
    with _reading(name), zipfile.ZipFile(io.BytesIO(content)) as book:
        size = sum(part.file_size for part in book.infolist())
        check_size(name, size)
        check_expansion(name, size, len(content), "save the sheet as CSV")
        surveys = survey_sheets(book, sheet)
    area, filled = sum(each.area for each in surveys.values()), sum(each.filled for each in surveys.values())
    if area > max(ANY_CELLS, MOST_CELLS_PER_FILLED * filled):
        title, widest = max(surveys.items(), key=lambda entry: entry[1].area - entry[1].filled)
        raise InputError(
            f"{name}: sheet {title!r} spans {widest.span} with only {widest.filled:,} filled cells, "
            f"and the limit for such a workbook is {ANY_CELLS:,} cells; delete any stray cell far from "
            "the table" + ", or name the table's sheet with --sheet" * (len(surveys) > 1)
        )
    check_repeated_text(name, sum(each.text_bytes for each in surveys.values()), len(content))
    return surveys


def _sheets(
    name: str, content: bytes, sheet: str | None, surveys: Mapping[str, SheetSurvey]
) -> dict[str, _Rows]:
    with _reading(name):
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = [entry.name for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
        sheets = {
            title: _rows(book.get_sheet_by_name(title), surveys.get(title, SheetSurvey()))
            for title in titles
            if sheet is None or title.casefold() == sheet.casefold()
        }
    if sheet is not None and not sheets:
        raise InputError(
            f"{name}: there is no sheet {sheet!r}; the sheets are {', '.join(map(repr, titles))}"
        )
    return sheets


def _rows(sheet: CalamineSheet, survey: SheetSurvey) -> _Rows:
    """Without the empty rows and columns before the first cell, which may be billions of cells."""
    top, left = sheet.start or (0, 0)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=True)
    for (row, column), error in survey.errors.items():
        if 0 <= row - top < len(rows) and 0 <= column - left < len(rows[0]):
            rows[row - top][column - left] = error
    return {
        number: row
        for number, row in enumerate(rows, top)
        if row.count("") < len(row) and any(map(_shows, row))
    }


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, MemoryError, InputError):
        raise
    # The reader is in Rust, and its panics are not of type Exception.
    except BaseException as error:
        if "cell limit" in str(error).lower():
            raise InputError(f"{name}: a sheet spans more cells than the limit of {MOST_CELLS:,}") from None
        raise InputError(f"{name}: the workbook is damaged, encrypted or not a workbook ({error})") from None


def _shows(cell: object) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def _value(cell: object) -> object:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 10**KEPT_DIGITS:
        return int(cell)
    return None if cell == "" else cell

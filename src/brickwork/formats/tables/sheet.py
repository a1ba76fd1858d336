"""Tables in workbooks."""

import datetime
import io
import math
import traceback
import zipfile
from collections.abc import Collection
from decimal import Decimal
from typing import Any, BinaryIO

import numpy as np
import xlsxwriter
from python_calamine import CalamineWorkbook, SheetTypeEnum
from xlsxwriter.exceptions import FileCreateError

from brickwork.formats.limits import check_expansion, check_size
from brickwork.formats.tables.header import find_header
from brickwork.formats.tables.table import Table, from_values
from brickwork.model.errors import InputError

# Excel's own limits.
MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS, KEPT_DIGITS = 1_048_576, 16_384, 32_767, 15
FIRST_YEAR = 1900
# Calamine's, on the rectangle that holds all of a sheet's filled cells.
MOST_CELLS = 100_000_000
TIME_FORMATS = {
    datetime.datetime: "yyyy-mm-dd hh:mm:ss",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm:ss",
    datetime.timedelta: "[h]:mm:ss",
}


def read_sheet(name: str, content: bytes, wanted: Collection[str], sheet: str | None) -> Table:
    """The named sheet, or else the one whose header fits best."""
    _check_unpacked_size(name, content)
    sheets = _sheets(name, content, sheet)
    headers = {title: find_header(rows, wanted) for title, rows in sheets.items()}
    best = max((found for _, (found, _) in headers.values()), default=-1)
    if best < 0:
        raise InputError(f"{name}: the {'sheet' if sheet else 'workbook'} is empty")
    title, *others = (title for title, (_, (found, _)) in headers.items() if found == best)
    if others and best:
        listed = ", ".join(map(repr, [title, *others]))
        raise InputError(f"{name}: the sheets {listed} all have these columns; choose one with --sheet")
    rows, header = sheets[title], headers[title][0]
    filled = [index for index in range(header + 1, len(rows)) if any(map(_shows, rows[index]))]
    names, columns = [], []
    for index, heading in enumerate(rows[header]):
        values = [_value(rows[row][index]) for row in filled]
        if _shows(heading) or any(value is not None for value in values):
            names.append(str(_value(heading)).strip() if _shows(heading) else "")
            columns.append(values)
    cells, mixed = from_values(columns, names)
    source = f"{name}, sheet {title!r}"
    numbers = np.array(filled, np.int64) + 1
    return Table(
        source=source, cells=cells, row_label=f"{source}, row ", row_numbers=numbers, mixed=mixed, marked=True
    )


def _check_unpacked_size(name: str, content: bytes) -> None:
    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return  # the old format is not zipped, and the reader names any damage
    check_size(name, size)
    check_expansion(name, size, len(content), "save the sheet as CSV")


def _sheets(name: str, content: bytes, sheet: str | None) -> dict[str, list[list[Any]]]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = [entry.name for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
        asked = [title for title in titles if sheet is None or title.casefold() == sheet.casefold()]
        sheets = {title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in asked}
    except KeyboardInterrupt:
        raise
    # The reader is in Rust, and its panics are not of type Exception.
    except BaseException as error:
        if "cell limit" in str(error).lower():
            raise InputError(
                f"{name}: a sheet spans more cells than the limit of {MOST_CELLS:,}; "
                "is there a stray cell far from the table?"
            ) from None
        raise InputError(f"{name}: the workbook is damaged, encrypted or not a workbook ({error})") from None
    if sheet is not None and not sheets:
        raise InputError(
            f"{name}: there is no sheet {sheet!r}; the sheets are {', '.join(map(repr, titles))}"
        )
    return sheets


def _shows(cell: object) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def _value(cell: object) -> object:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 10**KEPT_DIGITS:
        return int(cell)
    return None if cell == "" else cell


def write_sheet(file: BinaryIO, name: str, table: Table) -> None:
    if len(table) >= MOST_ROWS or len(table.names) > MOST_COLUMNS:
        size = f"{len(table):,} rows of {len(table.names):,} columns"
        raise InputError(f"{name}: {size} do not fit in a sheet; write .csv or .parquet")
    try:
        file.write(_workbook(name, table).getbuffer())
    except FileCreateError as error:  # XlsxWriter's wrapping of what went wrong with its own temporary files
        cause = error.args[0]
        # Its open archive would complain at exit, if the buffer below it were collected first.
        traceback.clear_frames(cause.__traceback__)
        raise cause from None


def _workbook(name: str, table: Table) -> io.BytesIO:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        sheet = book.add_worksheet("chosen")
        formats = {kind: book.add_format({"num_format": shown}) for kind, shown in TIME_FORMATS.items()}
        sheet.freeze_panes(1, 0)
        for row, values in enumerate([table.names, *zip(*table.values(), strict=True)]):
            for column, value in enumerate(values):
                if isinstance(value, bool):
                    sheet.write_boolean(row, column, value)
                elif _is_number(value):
                    sheet.write_number(row, column, value)
                elif kind := _time_kind(value):
                    sheet.write_datetime(row, column, value, formats[kind])
                elif value is not None and value != "":
                    if len(text := str(value)) > MOST_CHARACTERS:
                        raise table.error(row - 1, f"a cell is too long for {name}; write .csv or .parquet")
                    _write_text(sheet, row, column, text)
    return content


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    # XlsxWriter would copy such text into the file as markup.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text)


def _is_number(value: object) -> bool:
    if isinstance(value, int):
        return bool(abs(value) < 10**KEPT_DIGITS)
    return isinstance(value, float | Decimal) and math.isfinite(value)


def _time_kind(value: object) -> type | None:
    """Sheets know no time zones and no early dates, so those become text."""
    if isinstance(value, str) or getattr(value, "tzinfo", None) or getattr(value, "year", 9999) < FIRST_YEAR:
        return None
    return next((kind for kind in TIME_FORMATS if isinstance(value, kind)), None)

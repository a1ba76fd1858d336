"""Writes a table as a workbook. What a cell cannot hold exactly as a number or a time, it holds as text."""

import datetime
import io
import math
import traceback
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, BinaryIO

import pyarrow as pa
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from brickwork.formats.tables.numbers import KEPT_DIGITS
from brickwork.formats.tables.spelling import as_text, value_text
from brickwork.formats.tables.table import Table
from brickwork.model.errors import InputError

# Excel's own limits.
MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 1_048_576, 16_384, 32_767
# Spreadsheets disagree on the days before, as Excel takes 1900 for a leap year.
FIRST_DAY = datetime.date(1900, 3, 1)
# Up to the year 9999, a double that counts days resolves a millisecond.
DAY, MILLISECOND = datetime.timedelta(days=1), datetime.timedelta(milliseconds=1)
LONGEST = datetime.date.max - FIRST_DAY
TIME_FORMATS = {
    datetime.datetime: "yyyy-mm-dd hh:mm:ss",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm:ss",
    datetime.timedelta: "[h]:mm:ss",
}


class _AllDigits(float):
    """XlsxWriter would format a number with sixteen digits, and some doubles need seventeen."""

    def __format__(self, _: str) -> str:
        return repr(self).removesuffix(".0").upper()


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
    content, columns = io.BytesIO(), table.values(_values)
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        sheet = book.add_worksheet("chosen")
        formats = {kind: book.add_format({"num_format": shown}) for kind, shown in TIME_FORMATS.items()}
        sheet.freeze_panes(1, 0)
        for row, values in enumerate([table.names, *zip(*columns, strict=True)]):
            for column, value in enumerate(values):
                if isinstance(value, bool):
                    sheet.write_boolean(row, column, value)
                elif _is_number(value):
                    sheet.write_number(row, column, _AllDigits(value))
                elif (kind := _time_kind(value)) is datetime.timedelta:
                    sheet.write_number(row, column, _AllDigits(value / DAY), formats[kind])
                elif kind:
                    sheet.write_datetime(row, column, value, formats[kind])
                elif value is not None and value != "":
                    if len(text := value_text(value)) > MOST_CHARACTERS:
                        cause = f"{table.names[column][:60]!r} is too long for a cell of {name}"
                        raise table.error(max(row - 1, 0), f"{cause}; write .csv or .parquet")
                    _write_text(sheet, row, column, text)
    return content


def _values(column: pa.ChunkedArray) -> Sequence[Any]:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    kind = column.type
    if pa.types.is_floating(kind):
        return list(column.cast(pa.float64()).to_pylist())
    if pa.types.is_integer(kind) or pa.types.is_boolean(kind) or pa.types.is_decimal(kind):
        return list(column.to_pylist())
    if pa.types.is_temporal(kind) and not getattr(kind, "tz", None):
        try:
            return list(_without_nanoseconds(column).to_pylist())
        except (ValueError, OverflowError):  # Python's times have neither nanoseconds nor years past 9999
            pass
    return list(as_text(column).to_pylist())


def _without_nanoseconds(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Raises if any would be lost."""
    kinds = {make("ns"): make("us") for make in (pa.timestamp, pa.duration, pa.time64)}
    return column.cast(kinds.get(column.type, column.type))


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    # XlsxWriter would copy such text into the file as markup.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text)


def _is_number(value: object) -> bool:
    if isinstance(value, int):
        return bool(abs(value) < 10**KEPT_DIGITS)
    if isinstance(value, Decimal):
        return bool(abs(value) < 10**KEPT_DIGITS) and Decimal(f"{float(value):.{KEPT_DIGITS}g}") == value
    return isinstance(value, float) and math.isfinite(value)


def _time_kind(value: object) -> type | None:
    """Sheets know no time zones, early dates, negative durations or parts of a millisecond."""
    if isinstance(value, datetime.timedelta):
        fits = datetime.timedelta(0) <= value <= LONGEST and not value % MILLISECOND
    elif isinstance(value, datetime.date | datetime.time):
        fits = not getattr(value, "tzinfo", None) and not getattr(value, "microsecond", 0) % 1000
        fits &= isinstance(value, datetime.time) or value.toordinal() >= FIRST_DAY.toordinal()
    else:
        return None
    return next(kind for kind in TIME_FORMATS if isinstance(value, kind)) if fits else None

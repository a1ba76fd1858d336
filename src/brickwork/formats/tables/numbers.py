"""Reads a column as numbers, in whichever way people write them, and never guesses at `1,234`."""

from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.keys import PLAIN_FORMS
from brickwork.model.tolerances import WHOLE_DOUBLES

# Rows of the other columns that are searched for a number that shows the decimal mark.
EVIDENCE_ROWS = 1000
# A spreadsheet keeps fifteen digits, so a longer integer is an identifier.
KEPT_DIGITS = 15
IDENTIFIER = rf"^-?\d{{{KEPT_DIGITS + 1},}}$"

# As typed with an input method for Chinese, Japanese or Korean.
FULL_WIDTH = {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.,+-"}
EMPTY = "is empty"
OTHER_MARK = {".": ",", ",": "."}
CURRENCY = r"^([+-]?)\p{Sc}\s*|\s*\p{Sc}$"
GROUPING = r"[ '\x{2019}\x{a0}\x{202f}\x{2009}]"


class BadCell(Exception):
    def __init__(self, row: int, cause: str) -> None:
        self.row, self.cause = row, cause


def is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def numbers(column: pa.ChunkedArray, decimal: str | None, separator: str, table: pa.Table) -> Floats:
    """Finite numbers. Where the column does not show its decimal mark, the rest of `table` may."""
    if not len(column):
        return np.zeros(0)
    if column.null_count:
        raise BadCell(int(np.argmax(_flags(column.is_null()))), f"{EMPTY}; it must be a number")
    kind = column.type
    if is_text(kind):
        values = _parsed(column, decimal, separator, table)
    elif pa.types.is_decimal(kind):
        # Arrow's own cast from decimals does not round to the nearest double.
        values = _floats(column.cast(pa.string()))
    elif pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind):
        values = np.asarray(column.to_numpy(), np.float64)
    else:
        raise BadCell(0, f"holds values of type {kind}; it must hold numbers")
    if not max(values.max(), -values.min()) < WHOLE_DOUBLES:
        _check_large(column, values)
    return values


def evident_mark(table: pa.Table) -> str | None:
    """The decimal mark, if some columns of text can be read with only one, and all with the same."""
    marks = set()
    for column in table.slice(0, EVIDENCE_ROWS).columns:
        if is_text(column.type):
            text = _bare(column)
            text = text.filter(pc.not_equal(text, ""))
            readable = [mark for mark in OTHER_MARK if _fits(text, mark).all()]
            marks.update(readable if len(readable) == 1 else [])
    return marks.pop() if len(marks) == 1 else None


def mark_of(column: pa.ChunkedArray, separator: str, table: pa.Table) -> str:
    """The decimal mark with which `numbers` has read this text."""
    return _mark(column, _bare(column), None, separator, table)


def telling_rows(column: pa.ChunkedArray) -> Ints:
    """Rows that show as much about the decimal mark as all rows do."""
    text = _bare(column)
    signs = [~_fits(text, mark) for mark in OTHER_MARK]
    signs += [_flags(pc.match_substring(text, mark)) for mark in OTHER_MARK]
    return np.append(np.arange(min(len(text), EVIDENCE_ROWS)), np.argmax(signs, axis=1))


def looks_numeric(column: pa.ChunkedArray) -> Flags:
    text = _bare(pc.utf8_rtrim(column, "%"))
    return _fits(text, ".") | _fits(text, ",")


def typed(column: pa.ChunkedArray, mark: str, is_key: bool) -> pa.ChunkedArray:
    """Text as numbers, if every cell is empty or a plain number that would lose nothing.

    A key must also keep its spelling: `1.10` is not `1.1`.
    """
    text = pc.if_else(pc.equal(column, ""), None, column)
    plain = rf"^-?(0|[1-9]\d*)([{mark}]\d+)?([eE][+-]\d\d)?$"
    if text.null_count == len(text) or not _every(text, plain) or _some(text, IDENTIFIER):
        return column
    if _every(text, r"^(0|-?[1-9]\d*)$"):
        return text.cast(pa.int64())
    text = pc.replace_substring(text, ",", ".")
    long = text.filter(pc.greater(pc.binary_length(text), KEPT_DIGITS + 1))
    return text.cast(pa.float64()) if not is_key and all(map(_is_double, long.to_pylist())) else column


def _is_double(text: str) -> bool:
    """Whether the nearest double has the same digits, as far as they go."""
    if repr(float(text)) == text:
        return True
    digits = "".join(map(str, Decimal(text).as_tuple().digits)).rstrip("0")
    return Decimal(f"{float(text):.{len(digits)}g}") == Decimal(text)


def _parsed(column: pa.ChunkedArray, decimal: str | None, separator: str, table: pa.Table) -> Floats:
    if decimal != ",":
        try:
            values = _floats(column)
        except pa.ArrowInvalid:
            pass
        else:
            shown = not _fits(column.slice(0, EVIDENCE_ROWS), ",").all()
            if decimal or shown or not pc.any(pc.match_substring(column, ".")).as_py():
                return values
    text = _bare(column)
    mark = _mark(column, text, decimal, separator, table)
    digits = pc.replace_substring_regex(text, rf"{GROUPING}|[{OTHER_MARK[mark]}]|^\+", "")
    return _floats(pc.replace_substring(digits, ",", "."))


def _mark(
    column: pa.ChunkedArray, text: pa.ChunkedArray, decimal: str | None, separator: str, table: pa.Table
) -> str:
    fits = {mark: _fits(text, mark) for mark in ([decimal] if decimal else OTHER_MARK)}
    readable = [mark for mark in fits if fits[mark].all()]
    if not readable:
        raise _unreadable(column, fits)
    return readable[0] if len(readable) == 1 else _settled(text, separator, table)


def _settled(text: pa.ChunkedArray, separator: str, table: pa.Table) -> str:
    """The mark of a column that both marks can read."""
    marked = _flags(pc.match_substring_regex(text, "[.,]"))
    if not marked.any():
        return "."
    if mark := evident_mark(table):
        return mark
    # Semicolons are what spreadsheets write where the decimal mark is a comma.
    if separator != ";" and not _some(text, ","):
        return "."
    row = int(np.argmax(marked))
    raise BadCell(
        row,
        f"is {text[row].as_py()!r}, which may have decimals or a thousands separator; "
        "name the decimal mark with --decimal point or --decimal comma",
    )


def _unreadable(column: pa.ChunkedArray, fits: dict[str, Flags]) -> BadCell:
    mark = max(fits, key=lambda mark: fits[mark].sum())
    row = int(np.argmin(fits[mark]))
    cell = column[row].as_py().strip()
    if not cell:
        return BadCell(row, f"{EMPTY}; it must be a number")
    if _fits(_bare(column.slice(row, 1)), OTHER_MARK[mark]).all():
        return BadCell(row, f"is {cell[:60]!r}, but the column's decimal mark is {mark!r}")
    return BadCell(row, f"is {cell[:60]!r}; it must be a number")


def _check_large(column: pa.ChunkedArray, values: Floats) -> None:
    if not (finite := np.isfinite(values)).all():
        row = int(np.argmin(finite))
        raise BadCell(row, f"is {column[row].as_py()!r}; it must be a finite number")
    rows = np.flatnonzero(np.abs(values) >= WHOLE_DOUBLES)
    for row, cell in zip(rows.tolist(), column.take(rows).to_pylist(), strict=True):
        digits = str(cell).strip().lstrip("+-0")
        if digits.isdecimal() and int(digits) != abs(int(values[row])):
            raise BadCell(row, f"is {cell}, which has more digits than a double holds")


def _bare(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without spaces around it or a currency sign, and with an ordinary minus."""
    text = pc.utf8_trim_whitespace(column)
    if _some(text, r"[$(]|[^ -~]"):
        for lookalike, plain in PLAIN_FORMS.items():
            text = pc.replace_substring(text, lookalike, plain)
        if _some(text, r"[\x{ff00}-\x{ffef}]"):
            for wide, plain in FULL_WIDTH.items():
                text = pc.replace_substring(text, wide, plain)
        text = pc.utf8_trim_whitespace(text)
        text = pc.replace_substring_regex(text, r"^\((.*)\)$", r"-\1")
        text = pc.replace_substring_regex(text, CURRENCY, r"\1")
    return text


def _fits(text: pa.ChunkedArray, mark: str) -> Flags:
    other = f"[{OTHER_MARK[mark]}]"
    # The last form is the Indian one, 12,34,567.
    whole = rf"\d+|[1-9]\d{{0,2}}(({other}|{GROUPING})\d{{3}})+|[1-9]\d?({other}\d\d)+{other}\d{{3}}"
    number = rf"^[+-]?(({whole})([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?$"
    return _flags(pc.match_substring_regex(text, number))


def _every(text: pa.ChunkedArray, pattern: str) -> bool:
    return bool(pc.all(pc.match_substring_regex(text, pattern)).as_py())


def _some(text: pa.ChunkedArray, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(text, pattern)).as_py())


def _flags(column: pa.ChunkedArray) -> Flags:
    return np.asarray(column.fill_null(False).to_numpy(), bool)


def _floats(text: pa.ChunkedArray) -> Floats:
    return np.asarray(text.cast(pa.float64()).to_numpy(), np.float64)

"""Tables as separated text: CSV, TSV and their relatives."""

import codecs
import csv
import io
import os
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from brickwork.formats.decoding import Chunk, line_error
from brickwork.formats.tables.header import SEARCHED_ROWS, find_header
from brickwork.formats.tables.numbers import is_text, looks_numeric
from brickwork.formats.tables.spelling import as_text
from brickwork.formats.tables.table import Table
from brickwork.model.arrays import Ints
from brickwork.model.errors import InputError

SEPARATORS = (",", ";", "\t", "|")
# What a spreadsheet would run as a formula.
FORMULA = r"^\s*[=+\-@].|^[\t\r]"
WRITTEN_ROWS = 1 << 16


def read_text(chunk: Chunk, wanted: Collection[str], marked: bool) -> Table:
    name = os.fspath(chunk.path)
    top = [line.decode() for line in islice(io.BytesIO(chunk.text), SEARCHED_ROWS)]
    layouts = {separator: _top_rows(top, separator) for separator in SEPARATORS}
    headers = {separator: find_header(rows, wanted) for separator, (rows, _) in layouts.items()}
    separator = max(SEPARATORS, key=lambda separator: headers[separator][1])
    (rows, last_lines), (header, (score, _)) = layouts[separator], headers[separator]
    if score < 0:
        raise InputError(f"{name}: there is no header in the first {SEARCHED_ROWS} lines")
    names, above = [cell.strip() for cell in rows[header]], last_lines[header]
    body = chunk.text[len("".join(top[:above]).encode()) :]
    spaced = f"{separator} " in top[above - 1]
    quick = None if spaced and b' "' in body else _regular_rows(body, separator, len(names))
    columns, lines = quick or _any_rows(Chunk(name, body, above + 1), separator, len(names), spaced)
    cells, lines = _without_blanks(columns, names, lines + above + 1)
    return Table(
        source=name,
        cells=cells,
        row_label=f"{name}:",
        row_numbers=lines,
        all_text=True,
        separator=separator,
        marked=marked,
    )


def _top_rows(lines: list[str], separator: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the line on which each ends."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, last_lines = [], []
    with suppress(csv.Error):
        for row in reader:
            rows.append(row)
            last_lines.append(reader.line_num)
    return rows, last_lines


def _regular_rows(body: bytes, separator: str, width: int) -> tuple[list[pa.ChunkedArray], Ints] | None:
    """The columns, if each line is one row of the header's width."""
    names = [str(index) for index in range(width)]
    try:
        cells = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=b'"' in body, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    lines = body.count(b"\n") + (not body.endswith(b"\n"))
    closed = body.count(b'"', body.rfind(b"\n", 0, -1) + 1) % 2 == 0
    return (cells.columns, np.arange(lines)) if cells.num_rows == lines and closed else None


def _any_rows(body: Chunk, separator: str, width: int, spaced: bool) -> tuple[list[pa.ChunkedArray], Ints]:
    """Slower, for cells of several lines and rows of other widths; it also finds what is wrong."""
    cells: list[str] = []
    lines = []
    for line, row in _records(body, separator, spaced):
        if len(row) != width:
            if "".join(row[width:]).strip():
                cause = f"this row has {len(row)} cells, but the header has {width}"
                raise line_error(body.path, body.first_line + line, f"{cause}; is a {separator!r} unquoted?")
            row = (row + [""] * width)[:width]
        cells += row
        lines.append(line)
    columns = [pa.chunked_array([cells[index::width]], pa.string()) for index in range(width)]
    return columns, np.array(lines, np.int64)


def _records(body: Chunk, separator: str, spaced: bool) -> Iterator[tuple[int, list[str]]]:
    text = map(bytes.decode, io.BytesIO(body.text))
    reader, line = csv.reader(text, delimiter=separator, skipinitialspace=spaced, strict=True), 0
    try:
        for row in reader:
            yield line, row
            line = reader.line_num
    except csv.Error as error:
        cause = f"a quoted cell is not closed where it should be ({error})"
        raise line_error(body.path, body.first_line + line, cause) from None


def _without_blanks(columns: list[pa.ChunkedArray], names: list[str], lines: Ints) -> tuple[pa.Table, Ints]:
    """Drops empty rows, and empty columns without a name."""
    kept = [index for index, name in enumerate(names) if name or pc.any(_filled(columns[index])).as_py()]
    cells = pa.table([columns[index] for index in kept], names=[names[index] for index in kept])
    filled = np.zeros(len(lines), bool)
    for column in cells.columns:
        if filled.all():
            break
        filled |= _filled(column).to_numpy()
    return (cells, lines) if filled.all() else (cells.filter(filled), lines[filled])


def _filled(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.not_equal(pc.utf8_trim_whitespace(column), "")


def write_text(file: BinaryIO, table: Table, separator: str) -> None:
    header = _field(pa.chunked_array([table.names], pa.string()), separator).to_pylist()
    blocks = [separator.join(header).encode() + b"\n"]
    for start in range(0, len(table), WRITTEN_ROWS):
        fields = [_field(column, separator) for column in table.cells.slice(start, WRITTEN_ROWS).columns]
        lines = pc.binary_join_element_wise(*fields, separator).to_pylist()
        blocks.append("\n".join([*lines, ""]).encode())
    if table.marked and not all(map(bytes.isascii, blocks)):
        file.write(codecs.BOM_UTF8)
    file.writelines(blocks)


def _field(column: pa.ChunkedArray, separator: str) -> pa.ChunkedArray:
    """Cells as they go between separators. An apostrophe keeps a would-be formula text."""
    text = as_text(column).fill_null("")
    if is_text(column.type) or not pa.types.is_primitive(column.type):
        risky = pc.match_substring_regex(text, f"(?s){FORMULA}").to_numpy()
        if risky.any():
            risky[risky] = ~looks_numeric(text.filter(risky))
            text = pc.if_else(risky, pc.binary_join_element_wise("'", text, ""), text)
    # A spreadsheet may split at any of the separators, so a formula must not follow one unquoted.
    special = pc.match_substring_regex(text, rf'["\n\r{separator}]|[,;\t]\s*[=+\-@]')
    if not pc.any(special).as_py():
        return text
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(special, quoted, text)

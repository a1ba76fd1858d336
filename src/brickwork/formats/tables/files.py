"""Reads a table from a file of any kind, known by its content, and writes one, known by its name."""

import codecs
import os
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa

from brickwork.formats.decoding import Chunk, FilePath, read_bytes
from brickwork.formats.output import compressed_as_named, is_gzip
from brickwork.formats.tables.encoding import read_encoded
from brickwork.formats.tables.spelling import unspellable
from brickwork.formats.tables.table import Table
from brickwork.formats.tables.text import read_text, write_text
from brickwork.formats.tables.totals import without_totals
from brickwork.model.errors import InputError

PARQUET_MAGIC = b"PAR1"
WORKBOOK_MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
TEXT_ENDINGS = (".csv", ".tsv", ".tab", ".txt", "")
TABLE_ENDINGS = (*TEXT_ENDINGS, ".xlsx", ".parquet")


@dataclass(frozen=True)
class Hints:
    """What the user has said about a file that does not show it."""

    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark must be '.' or ',', not {self.decimal!r}")
        if not all(isinstance(name, str | None) for name in (self.sheet, self.encoding)):
            raise InputError("a sheet and an encoding are given by their names")


def read_table(path: FilePath, wanted: Collection[str], hints: Hints, text: Chunk | None = None) -> Table:
    """`wanted` names the columns that will be asked for, which show the header, separator and sheet.

    `text` is the file's content, if that has been read.
    """
    name, start = os.fspath(path), first_bytes(path)
    if start.startswith(WORKBOOK_MAGIC):
        from brickwork.formats.tables.sheet import read_sheet

        table = read_sheet(name, read_bytes(path), wanted, hints.sheet)
    elif hints.sheet is not None:
        raise InputError(f"{name}: this is not a workbook, so it has no sheet {hints.sheet!r}")
    elif start == PARQUET_MAGIC:
        from brickwork.formats.tables.parquet import read_parquet

        table = read_parquet(name)
    else:
        marked = start.startswith(MARKS) or hints.encoding is not None
        table = read_text(text or read_encoded(path, hints.encoding), wanted, marked)
    return without_totals(replace(table, decimal=hints.decimal), wanted)


def first_bytes(path: FilePath) -> bytes:
    """Nothing for a pipe, which can be read only once, or for a file whose reader will name the fault."""
    try:
        if not Path(path).is_file():
            return b""
        with open(path, "rb") as file:
            return file.read(4)
    except OSError:
        return b""


def is_binary(path: FilePath) -> bool:
    return first_bytes(path).startswith((PARQUET_MAGIC, *WORKBOOK_MAGIC))


def ending(path: FilePath, known: Collection[str] = TABLE_ENDINGS) -> str:
    """The kind of file that a name asks for. Call it before solving, so that no work is lost."""
    found = Path(os.fspath(path).lower().removesuffix(".gz")).suffix
    if found not in known or (is_gzip(path) and found in (".xlsx", ".parquet")):
        listed = ", ".join(filter(None, known))
        raise InputError(f"{os.fspath(path)}: the name must end in one of {listed}; text may add .gz")
    return found


def check_columns(path: FilePath, columns: pa.Schema, known: Collection[str] = TABLE_ENDINGS) -> None:
    """Refuse a kind of file that cannot hold these columns."""
    if ending(path, known) != ".parquet":
        for column in columns:
            if kind := unspellable(column):
                cause = f"the column {column.name!r} holds {kind}, which only .parquet can keep"
                raise InputError(f"{os.fspath(path)}: {cause}")
    elif len(set(columns.names)) < len(columns):
        raise InputError(f"{os.fspath(path)}: Parquet cannot hold two columns of one name")


def write_table(path: FilePath, table: Table) -> None:
    check_columns(path, table.cells.schema)
    kind = ending(path)
    with compressed_as_named(path) as file:
        if kind == ".xlsx":
            from brickwork.formats.tables.sheet_writing import write_sheet

            write_sheet(file, os.fspath(path), table)
        elif kind == ".parquet":
            import pyarrow.parquet

            pyarrow.parquet.write_table(table.typed(), file)
        elif kind == ".csv":
            write_text(file, table, ";" if table.separator == ";" else ",")
        else:
            write_text(file, table, "\t" if kind in (".tsv", ".tab") else table.separator)

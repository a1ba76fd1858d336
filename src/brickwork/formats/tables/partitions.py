"""A folder of Parquet files as one table, of which a process may read only some files."""

import os
import zlib
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet

from brickwork.formats.decoding import FilePath
from brickwork.formats.output import written_whole
from brickwork.formats.tables.files import Hints, ending, write_table
from brickwork.formats.tables.parquet import reading, without_views
from brickwork.formats.tables.parquet_size import check_footer, check_text
from brickwork.formats.tables.table import Table, position
from brickwork.model.arrays import Ints
from brickwork.model.errors import InputError

UNREADABLE = "cannot be read as a part of one Parquet table"
# The end of a file holds its footer, with the size and the range of every column.
STAMPED_BYTES = 2**16
# What the name of a folder has for an empty cell.
NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True, eq=False)
class _File:
    fragment: Any  # Arrow's
    stamp: tuple[int, int]
    # What folders like `region=north` say of columns that the file does not store.
    constants: dict[str, str | None]

    @property
    def path(self) -> str:
        return str(self.fragment.path)

    def cells(self, schema: pa.Schema, columns: list[str] | None) -> pa.Table:
        with reading(self.path, UNREADABLE):
            try:
                with pa.OSFile(os.fsencode(self.path)) as source:
                    check_text(self.path, source, columns)
                cells = self.fragment.to_table(schema=schema, columns=columns)
            finally:
                if _stamp(self.path) != self.stamp:
                    raise InputError(f"{self.path}: the file has changed since it was first read")
            cells.validate(full=True)
            for index, column in enumerate(cells.schema):
                if column.name in self.constants:
                    value = pa.array([self.constants[column.name]], pa.string()).cast(column.type)
                    cells = cells.set_column(index, column, value.take(np.zeros(len(cells), np.int8)))
        return cells


def _constants(folder: str, fragment: Any) -> dict[str, str | None]:
    """As text, since `007` is not `7`. Arrow would guess a type."""
    names = (name.partition("=") for name in Path(fragment.path).relative_to(folder).parent.parts)
    stated = {
        unquote(key): None if value == NO_VALUE else unquote(value) for key, mark, value in names if mark
    }
    return {key: value for key, value in stated.items() if key not in fragment.physical_schema.names}


def _stamp(path: str) -> tuple[int, int]:
    """Unlike the time of the last change, it is the same for a copy on another machine."""
    with open(path, "rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - STAMPED_BYTES, 0))
        return size, zlib.crc32(file.read())


def _unified(*schemas: pa.Schema) -> pa.Schema:
    """A column stays categorical only if it is so in all files."""
    plain = {each.name for schema in schemas for each in schema if not pa.types.is_dictionary(each.type)}

    def decoded(column: pa.Field) -> pa.Field:
        wanted = column.name in plain and pa.types.is_dictionary(column.type)
        return column.with_type(column.type.value_type) if wanted else column

    alike = [pa.schema([decoded(column) for column in schema]) for schema in schemas]
    return pa.unify_schemas(alike, promote_options="permissive")


@dataclass(frozen=True, eq=False)
class Partitions:
    """Rows are numbered through the files in the order of their paths: file `k`'s from `starts[k]` on."""

    source: str
    schema: pa.Schema
    files: list[_File]
    starts: Ints
    decimal: str | None

    @classmethod
    def of(cls, folder: FilePath, hints: Hints) -> Self:
        """Reads only the files' footers. Names that begin with `.` or `_` are skipped."""
        source, root = os.fspath(folder), os.path.abspath(folder)
        if hints.sheet is not None:
            raise InputError(f"{source}: this is not a workbook, so it has no sheet {hints.sheet!r}")
        with reading(source, UNREADABLE):
            dataset = pyarrow.dataset.dataset(root, format="parquet")
        files, sizes, schema = [], [0], pa.schema([])
        for fragment in sorted(dataset.get_fragments(), key=lambda fragment: fragment.path):
            with reading(fragment.path, UNREADABLE):
                file = _File(fragment, _stamp(fragment.path), _constants(root, fragment))
                check_footer(fragment.path, fragment.metadata)
                if rows := fragment.count_rows():
                    schema = _unified(schema, without_views(fragment.physical_schema))
                    files.append(file)
                    sizes.append(rows)
        if not files:
            raise InputError(f"{source}: the folder holds no Parquet file with any rows")
        stated = dict.fromkeys(name for file in files for name in file.constants if name not in schema.names)
        schema = pa.schema([*schema, *(pa.field(name, pa.string()) for name in stated)])
        return cls(source, schema, files, np.cumsum(sizes), hints.decimal)

    def __len__(self) -> int:
        return int(self.starts[-1] - self.starts[0])

    def split(self, count: int) -> list[Self]:
        """At most `count` runs of files with about equally many rows."""
        wanted = np.linspace(self.starts[0], self.starts[-1], count + 1)
        cuts = np.unique(np.abs(self.starts - wanted[:, None]).argmin(axis=1)).tolist()
        return [
            replace(self, files=self.files[a:b], starts=self.starts[a : b + 1]) for a, b in pairwise(cuts)
        ]

    def read(self, wanted: Collection[str]) -> Table:
        """Only the wanted columns."""
        names = self.schema.names
        columns = [names[index] for index in sorted({position(self.source, names, name) for name in wanted})]
        cells = pa.concat_tables(file.cells(self.schema, columns) for file in self.files)
        return self.table(cells, np.arange(self.starts[0], self.starts[-1]))

    def table(self, cells: pa.Table, rows: Ints) -> Table:
        """These rows of the folder, in a table whose errors name their files."""
        return _Rows(
            source=self.source,
            cells=cells,
            row_label="",
            row_numbers=rows,
            decimal=self.decimal,
            partitions=self,
        )

    def write(self, path: FilePath, rows: Ints) -> None:
        """Write these rows, which ascend, with all columns. Parquet is written file by file."""
        runs = zip(
            self.files, self.starts, np.split(rows, np.searchsorted(rows, self.starts[1:-1])), strict=False
        )
        parts = (file.cells(self.schema, None).take(own - start) for file, start, own in runs)
        if ending(path) != ".parquet":
            write_table(path, self.table(pa.concat_tables(parts), rows))
            return
        with written_whole(path) as file, pyarrow.parquet.ParquetWriter(file, self.schema) as writer:
            for part in parts:
                writer.write_table(part)


@dataclass(frozen=True, kw_only=True)
class _Rows(Table):
    partitions: Partitions

    def place(self, row: int) -> str:
        assert self.row_numbers is not None
        number, starts = self.row_numbers[row], self.partitions.starts
        file = int(np.searchsorted(starts, number, side="right")) - 1
        return f"{self.partitions.files[file].path}, row index {number - starts[file]}"

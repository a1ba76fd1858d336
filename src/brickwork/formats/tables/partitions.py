"""A folder of Parquet files as one table, of which a process may read only some files."""

import os
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet

from brickwork.formats.decoding import FilePath
from brickwork.formats.limits import check_size
from brickwork.formats.output import written_whole
from brickwork.formats.tables.files import Hints, ending, write_table
from brickwork.formats.tables.parquet import reading, unpacked_size, without_views
from brickwork.formats.tables.table import Table, position
from brickwork.model.arrays import Ints
from brickwork.model.errors import InputError

UNREADABLE = "cannot be read as a part of one Parquet table"


@dataclass(frozen=True, eq=False)
class Partitions:
    """Rows are numbered through the files in the order of their paths: file `k`'s from `starts[k]` on."""

    source: str
    schema: pa.Schema
    files: list[Any]  # Arrow's fragments, which know the values that folders like `region=north` stand for
    starts: Ints
    decimal: str | None

    @classmethod
    def of(cls, folder: FilePath, hints: Hints) -> Self:
        """Reads only the files' footers. Names that begin with `.` or `_` are skipped."""
        source = os.fspath(folder)
        if hints.sheet is not None:
            raise InputError(f"{source}: this is not a workbook, so it has no sheet {hints.sheet!r}")
        with reading(source, UNREADABLE):
            dataset = pyarrow.dataset.dataset(os.path.abspath(source), format="parquet", partitioning="hive")
        files, sizes, schema = [], [0], dataset.schema
        for file in sorted(dataset.get_fragments(), key=lambda file: file.path):
            with reading(file.path, UNREADABLE):
                check_size(file.path, unpacked_size(file.metadata))
                if rows := file.count_rows():
                    schema = pa.unify_schemas([schema, file.physical_schema], promote_options="permissive")
                    files.append(file)
                    sizes.append(rows)
        if not files:
            raise InputError(f"{source}: the folder holds no Parquet file with any rows")
        return cls(source, without_views(schema).remove_metadata(), files, np.cumsum(sizes), hints.decimal)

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
        cells = pa.concat_tables(self._cells(file, columns) for file in self.files)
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
        parts = (self._cells(file, None).take(own - start) for file, start, own in runs)
        if ending(path) != ".parquet":
            write_table(path, self.table(pa.concat_tables(parts), rows))
            return
        with written_whole(path) as file, pyarrow.parquet.ParquetWriter(file, self.schema) as writer:
            for part in parts:
                writer.write_table(part)

    def _cells(self, file: Any, columns: list[str] | None) -> pa.Table:
        with reading(file.path, UNREADABLE):
            cells = file.to_table(schema=self.schema, columns=columns)
            cells.validate(full=True)
        return cells


@dataclass(frozen=True, kw_only=True)
class _Rows(Table):
    partitions: Partitions

    def place(self, row: int) -> str:
        assert self.row_numbers is not None
        number, starts = self.row_numbers[row], self.partitions.starts
        file = int(np.searchsorted(starts, number, side="right")) - 1
        return f"{self.partitions.files[file].path}, row index {number - starts[file]}"

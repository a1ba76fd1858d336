"""Tables in Parquet files."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.parquet

from brickwork.formats.limits import check_size
from brickwork.formats.tables.table import Table
from brickwork.model.errors import InputError

# What a number takes in memory, however little a run of equal ones takes in the file.
CELL_BYTES = 8


def read_parquet(name: str) -> Table:
    with reading(name, "the Parquet file is damaged or cut short"), pa.OSFile(os.fsencode(name)) as source:
        file = pyarrow.parquet.ParquetFile(source)
        check_size(name, unpacked_size(file.metadata))
        cells = file.read()
        cells.validate(full=True)
        if (schema := without_views(cells.schema)) != cells.schema:
            cells = cells.cast(schema)
        cells.column_names  # noqa: B018 (damaged names fail only when they are decoded)
    return Table(source=name, cells=cells, row_label=f"{name}, row index ")


def unpacked_size(footer: pyarrow.parquet.FileMetaData) -> int:
    groups = [footer.row_group(group) for group in range(footer.num_row_groups)]
    return sum(max(each.total_byte_size, CELL_BYTES * each.num_rows * each.num_columns) for each in groups)


def without_views(schema: pa.Schema) -> pa.Schema:
    """Arrow cannot take rows from views."""
    fields = [f.with_type(pa.large_string()) if pa.types.is_string_view(f.type) else f for f in schema]
    return pa.schema(fields, schema.metadata)


@contextmanager
def reading(name: str, fault: str) -> Iterator[None]:
    """Turns Arrow's failures into one line."""
    try:
        yield
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"{name}: {fault} ({cause})") from None

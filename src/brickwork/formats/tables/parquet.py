"""Tables in Parquet files."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.parquet

from brickwork.formats.tables.parquet_size import check_footer, check_text
from brickwork.formats.tables.table import Table
from brickwork.model.errors import InputError


def read_parquet(name: str) -> Table:
    with reading(name, "the Parquet file is damaged or cut short"), pa.OSFile(os.fsencode(name)) as source:
        file = pyarrow.parquet.ParquetFile(source)
        check_footer(name, file.metadata)
        check_text(name, source)
        cells = file.read()
        cells.validate(full=True)
        if (schema := without_views(cells.schema)) != cells.schema:
            cells = cells.cast(schema)
        cells.column_names  # noqa: B018 (damaged names fail only when they are decoded)
    return Table(source=name, cells=cells, row_label=f"{name}, row index ")


def without_views(schema: pa.Schema) -> pa.Schema:
    """Arrow cannot take rows from views."""
    return pa.schema(map(_without_views, schema), schema.metadata)


def _without_views(column: pa.Field) -> pa.Field:
    kind = column.type
    if pa.types.is_struct(kind):
        kind = pa.struct(map(_without_views, kind))
    elif pa.types.is_map(kind):
        kind = pa.map_(_without_views(kind.key_field), _without_views(kind.item_field), kind.keys_sorted)
    elif pa.types.is_large_list(kind):
        kind = pa.large_list(_without_views(kind.value_field))
    elif pa.types.is_list(kind) or pa.types.is_fixed_size_list(kind):
        kind = pa.list_(_without_views(kind.value_field), getattr(kind, "list_size", -1))
    elif pa.types.is_string_view(kind):
        kind = pa.large_string()
    elif pa.types.is_binary_view(kind):
        kind = pa.large_binary()
    return column.with_type(kind)


@contextmanager
def reading(name: str, fault: str) -> Iterator[None]:
    """Turns Arrow's failures into one line."""
    try:
        yield
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"{name}: there is not enough memory for the data in this file") from None
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"{name}: {fault} ({cause})") from None

"""How much memory a Parquet file will take, found before it is read."""

import os
from collections.abc import Collection, Iterator
from contextlib import closing
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.parquet import FileMetaData, ParquetFile

from brickwork.formats.limits import check_repeated_text, check_size, most_repeated_text
from brickwork.formats.tables.numbers import is_text
from brickwork.formats.tables.spelling import is_bytes

# What a number takes in memory, however little a run of equal ones takes in the file.
CELL_BYTES = 8
MEASURED_ROWS = 1 << 16
# Few, since these are measured by decoding them.
DECODED_ROWS = 1 << 10


def check_footer(name: str, footer: FileMetaData) -> None:
    _check_chunks(name, footer)
    size = 0
    for group in map(footer.row_group, range(footer.num_row_groups)):
        for index in range(group.num_columns):
            width = max(CELL_BYTES, footer.schema.column(index).length)
            chunk = group.column(index)
            size += max(chunk.total_uncompressed_size, width * max(chunk.num_values, group.num_rows))
    check_size(name, size)


def _check_chunks(name: str, footer: FileMetaData) -> None:
    """Asking for a damaged chunk's metadata aborts the process. Planning a read of no rows raises instead."""
    with pa.memory_map(os.fsencode(name)) as source:
        reader = ParquetFile(source, metadata=footer, pre_buffer=True).reader
        next(reader.iter_batches(0, range(footer.num_row_groups), use_threads=False), None)


def check_text(name: str, source: pa.NativeFile, wanted: Collection[str] | None = None) -> None:
    """A file stores a text once for all the rows that have it, and its footer counts it once."""
    plain = ParquetFile(source)
    footer, stored = plain.metadata, source.size()
    # Categories stay as compact in memory.
    kept = {field.name for field in plain.schema_arrow if pa.types.is_dictionary(field.type)}
    leaves = [footer.schema.column(index) for index in range(footer.num_columns)]
    texts = {
        index: leaf
        for index, leaf in enumerate(leaves)
        if leaf.physical_type == "BYTE_ARRAY" and leaf.path not in kept
        if wanted is None or any(f"{leaf.path}.".startswith(f"{column}.") for column in wanted)
    }
    encoded = ParquetFile(source, metadata=footer, read_dictionary=[leaf.path for leaf in texts.values()])
    size, share = 0, most_repeated_text(stored) / max(footer.num_rows * len(texts), 1)
    for group in range(footer.num_row_groups):
        for index, leaf in texts.items():
            encodings = footer.row_group(group).column(index).encodings
            # This encoding stores a text's beginning once for its neighbours.
            by_prefix = "DELTA_BYTE_ARRAY" in encodings
            if not by_prefix and not any("DICTIONARY" in each for each in encodings):
                continue
            if "DELTA_LENGTH_BYTE_ARRAY" in encodings or by_prefix:
                batches = _batches(plain, group, leaf.path, DECODED_ROWS)
            elif leaf.max_repetition_level or _longest(encoded, group, leaf.path) > share:
                batches = _batches(encoded, group, leaf.path, MEASURED_ROWS)
            else:
                continue
            for texts_of_batch in batches:
                size += _decoded_bytes(texts_of_batch)
                check_repeated_text(name, size, stored)


def _batches(file: ParquetFile, group: int, path: str, rows: int) -> Iterator[pa.Array]:
    for batch in file.iter_batches(rows, [group], [path], use_threads=False):
        for column in batch.columns:
            yield from _leaves(column)


def _longest(file: ParquetFile, group: int, path: str) -> float:
    """The first row comes with the whole dictionary, unless it is empty."""
    batches: Any = _batches(file, group, path, 1)
    with closing(batches):
        first = next(batches, None)
    if first is None or not pa.types.is_dictionary(first.type) or not len(first.dictionary):
        return float("inf")
    return float(pc.max(_lengths(first.dictionary)).as_py())


def _leaves(array: pa.Array) -> Iterator[pa.Array]:
    if isinstance(array, pa.ExtensionArray):
        yield from _leaves(array.storage)
    elif pa.types.is_struct(array.type):
        for part in array.flatten():
            yield from _leaves(part)
    elif pa.types.is_nested(array.type):
        yield from _leaves(array.values)
    else:
        yield array


def _decoded_bytes(array: pa.Array) -> int:
    if pa.types.is_dictionary(array.type):
        return int(pc.sum(_lengths(array.dictionary).take(array.indices)).as_py() or 0)
    return int(array.nbytes)


def _lengths(texts: pa.Array) -> pa.Array:
    if is_text(texts.type) or is_bytes(texts.type) or pa.types.is_string_view(texts.type):
        return pc.binary_length(texts.cast(pa.large_binary()))
    return pa.repeat(CELL_BYTES, len(texts))

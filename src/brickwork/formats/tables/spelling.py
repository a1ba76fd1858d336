"""Cells of any type as text or as JSON values, without loss."""

import datetime
import json
import math
import uuid
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

DECIMALS = {"s": 0, "ms": 3, "us": 6, "ns": 9}
CONTROL_CHARACTER = r"[\x00-\x08\x0b\x0c\x0e-\x1f]"
# Its numbers count days or months, which only pandas knows.
PERIOD = "pandas.period"


def unspellable(column: pa.Field) -> str | None:
    """The name of a type in this column that has no form as text."""
    kind = column.type
    extension = getattr(kind, "extension_name", "")
    if extension == PERIOD or (column.metadata or {}).get(b"ARROW:extension:name") == PERIOD.encode():
        return PERIOD
    if extension or pa.types.is_dictionary(kind):
        return unspellable(pa.field("", kind.storage_type if extension else kind.value_type))
    if pa.types.is_interval(kind) or pa.types.is_union(kind):
        return str(kind)
    return next(filter(None, (unspellable(kind.field(index)) for index in range(kind.num_fields))), None)


def as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pa.chunked_array([_text(_decoded(chunk)) for chunk in column.chunks], pa.string())


def json_values(column: pa.ChunkedArray) -> list[Any]:
    """What JSON has no type for is text, and NaN is null."""
    return [value for chunk in column.chunks for value in _json(chunk)]


def value_text(value: object) -> str:
    """Of one Python value."""
    if isinstance(value, list | dict):
        text = json.dumps(value, ensure_ascii=False, default=str)
    elif isinstance(value, datetime.timedelta):
        text = _clock(value // datetime.timedelta(microseconds=1), DECIMALS["us"])
    else:
        text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    return text.encode(errors="replace").decode()


def _decoded(array: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(array.type):
        return _decoded(array.dictionary_decode())
    match getattr(array.type, "extension_name", None):
        case None:
            return array
        case "arrow.uuid":
            raw = array.storage.to_pylist()
            return pa.array([each and str(uuid.UUID(bytes=each)) for each in raw], pa.string())
        case _:
            return _decoded(array.storage)


def _text(array: pa.Array) -> pa.Array:
    kind = array.type
    if pa.types.is_nested(kind):
        texts = [None if value is None else value_text(value) for value in _json(array)]
    elif pa.types.is_duration(kind):
        ticks = array.cast(pa.int64()).to_pylist()
        texts = [None if each is None else _clock(each, DECIMALS[kind.unit]) for each in ticks]
    elif is_bytes(kind):
        if (text := text_of_bytes(array)) is not None:
            return text
        texts = [None if each is None else "0x" + each.hex() for each in array.to_pylist()]
    elif pa.types.is_timestamp(kind) and kind.tz:
        try:
            return array.cast(pa.string())
        except pa.ArrowInvalid:  # this machine does not know the zone
            return pc.binary_join_element_wise(array.cast(pa.timestamp(kind.unit)).cast(pa.string()), "Z", "")
    else:
        return array.cast(pa.string())
    return pa.array(texts, pa.string())


def is_bytes(kind: pa.DataType) -> bool:
    variable = kind in (pa.binary(), pa.large_binary(), pa.binary_view())
    return bool(variable or pa.types.is_fixed_size_binary(kind))


def text_of_bytes(array: Any) -> Any:
    """None unless they are all text, which some databases store as bytes."""
    try:
        text = array.cast(pa.large_binary()).cast(pa.string())
    except pa.ArrowInvalid:
        return None
    return None if pc.any(pc.match_substring_regex(text, CONTROL_CHARACTER)).as_py() else text


def _clock(ticks: int, decimals: int) -> str:
    """Hours, minutes and seconds, as spreadsheets and pandas read a duration."""
    seconds, fraction = divmod(abs(ticks), 10**decimals)
    text = f"{'-' * (ticks < 0)}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{text}.{fraction:0{decimals}}".rstrip("0") if fraction else text


def _json(array: pa.Array) -> list[Any]:
    array = _decoded(array)
    kind = array.type
    if pa.types.is_floating(kind):
        numbers = array.cast(pa.float64()).fill_null(math.nan).to_pylist()
        return [each if math.isfinite(each) else None if math.isnan(each) else str(each) for each in numbers]
    if pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return list(array.to_pylist())
    if not pa.types.is_nested(kind):
        return list(_text(array).to_pylist())
    values: list[Any]
    valid = array.is_valid().to_pylist()
    if pa.types.is_struct(kind):
        fields = {field.name: _json(part) for field, part in zip(kind, array.flatten(), strict=True)}
        values = [{name: part[row] for name, part in fields.items()} for row in range(len(array))]
    else:
        if pa.types.is_map(kind):
            array = pa.ListArray.from_arrays(array.offsets, array.values)
        items, ends = _json(array.flatten()), np.cumsum(array.value_lengths().fill_null(0))
        values = [items[start:end] for start, end in pairwise([0, *ends.tolist()])]
        if pa.types.is_map(kind):
            values = [[list(entry.values()) for entry in entries] for entries in values]
    return [value if known else None for value, known in zip(values, valid, strict=True)]

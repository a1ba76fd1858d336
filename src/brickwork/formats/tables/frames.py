"""Tables that are already in memory: data frames, and mappings of columns."""

from collections.abc import Collection, Mapping
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pyarrow as pa

from brickwork.formats.tables.table import Table, from_values, position
from brickwork.model.claimed_size import check_claimed_size
from brickwork.model.errors import InputError

SOURCE = "the table"


def frame_table(given: Any, wanted: Collection[str]) -> Table:
    """Only the wanted columns, which may share their memory with the frame."""
    frame = _columns(given)
    labels = list(frame.keys() if isinstance(frame, Mapping) else frame.columns)
    names = [str(label) for label in labels]
    used = sorted({position(SOURCE, names, name) for name in wanted})
    arrays = [
        _array(names[index], frame[labels[index]] if isinstance(frame, Mapping) else frame[:, index])
        for index in used
    ]
    if len({len(array) for array in arrays}) > 1:
        lengths = ", ".join(f"{names[i]!r} has {len(array)}" for i, array in zip(used, arrays, strict=True))
        raise InputError(f"{SOURCE}: the columns differ in length: {lengths}")
    cells = pa.table(arrays, names=[names[index] for index in used])
    return Table(source=SOURCE, cells=cells, row_label=f"{SOURCE}, row index ", borrowed=True)


def _columns(given: Any) -> Any:
    if isinstance(given, Mapping):
        return given
    if isinstance(given, np.ndarray) and given.dtype.names:
        return {name: given[name] for name in given.dtype.names}
    if isinstance(given, list | tuple) and given and all(isinstance(row, Mapping) for row in given):
        names = dict.fromkeys(name for row in given for name in row)
        return {name: [row.get(name) for row in given] for name in names}
    try:
        frame = nw.from_native(given, pass_through=True)
    except nw.exceptions.DuplicateError:
        raise InputError(f"{SOURCE}: two columns have the same name") from None
    if isinstance(frame, nw.LazyFrame):
        return frame.collect()
    if not isinstance(frame, nw.DataFrame):
        kinds = "a data frame, a mapping of columns, a list of records or the path of a file"
        raise InputError(f"{SOURCE} must be {kinds}, not {type(given).__name__}")
    return frame


def _array(name: str, values: Any) -> pa.Array | pa.ChunkedArray:
    if isinstance(values, str) or not hasattr(values, "__len__") or getattr(values, "ndim", 1) != 1:
        raise InputError(f"{SOURCE}: {name!r} must hold one value for each row")
    check_claimed_size(f"{SOURCE}: {name!r}", values)
    try:
        return values.to_arrow() if isinstance(values, nw.Series) else pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        # NaN is how pandas marks an empty cell among objects.
        cells = [None if isinstance(value, float) and np.isnan(value) else value for value in values]
        return from_values([cells], [name])[0].column(0)

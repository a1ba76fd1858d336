"""A table as the user gave it, whose columns can be read as numbers or as keys."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from brickwork.formats.tables import numbers as table_numbers
from brickwork.formats.tables.header import folded
from brickwork.formats.tables.keys import lookalikes, plain_keys
from brickwork.formats.tables.spelling import is_bytes, text_of_bytes, value_text
from brickwork.model.arrays import Floats, Ints
from brickwork.model.errors import InputError
from brickwork.model.keys import warn_of_lookalikes

LISTED_COLUMNS = 40
# What a spreadsheet shows, and saves to text, for a formula that failed.
ERROR_VALUE = r"^(#(N/A|DIV/0!|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!)|Err:\d{3})$"
# Stands for the result of a formula that a library wrote and no spreadsheet has calculated yet.
UNCALCULATED = "#UNCALCULATED"


@dataclass(frozen=True)
class Keys:
    """Row `i` holds `values[codes[i]]`, or nothing if its code is -1."""

    codes: Ints
    values: pa.Array


@dataclass(frozen=True, kw_only=True)
class Table:
    """Cells keep the type that they came with: those of a text file are all text.

    `row_label` and `row_numbers` name a row as its owner knows it, such as `offers.csv:` and 12.
    `mixed` holds the values of columns that have no one type, and whose `cells` are their text.
    `decimal` is the decimal mark, if the user named one, and `column_marks` are those that other parts of
    the table have shown. `separator` and `marked` (a byte-order mark) say how to write text that the user's
    spreadsheet will open. `key_columns` keep their spelling when written. In a table that `hides_errors`,
    a cell that holds one looks empty.
    """

    source: str
    cells: pa.Table
    row_label: str
    row_numbers: Ints | None = None
    mixed: Mapping[int, Sequence[Any]] = field(default_factory=dict)
    all_text: bool = False
    decimal: str | None = None
    column_marks: Mapping[int, str] = field(default_factory=dict)
    separator: str = ","
    marked: bool = False
    borrowed: bool = False
    key_columns: Sequence[str] = ()
    from_sheet: bool = False
    hides_errors: bool = False

    def __len__(self) -> int:
        return int(self.cells.num_rows)

    @property
    def names(self) -> list[str]:
        return list(self.cells.column_names)

    def place(self, row: int) -> str:
        return f"{self.row_label}{row if self.row_numbers is None else self.row_numbers[row]}"

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def has(self, name: str) -> bool:
        return bool(matching(self.names, name))

    def column(self, name: str) -> pa.ChunkedArray:
        column = self.cells.column(position(self.source, self.names, name))
        if pa.types.is_dictionary(column.type):
            value_type = column.type.value_type
            if pa.types.is_string_view(value_type):
                column = column.cast(pa.dictionary(column.type.index_type, pa.large_string()))
            column = column.cast(column.type.value_type)
        return column.cast(pa.large_string()) if pa.types.is_string_view(column.type) else column

    def numbers(self, name: str) -> Floats:
        """The column as finite numbers. The array may be read-only."""
        decimal = self.column_marks.get(position(self.source, self.names, name), self.decimal)
        try:
            return table_numbers.numbers(self.column(name), decimal, self.separator, self.cells)
        except table_numbers.BadCell as bad:
            raise self._bad_cell(bad.row, name, bad.cause) from None

    def _bad_cell(self, row: int, name: str, cause: str) -> InputError:
        if cause.startswith(f"is {UNCALCULATED!r}"):
            cause = "is a formula without a saved result; open the workbook in a spreadsheet and save it"
        elif self.hides_errors:
            cause = cause.replace(
                table_numbers.EMPTY, f"{table_numbers.EMPTY} or holds an error such as #N/A"
            )
        return self.error(row, f"{name!r} {cause}")

    def own_numbers(self, name: str) -> Floats:
        """`numbers` that stay as they are when the user changes the frame that they came from."""
        values = self.numbers(name)
        return values.copy() if self.borrowed else values

    def keys(self, name: str, *, may_be_empty: bool = False) -> Keys:
        """Numbers the column's values in order of appearance. Text counts as its `plain_key`."""
        column = self.column(name)
        if pa.types.is_integer(column.type) and not column.null_count and len(column):
            values = column.to_numpy()
            if (values[1:] >= values[:-1]).all():
                first = np.concatenate([[True], values[1:] != values[:-1]])
                return Keys(np.cumsum(first, dtype=np.int32) - 1, pa.array(values[first]))
        if is_bytes(column.type) and (text := text_of_bytes(column)) is not None:
            column = text
        if table_numbers.is_text(column.type):
            column = column.cast(pa.large_string())
        elif pa.types.is_floating(column.type):
            column = pc.if_else(pc.is_nan(column), None, pc.add(column.cast(pa.float64()), 0.0))
        elif pa.types.is_null(column.type):
            column = column.cast(pa.string())
        try:
            encoded = column.combine_chunks().dictionary_encode()
        except pa.ArrowException:
            raise InputError(f"{self.source}: {name!r} holds {column.type}, not names or numbers") from None
        if table_numbers.is_text(column.type):
            if not (plain := plain_keys(encoded.dictionary)).equals(encoded.dictionary):
                encoded = plain.dictionary_encode().take(encoded.indices)
            self._refuse_error_values(name, encoded)
        codes = encoded.indices.fill_null(-1).to_numpy()
        if encoded.null_count and not may_be_empty:
            raise self._bad_cell(int(np.argmin(codes)), name, table_numbers.EMPTY)
        return Keys(codes, encoded.dictionary)

    def _refuse_error_values(self, name: str, keys: pa.DictionaryArray) -> None:
        """All failed look-ups of a spreadsheet would be one customer."""
        if self.from_sheet or self.all_text:
            failed = pc.match_substring_regex(keys.dictionary, f"{ERROR_VALUE}|^{UNCALCULATED}$")
            if pc.any(failed).as_py():
                row = pc.index(failed.take(keys.indices), True).as_py()
                raise self._bad_cell(row, name, f"is {keys[row].as_py()!r}, the error of a formula")

    def warn_of_lookalikes(self, name: str, keys: Keys) -> None:
        if pair := lookalikes(keys.values):
            row = int(np.argmax(keys.codes == pc.index(keys.values, pair[1]).as_py()))
            warn_of_lookalikes(self.place(row), name, pair)

    def take(self, rows: Ints) -> Self:
        return replace(
            self,
            cells=self.cells.take(pa.array(rows, pa.int64())),
            row_numbers=rows if self.row_numbers is None else self.row_numbers[rows],
            mixed={column: [values[row] for row in rows] for column, values in self.mixed.items()},
        )

    def decimal_mark(self) -> str:
        """The mark that the table's text uses in numbers, as far as it shows."""
        return self.decimal or table_numbers.evident_mark(self.cells) or "."

    def telling_rows(self, names: Iterable[str]) -> list[Ints]:
        """Those from which `marks_of` finds what it would from all."""
        return [table_numbers.telling_rows(column) for column in self._of_unknown_mark(names).values()]

    def marks_of(self, names: Iterable[str]) -> dict[int, str]:
        """The `column_marks` of columns that have been read as numbers."""
        columns = self._of_unknown_mark(names).items()
        return {index: table_numbers.mark_of(column, self.separator, self.cells) for index, column in columns}

    def _of_unknown_mark(self, names: Iterable[str]) -> dict[int, pa.ChunkedArray]:
        columns = {position(self.source, self.names, name): self.column(name) for name in names}
        return {
            i: each for i, each in columns.items() if not self.decimal and table_numbers.is_text(each.type)
        }

    def typed(self) -> pa.Table:
        """The cells, with a text file's columns of plain numbers as numbers. `007` stays text."""
        if not self.all_text:
            return self.cells
        mark = self.decimal_mark()
        keys = {index for name in self.key_columns for index in matching(self.names, name)}
        columns = [table_numbers.typed(each, mark, i in keys) for i, each in enumerate(self.cells.columns)]
        return pa.table(columns, names=self.names)

    def values(self, convert: Callable[[pa.ChunkedArray], Sequence[Any]]) -> list[Sequence[Any]]:
        """Each column as Python values: as they came if it is mixed, and otherwise by `convert`."""
        columns = self.typed().columns
        return [self.mixed.get(index) or convert(column) for index, column in enumerate(columns)]


def matching(names: Sequence[str], name: str) -> list[int]:
    exact = [index for index, other in enumerate(names) if other == name]
    return exact or [index for index, other in enumerate(names) if folded(other) == folded(name)]


def position(source: str, names: Sequence[str], name: str) -> int:
    """Of the one column with this name. Case and spacing count only where they tell two columns apart."""
    found = matching(names, name)
    if len(found) > 1:
        raise InputError(f"{source}: {len(found)} columns are named {name!r}; rename all but one")
    if found:
        return found[0]
    known = {folded(other): other for other in names}
    hint = "".join(f" (did you mean {known[near]!r}?)" for near in get_close_matches(folded(name), known, 1))
    listed = ", ".join(repr(other[:60]) for other in names[:LISTED_COLUMNS] if other) or "none"
    more = f" and {len(names) - LISTED_COLUMNS} more" * (len(names) > LISTED_COLUMNS)
    raise InputError(f"{source}: there is no column {name!r}{hint}; the columns are {listed}{more}")


def python_values(column: pa.ChunkedArray) -> list[Any]:
    try:
        return list(column.to_pylist())
    except (ValueError, OverflowError):
        # Python's dates have neither nanoseconds nor years past 9999.
        return list(column.cast(pa.string()).to_pylist())


def from_values(columns: Sequence[Sequence[Any]], names: Sequence[str]) -> tuple[pa.Table, dict[int, Any]]:
    """The `cells` and `mixed` of a table of Python values, where `None` is an empty cell."""
    arrays, mixed = [], {}
    for index, values in enumerate(columns):
        kinds = set(map(type, values)) - {type(None)}
        if kinds == {datetime.date, datetime.datetime}:  # a workbook gives midnight as a date
            array = _uniform([_with_time(value) for value in values])
        else:
            array = _uniform(values) if len(kinds) <= 1 or kinds == {int, float} else None
        if array is None or pa.types.is_nested(array.type):
            mixed[index] = values
            array = pa.array([None if value is None else value_text(value) for value in values], pa.string())
        arrays.append(array)
    return pa.table(arrays, names=list(names)), mixed


def _uniform(values: Sequence[Any]) -> pa.Array | None:
    try:
        return pa.array(values)
    except (pa.ArrowException, OverflowError, ValueError, TypeError):
        return None


def _with_time(value: object) -> object:
    return datetime.datetime.combine(value, datetime.time()) if type(value) is datetime.date else value

"""The indicator constraints of a file, with the lines that state them."""

import numpy as np

from brickwork.formats.decoding import FilePath, line_error
from brickwork.formats.name_index import NameIndex
from brickwork.formats.pile import Pile
from brickwork.formats.words import quoted, repeats
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.indicators import Indicators


class IndicatorList:
    def __init__(self, path: FilePath) -> None:
        self._path, self._table = path, Pile(np.int64)

    def add(self, rows: Ints, switches: Ints, values: Floats, lines: Ints) -> None:
        self._refuse((values != 0) & (values != 1), lines, "the value of an indicator must be 0 or 1")
        self._table.add(np.column_stack([rows, switches, values, lines]).ravel())

    def indicators(self, columns: NameIndex, integer: Flags, lower: Floats, upper: Floats) -> Indicators:
        """Which columns are binary is known only at the end of the file."""
        rows, switches, values, lines = self._table.array().reshape(-1, 4).T
        self._refuse(repeats(rows), lines, "this row already has an indicator")
        found = Indicators(rows, switches, values)
        if (wrong := found.not_binary(integer, lower, upper)).any():
            name = quoted(columns[int(switches[wrong.argmax()])])
            self._refuse(wrong, lines, f"the column {name} of an indicator must be binary")
        return found

    def _refuse(self, wrong: Flags, lines: Ints, cause: str) -> None:
        if wrong.any():
            raise line_error(self._path, int(lines[wrong.argmax()]), cause)

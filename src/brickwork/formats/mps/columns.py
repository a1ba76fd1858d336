"""The section COLUMNS."""

import numpy as np
from scipy import sparse

from brickwork.formats.lines import Lines
from brickwork.formats.mps.fields import pairs
from brickwork.formats.mps.rows import OBJECTIVE, Rows
from brickwork.formats.mps.sets import SET_MARKERS, Sets
from brickwork.formats.name_index import NameIndex
from brickwork.formats.pile import Pile
from brickwork.formats.words import Words, repeats
from brickwork.model.arrays import Flags, Floats, Ints, Matrix

MARKERS = ["'MARKER'", '"MARKER"', "MARKER"]
SWITCHES = ["'INTEND'", "'INTORG'", '"INTEND"', '"INTORG"', "INTEND", "INTORG"]


class Columns:
    """The costs and the matrix, column by column."""

    def __init__(self, rows: Rows, sets: Sets) -> None:
        self.names = NameIndex()
        self.cost = Pile(np.float64)
        self.integer = Pile(np.bool_)
        self._rows, self._sets = rows, sets
        self._starts, self._indices, self._values = Pile(np.int32), Pile(np.int32), Pile(np.float64)
        self._among_integers = False
        # Finds a repeated entry in a column that runs over several batches.
        self._last_column_of_row = np.full(len(rows.names), -1, np.int32)

    def read(self, lines: Lines) -> None:
        last = lines.field(lines.counts - 1)
        marks = np.flatnonzero((last.initials() == ord("'")) & (lines.counts > 2) & (lines.counts < 5))
        marks = marks[last[marks].keywords(SET_MARKERS) >= 0]
        if not len(marks):
            self._read_entries(lines)
            return
        known = len(self.names)
        openings = self._read_entries(lines[np.delete(np.arange(len(lines)), marks)])
        self._sets.read_markers(lines[marks], known + np.searchsorted(openings, lines.margins[marks]))

    def _read_entries(self, lines: Lines) -> Ints:
        """Returns where in the text each new column's first line starts."""
        wrong = (lines.counts != 3) & (lines.counts != 5)
        lines.refuse(wrong, "expected a column and one or two pairs of a row and a value, not {}")
        lines, integer = self._without_markers(lines)
        if not len(lines):
            return lines.margins
        columns, opens = self._number(lines.field(0))
        line, row_names, numbers = pairs(lines, 1)
        declared, values = self._rows.find(row_names), numbers.numbers(finite=True)
        columns = columns[line]
        self._refuse_repeats(row_names, declared, columns)
        self.integer.add(integer[opens])
        self._store(self._rows.numbers[declared], columns, values)
        return lines.margins[opens]

    def take_matrix(self) -> Matrix:
        """The matrix by rows. The entries by columns are let go."""
        self._starts.add([len(self._values)])
        parts = self._values.array(), self._indices.array(), self._starts.array()
        del self._values, self._indices, self._starts
        return sparse.csc_array(parts, shape=(int(self._rows.kept.sum()), len(self.cost))).tocsr()

    def _without_markers(self, lines: Lines) -> tuple[Lines, Flags]:
        """The other lines, and which of them are between INTORG and INTEND."""
        quoting = lines.field(1).keywords(MARKERS)
        markers = np.flatnonzero(quoting >= 0)
        # A row may be called MARKER.
        markers = markers[np.isnan(lines[markers].field(2).numbers_or_nan())]
        if not len(markers):
            return lines, np.full(len(lines), self._among_integers)
        words = lines[markers].field(2)
        switches = words.keywords(SWITCHES)
        wrong = (switches < 0) | (lines.counts[markers] > 3)
        lines[markers].refuse(wrong, "expected the marker 'INTORG' or 'INTEND', not {}")
        states = np.append(self._among_integers, switches % 2 == 1)
        self._among_integers = bool(states[-1])
        others = np.ones(len(lines), bool)
        others[markers] = False
        return lines[others], states[np.cumsum(~others)[others]]

    def _number(self, names: Words) -> tuple[Ints, Flags]:
        """The column of each line, and whether the line is its first."""
        previous = len(self.names) - 1
        columns = self.names.add(names)
        steps = np.diff(columns, prepend=np.int32(previous))
        names.refuse(steps < 0, "column {} appears again after another column; its lines must be together")
        return columns, steps > 0

    def _refuse_repeats(self, row_names: Words, rows: Ints, columns: Ints) -> None:
        repeated = repeats(columns.astype(np.int64) << 32 | rows)
        head, tail = np.searchsorted(columns, [columns[0] + 1, columns[-1]])
        repeated[:head] |= self._last_column_of_row[rows[:head]] == columns[0]
        self._last_column_of_row[rows[tail:]] = columns[-1]
        row_names.refuse(repeated, "this column already has an entry in row {}")

    def _store(self, rows: Ints, columns: Ints, values: Floats) -> None:
        known = len(self.cost)
        costs = np.flatnonzero(rows == OBJECTIVE)
        self.cost.pad(len(self.names), 0)
        self.cost.array()[columns[costs]] = values[costs]
        entries = np.flatnonzero((rows >= 0) & (values != 0))
        counts = np.bincount(columns[entries] - (known - 1), minlength=len(self.names) - known + 1)
        self._starts.add(len(self._values) + np.cumsum(counts[:-1]))
        self._indices.add(rows[entries])
        self._values.add(values[entries])

"""Numbers every place in the core at which a random value can stand."""

import numpy as np

from brickwork.formats.lines import Lines
from brickwork.formats.mps.fields import pairs
from brickwork.formats.mps.reader import MpsFile
from brickwork.formats.mps.rows import OBJECTIVE
from brickwork.formats.smps.periods import Periods
from brickwork.formats.words import Words
from brickwork.model.arrays import Flags, Floats, Ints

BOUND_TYPES = ["LO", "UP", "FX"]
LO, UP, FX = range(len(BOUND_TYPES))
OTHER_BOUND_TYPES = ["LI", "UI", "BV", "FR", "MI", "PL", "SI"]


class Sites:
    """A site is a cell of the core's matrix, bordered by further rows and columns.

    The further rows hold the costs, the lower and the upper bounds, and all unused N rows in one.
    The further columns hold the right-hand sides and the ranges.
    """

    def __init__(self, core: MpsFile, periods: Periods) -> None:
        self.core, self.periods = core, periods
        rows, columns = core.program.matrix.shape
        self.cost_row, self.lower_row, self.upper_row, self.unused_row = range(rows, rows + 4)
        self.side_column, self.range_column, self.width = range(columns, columns + 3)
        self.kinds = core.rows.kinds[core.rows.kept]
        self.sides, self.ranges = core.rows.right_sides()[core.rows.kept], core.rows.ranges[core.rows.kept]
        # The objective's constant is known at the end.
        self._column_stage = np.append(periods.column_stage, [len(periods) - 1] * 2)

    def split(self, sites: Ints) -> tuple[Ints, Ints]:
        return np.divmod(sites, self.width)

    def stages(self, sites: Ints) -> Ints:
        row, column = self.split(sites)
        stages, in_rows = self._column_stage[column], row < self.cost_row
        stages[in_rows] = self.periods.row_stage[row[in_rows]]
        return stages

    def core_values(self, sites: Ints) -> Floats:
        program, (row, column) = self.core.program, self.split(sites)
        values = np.zeros(len(sites))
        in_rows, in_columns = row < self.cost_row, column < self.side_column
        if (entries := in_rows & in_columns).any():
            values[entries] = program.matrix[row[entries], column[entries]]
        for border, data in enumerate((program.cost, program.lower, program.upper), self.cost_row):
            chosen = in_columns & (row == border)
            values[chosen] = data[column[chosen]]
        for border, data in enumerate((self.sides, np.nan_to_num(self.ranges)), self.side_column):
            chosen = in_rows & (column == border)
            values[chosen] = data[row[chosen]]
        values[(row == self.cost_row) & (column == self.side_column)] = -program.offset
        return values

    def is_entry(self, lines: Lines) -> Flags:
        """Which lines start with a column and a row, even if that column is called UP or SC."""
        second = lines.field(np.minimum(lines.counts - 1, 1))
        return (self.core.bounds.columns.find(lines.field(0)) >= 0) & (self.core.rows.names.find(second) >= 0)

    def is_bound(self, lines: Lines) -> Flags:
        bound = lines.field(0).keywords(BOUND_TYPES + OTHER_BOUND_TYPES) >= 0
        bound[bound] = ~self.is_entry(lines[bound])
        return bound

    def read(self, lines: Lines) -> tuple[Ints, Ints, Floats]:
        """The line, site and value of each number, in lines like those of COLUMNS, RHS, RANGES or BOUNDS."""
        bound = self.is_bound(lines)
        wrong = np.where(bound, lines.counts != 4, (lines.counts != 3) & (lines.counts != 5))
        lines.refuse(
            wrong, "expected a column, row and value, or a bound's type, set, column and value, not {}"
        )
        line, sites, values = self._read_entries(lines[~bound])
        bound_line, bound_sites, bound_values = self._read_bounds(lines[bound])
        line = np.append(np.flatnonzero(~bound)[line], np.flatnonzero(bound)[bound_line])
        order = np.argsort(line, kind="stable")
        return line[order], np.append(sites, bound_sites)[order], np.append(values, bound_values)[order]

    def _read_entries(self, lines: Lines) -> tuple[Ints, Ints, Floats]:
        line, row_names, numbers = pairs(lines, 1)
        column = self._columns(lines.field(0))[line]
        row = self.core.rows.numbers[self.core.rows.names.find_known(row_names, "the core has no row {}")]
        row_names.refuse(
            (row < 0) & (column == self.range_column), "{} is an N row, which cannot have a range"
        )
        values = numbers.numbers()
        numbers.refuse(
            np.isinf(values) & ((column < self.side_column) | (row < 0)), "{} is not a finite number"
        )
        row = np.where(row >= 0, row, np.where(row == OBJECTIVE, self.cost_row, self.unused_row))
        sites = row.astype(np.int64) * self.width + column
        late = (column < self.side_column) & (self._column_stage[column] > self.stages(sites))
        row_names.refuse(late, "row {} is in an earlier period than this column")
        return line, sites, values

    def _columns(self, names: Words) -> Ints:
        """Stoch files often say RHS, whatever the core calls its set."""
        rows, columns = self.core.rows, self.core.bounds.columns.find(names)
        for border, name, usual in (
            (self.range_column, rows.range_set.name, ["RANGES", "RANGE", "RNG"]),
            (self.side_column, rows.side_set.name, ["RHS", "RHS1", "RIGHT"]),
        ):
            same = names[(columns >= 0) & (columns < self.side_column) & (names.keywords([name or ""]) == 0)]
            if len(same) and same.spelling(0) == name:
                raise same.error(0, "{} is both a column and a set of the core; rename one")
            columns[(columns < 0) & (names.keywords([name or "", *usual]) >= 0)] = border
        names.refuse(columns < 0, "the core has no column, RHS set or RANGES set {}")
        return columns

    def _read_bounds(self, lines: Lines) -> tuple[Ints, Ints, Floats]:
        types = lines.field(0).keywords(BOUND_TYPES)
        lines.field(0).refuse(types < 0, "a bound of type {} cannot be random; the types are LO, UP and FX")
        columns = self.core.bounds.columns.find_known(lines.field(2), "the core has no column {}")
        lower, upper = np.flatnonzero(types != UP), np.flatnonzero(types != LO)
        line = np.append(lower, upper)
        rows = np.repeat(np.array([self.lower_row, self.upper_row], np.int64), [len(lower), len(upper)])
        return line, rows * self.width + columns[line], lines.field(3).numbers()[line]

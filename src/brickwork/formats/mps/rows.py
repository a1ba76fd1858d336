"""The sections ROWS, RHS and RANGES."""

import numpy as np

from brickwork.formats.lines import Lines
from brickwork.formats.mps.fields import SetName, pairs
from brickwork.formats.name_index import NameIndex
from brickwork.formats.pile import Pile
from brickwork.formats.words import Words, contradictions
from brickwork.model.arrays import Floats, Ints
from brickwork.model.tolerances import INFINITE

FREE, AT_MOST, AT_LEAST, EQUAL = range(4)
# What an N row has in place of a row number.
OBJECTIVE, UNUSED = -1, -2


class RowList:
    """The rows that have been declared so far."""

    def __init__(self) -> None:
        self.names = NameIndex()
        self.kinds = Pile(np.int8)

    def read(self, lines: Lines) -> None:
        if len(long := lines[lines.counts == 6]):
            # Gurobi follows each objective with its priority, weight and two tolerances.
            ranked = (long.field(0).keywords("N") == 0) & ~np.isnan(long.field(5).numbers_or_nan())
            long.refuse(ranked, "multiple objectives are not supported: {}")
        lines.refuse(lines.counts != 2, "expected a row's type and name, not {}")
        kinds = lines.field(0).keywords("NLGE")
        lines.field(0).refuse(kinds < 0, "unknown row type {}; the types are N, L, G and E")
        self.names.add_new(lines.field(1), "row {} is declared twice")
        self.kinds.add(kinds)


class Rows:
    """All declared rows, the N rows among them. `numbers` says where each is in the program."""

    def __init__(self, declared: RowList, objective: Words | None) -> None:
        self.names = declared.names
        self.kinds = declared.kinds.array()
        self.kept = self.kinds != FREE
        self.numbers = np.where(self.kept, np.cumsum(self.kept) - 1, UNUSED).astype(np.int32)
        if objective:
            chosen = self.find(objective)
            objective.refuse(self.kept[chosen], "the objective {} is not an N row")
            self.numbers[chosen] = OBJECTIVE
        else:
            self.numbers[np.flatnonzero(~self.kept)[:1]] = OBJECTIVE
        # NaN stands for a value that is not given.
        self.sides, self.ranges = np.full((2, len(self.kinds)), np.nan)
        self.side_set, self.range_set = SetName("RHS"), SetName("RANGES")

    def find(self, names: Words) -> Ints:
        return self.names.find_known(names, "row {} is not declared in ROWS")

    def read_sides(self, lines: Lines) -> None:
        names, rows = self._read_values(lines, self.side_set, self.sides)
        wrong = (self.numbers[rows] == OBJECTIVE) & np.isinf(self.sides[rows])
        names.refuse(wrong, "the constant of the objective {} is not finite")

    def read_ranges(self, lines: Lines) -> None:
        names, rows = self._read_values(lines, self.range_set, self.ranges)
        names.refuse(~self.kept[rows], "{} is an N row, which cannot have a range")

    def _read_values(self, lines: Lines, set_name: SetName, values: Floats) -> tuple[Words, Ints]:
        lines.refuse((lines.counts < 2) | (lines.counts > 5), "expected a set, a row and a value, not {}")
        named = lines.counts % 2
        _, names, numbers = pairs(lines, named)
        rows, given = self.find(names), numbers.numbers()
        set_name.check(lines[named == 1].field(0))
        twice = contradictions(rows, given) | (~np.isnan(values[rows]) & (values[rows] != given))
        names.refuse(twice, f"row {{}} has two different values in {set_name.section}")
        values[rows] = given
        return names, rows

    def right_sides(self) -> Floats:
        return np.where(np.isnan(self.sides), 0.0, self.sides)

    def offset(self) -> float:
        """The objective's right-hand side is minus its constant."""
        return 0.0 - float(self.right_sides()[self.numbers == OBJECTIVE].sum())

    def limits(self) -> tuple[Floats, Floats]:
        return row_limits(self.kinds[self.kept], self.right_sides()[self.kept], self.ranges[self.kept])


def row_limits(kinds: Ints, sides: Floats, ranges: Floats) -> tuple[Floats, Floats]:
    """A range reaches down from an L row, up from a G row, and by its sign from an E row."""
    widths = np.where(np.isnan(ranges), np.where(kinds == EQUAL, 0.0, np.inf), np.abs(ranges))
    down = (kinds == AT_MOST) | ((kinds == EQUAL) & (ranges < 0))
    endless = widths >= INFINITE
    widths[endless] = 0
    lower = np.where(down, np.where(endless, -np.inf, sides - widths), sides)
    upper = np.where(down, sides, np.where(endless, np.inf, sides + widths))
    return lower, upper

"""The section BOUNDS."""

import numpy as np

from brickwork.formats.lines import Lines
from brickwork.formats.mps.fields import SetName
from brickwork.formats.name_index import NameIndex
from brickwork.formats.pile import assign_in_order
from brickwork.formats.words import contradictions
from brickwork.model.arrays import Flags, Floats, Ints

TYPES = ["UP", "LO", "FX", "LI", "UI", "SC", "SI", "FR", "MI", "PL", "BV"]
UP, LO, FX, LI, UI, SC, SI, FR, MI, PL, BV = range(len(TYPES))


def _among(*types: int) -> Flags:
    return np.isin(np.arange(len(TYPES)), types)


SETS_LOWER = _among(LO, FX, LI, FR, MI, BV)
SETS_UPPER = _among(UP, FX, UI, SC, SI, FR, PL, BV)
NEEDS_VALUE = _among(UP, LO, FX, LI, UI)
MAKES_INTEGER = _among(LI, UI, SI, BV)
MAKES_SEMICONTINUOUS = _among(SC, SI)


class Bounds:
    def __init__(self, columns: NameIndex, integer: Flags) -> None:
        self.columns = columns
        self.lower: Floats = np.zeros(len(integer))
        # An integer column that BOUNDS does not mention is binary.
        self.upper: Floats = np.where(integer, 1.0, np.inf)
        self.integer = integer
        self.semicontinuous: Flags = np.zeros(len(integer), bool)
        self.set_name = SetName("BOUNDS")
        # One bit for each type of bound that a column has been given.
        self._given = np.zeros(len(integer), np.int16)

    def read(self, lines: Lines) -> None:
        types = lines.field(0).keywords(TYPES)
        lines.field(0).refuse(types < 0, f"unknown bound type {{}}; the types are {', '.join(TYPES)}")
        wrong = (lines.counts < 2 + NEEDS_VALUE[types]) | (lines.counts > 4)
        lines.refuse(wrong, "expected a bound's type, set, column and value, not {}")
        valued = self._valued(lines, types)
        named = lines.counts - valued == 3
        values = np.full(len(lines), np.inf)
        values[valued] = lines.field(lines.counts - 1)[valued].numbers()
        names = lines.field(1 + named)
        columns = self.columns.find_known(names, "column {} is not declared in COLUMNS")
        self.set_name.check(lines.field(1)[named])

        bits, given = (1 << types).astype(np.int16), self._given[columns]
        twice = contradictions(columns.astype(np.int64) << 4 | types, values)
        if (again := (given & bits != 0) & (types < FR)).any():
            twice |= again & (values != np.where(SETS_UPPER[types], self.upper[columns], self.lower[columns]))
        names.refuse(twice, "column {} already has a different bound of this type")
        self.upper[columns[given == 0]] = np.inf
        np.bitwise_or.at(self._given, columns, bits)
        self._apply(types, columns, values)

    def _valued(self, lines: Lines, types: Ints) -> Flags:
        """Which lines end in a value. Of three fields, either the set or an optional value is left out."""
        valued: Flags = NEEDS_VALUE[types] | (lines.counts == 4)
        unsure = np.flatnonzero(~valued & (lines.counts == 3))
        last = lines[unsure].field(2)
        numeric = ~np.isnan(last.numbers_or_nan())
        valued[unsure[numeric]] = self.columns.find(last[numeric]) < 0
        return valued

    def _apply(self, types: Ints, columns: Ints, values: Floats) -> None:
        lower = np.where(NEEDS_VALUE[types], values, np.where(types == BV, 0.0, -np.inf))
        upper = np.where(types < FR, values, np.where(types == BV, 1.0, np.inf))
        assign_in_order(self.lower, columns[SETS_LOWER[types]], lower[SETS_LOWER[types]])
        assign_in_order(self.upper, columns[SETS_UPPER[types]], upper[SETS_UPPER[types]])
        self.integer[columns[MAKES_INTEGER[types]]] = True
        self.semicontinuous[columns[MAKES_SEMICONTINUOUS[types]]] = True

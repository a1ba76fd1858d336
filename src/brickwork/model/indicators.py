"""Indicator constraints: rows that need hold only while a binary column, their switch, has some value."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.errors import InputError
from brickwork.model.places import Places


@dataclass(frozen=True, eq=False)
class Indicators:
    """Row `rows[k]` must hold if column `switches[k]` equals `values[k]`, which is 0 or 1."""

    rows: Ints
    switches: Ints
    values: Ints

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: Ints | Flags) -> "Indicators":
        return Indicators(self.rows[chosen], self.switches[chosen], self.values[chosen])

    def idle_rows(self, x: Floats) -> Ints:
        """The rows that `x` has switched off."""
        return self.rows[np.flatnonzero(np.rint(x[self.switches]) != self.values)]

    def not_binary(self, integer: Flags, lower: Floats, upper: Floats) -> Flags:
        return ~integer[self.switches] | (lower[self.switches] <= -1) | (upper[self.switches] >= 2)


NO_INDICATORS = Indicators(*np.zeros((3, 0), np.int64))


def indicators_of(given: Any, rows: Places, columns: Places) -> Indicators:
    """The argument `indicators` of `Program`."""
    if given is None:
        return NO_INDICATORS
    if isinstance(given, Indicators):
        if len(given):
            rows.find(int(given.rows.max()))
            columns.find(int(given.switches.max()))
        return given
    if not isinstance(given, Mapping) or not all(map(_is_condition, given.values())):
        raise InputError("indicators must map rows to a column and 0 or 1, as in {'cap': ('on', 1)}")
    table = [(rows.find(row), columns.find(column), value) for row, (column, value) in given.items()]
    found = Indicators(*np.array(table, np.int64).reshape(-1, 3).T)
    if (counts := np.bincount(found.rows)).max(initial=0) > 1:
        raise InputError(f"row {rows.names[int(counts.argmax())]} has two indicators")
    return found


def _is_condition(pair: object) -> bool:
    return isinstance(pair, tuple | list) and len(pair) == 2 and np.isscalar(pair[1]) and pair[1] in (0, 1)

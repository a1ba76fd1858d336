"""Special ordered sets: the section SOS, and the markers among the COLUMNS."""

import sys
from dataclasses import replace

import numpy as np

from brickwork.formats.decoding import FilePath, line_error
from brickwork.formats.lines import Lines
from brickwork.formats.name_index import NameIndex
from brickwork.formats.pile import Pile
from brickwork.formats.words import Words
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.ordered_sets import OrderedSets

TYPES = ["S1", "S2", "S3"]
SET_MARKERS = ["'SOSEND'", "'SOSORG'"]


class Sets:
    def __init__(self, path: FilePath) -> None:
        self._path = path
        self._widths, self._names = list[int](), list[str]()
        self._owner, self._columns, self._lines = Pile(np.int64), Pile(np.int64), Pile(np.int64)
        self._weights = Pile(np.float64)
        self._marked: tuple[int, int] | None = None  # the first column and the line of a set that is open
        self._listed_from = 0  # earlier sets were marked, and take no members from the section

    def read(self, lines: Lines, columns: NameIndex) -> None:
        """A set opens with `S2 [SOS] [name] [priority]`, and a member is `[set] column [weight]`."""
        names, weights, titled = _as_members(lines, columns)
        found = columns.find(names)
        # A column or a set may be called S1.
        opens = (lines.field(0).keywords(TYPES) >= 0) & ((found < 0) | np.isnan(weights) | (lines.counts > 3))
        expected = "expected a set's type and name, or a column and a weight, not {}"
        lines.refuse(lines.counts > 3 + opens, expected)
        owner = len(self._widths) - 1 + np.cumsum(opens)
        lines.refuse(owner < self._listed_from, "expected a set's type, S1 or S2, before {}")
        heads = lines[opens]
        worded = heads.field(np.minimum(heads.counts - 1, 1)).keywords(["SOS"]) == 0
        self._open(heads, 1 + (worded & (heads.counts + np.isnan(weights[opens]) > 3)))
        names.refuse(~opens & (found < 0), "column {} is not declared in COLUMNS")
        lines.refuse(~opens & (names.ends < lines.whole().ends) & np.isnan(weights), expected)
        titles = lines.field(0)
        for line in np.flatnonzero(titled & ~opens).tolist():
            if titles.spelling(line) != self._names[owner[line]]:
                raise titles.error(line, "{} is not the name of the last set that was opened")
        self._add(owner[~opens], found[~opens], weights[~opens], names[~opens].lines())

    def read_markers(self, lines: Lines, columns_before: Ints) -> None:
        """Lines `[S2] name 'MARKER' 'SOSORG'` and `name 'MARKER' 'SOSEND'`, around a set's columns."""
        opening = lines.field(lines.counts - 1).keywords(SET_MARKERS) == 1
        in_turn = (np.arange(len(lines)) + (self._marked is not None)) % 2 == 0
        lines.refuse(opening != in_turn, "the markers 'SOSORG' and 'SOSEND' must take turns: {}")
        owner = len(self._widths) - 1 + np.cumsum(opening)
        self._open(lines[opening], lines.counts[opening] - 3)
        self._listed_from = len(self._widths)
        for number, column, line in zip(owner, columns_before, lines.whole().lines(), strict=True):
            if self._marked is None:
                self._marked = int(column), int(line)
            else:
                members, self._marked = np.arange(self._marked[0], column), None
                self._add(np.full_like(members, number), members, members * 1.0, np.full_like(members, line))

    def sets(self) -> OrderedSets:
        if self._marked:
            error = line_error(self._path, self._marked[1], "the marker 'SOSORG' has no 'SOSEND'")
            error.line = sys.maxsize  # how far reading got, by which the file's layout is judged
            raise error
        owner, weights = self._owner.array(), self._weights.array()
        unweighted, widths = np.isnan(weights), np.array(self._widths, np.int64)
        mixed = (np.diff(owner, prepend=-1) == 0) & (unweighted != np.roll(unweighted, 1))
        self._refuse(mixed, "either all members of a set have a weight, or none")
        weights = np.where(unweighted, np.arange(len(weights)), weights)
        return OrderedSets.by_weight(widths, owner, self._columns.array(), weights, self._names, self._refuse)

    def _open(self, heads: Lines, name_at: Ints) -> None:
        types = np.where(name_at > 0, heads.field(0).keywords(TYPES[:2]), 0)
        heads.field(0).refuse(types < 0, "the type of a set must be S1 or S2, not {}")
        names = heads.field(np.minimum(name_at, heads.counts - 1))
        for line, named in enumerate((name_at < heads.counts).tolist()):
            self._names.append(names.spelling(line) if named else f"s{len(self._names)}")
        self._widths += (types + 1).tolist()

    def _add(self, owner: Ints, columns: Ints, weights: Floats, lines: Ints) -> None:
        self._owner.add(owner)
        self._columns.add(columns)
        self._weights.add(weights)
        self._lines.add(lines)

    def _refuse(self, wrong: Flags, cause: str) -> None:
        if wrong.any():
            raise line_error(self._path, int(self._lines.array()[wrong.argmax()]), cause)


def _as_members(lines: Lines, columns: NameIndex) -> tuple[Words, Floats, Flags]:
    """Each line's column, its weight or NaN, and whether a set's name comes first. `x:2` means `x 2`."""
    last = lines.field(lines.counts - 1)
    colons = np.append(-1, np.flatnonzero(np.frombuffer(last.chunk.text, np.uint8) == ord(":")))
    colon = colons[np.searchsorted(colons, last.ends) - 1]
    joined = (colon > last.begins) & (columns.find(last) < 0)
    apart = ~joined & (lines.counts > 1)
    numbers = replace(last, begins=np.where(joined, colon + 1, last.begins)).numbers_or_nan()
    names = lines.field(lines.counts - 1 - apart)
    names = replace(names, ends=np.where(joined, colon, names.ends))
    return names, np.where(joined | apart, numbers, np.nan), lines.counts - apart > 1

"""The objective and the constraints of an LP file."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from brickwork.formats.indicator_list import IndicatorList
from brickwork.formats.lp.tokens import (
    ARROW,
    AT_LEAST,
    AT_MOST,
    CONSTANT,
    EQUAL,
    HAS_SIGN,
    LABEL,
    OPENS_LINE,
    OTHER,
    TERM,
    Tokens,
    is_relation,
)
from brickwork.formats.name_index import NameIndex
from brickwork.formats.pile import Pile
from brickwork.formats.words import Words
from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.tolerances import INFINITE


def read_objective(tokens: Tokens) -> tuple[Floats, float]:
    """The costs up to the last column that has one, and the constant."""
    tokens = tokens.mended()[int(tokens.kinds[0] == LABEL) :]
    tokens.refuse(tokens.kinds > CONSTANT, "the objective must be one sum; is Subject To missing?")
    _check_sums(tokens, tokens.kinds <= CONSTANT)
    terms = tokens.kinds <= TERM
    cost = np.bincount(tokens.columns[terms], tokens.values[terms]).astype(np.float64, copy=False)
    return cost, float(tokens.values[~terms].sum())


def constraint_ends(tokens: Tokens) -> Flags:
    """A constraint ends with a relation and a number, after which a line or a label starts."""
    ends: Flags = (tokens.kinds == CONSTANT) & is_relation(tokens.kinds_at(-1))
    ends[:-1] &= (tokens.marked(OPENS_LINE) | (tokens.kinds == LABEL))[1:]
    ends &= tokens.kinds_at(1) != ARROW
    return ends


def mark_arrows(tokens: Tokens, words: Words) -> None:
    at = np.flatnonzero(tokens.kinds == OTHER)
    tokens.kinds[at[words[at].keywords(["->"]) == 0]] = ARROW


class Constraints:
    """Rows of the form `[label:] [column = value ->] [number relation] sum relation number`."""

    def __init__(self, indicators: IndicatorList) -> None:
        self.indicators = indicators
        self.labels = NameIndex()
        self.lower, self.upper = Pile(np.float64), Pile(np.float64)
        self._labelled = Pile(np.bool_)
        self._lengths, self._columns, self._values = Pile(np.int64), Pile(np.int32), Pile(np.float64)

    def read(self, tokens: Tokens) -> None:
        """Takes whole constraints."""
        tokens = self._without_conditions(tokens.mended())
        kinds, ends = tokens.kinds, constraint_ends(tokens)
        starts = np.append(True, ends[:-1])
        firsts, lasts = np.flatnonzero(starts), np.flatnonzero(ends)
        labelled = kinds[firsts] == LABEL
        heads = np.minimum(firsts + labelled, len(tokens) - 1)
        ranged = (kinds[heads] == CONSTANT) & is_relation(tokens.kinds_at(1)[heads])
        ranged &= ~ends[np.minimum(heads + 2, len(tokens) - 1)]
        in_sum = np.ones(len(tokens), bool)
        in_sum[np.concatenate([firsts[labelled], heads[ranged], heads[ranged] + 1, lasts - 1, lasts])] = False

        unfinished = np.append((in_sum & (kinds == LABEL))[1:], not ends[-1])
        # After an unfinished constraint, the relation of a range only seems to be astray.
        astray = (in_sum & is_relation(kinds))[: unfinished.argmax() + 1 if unfinished.any() else None]
        tokens.refuse(astray, "a relation must be followed by a number and nothing else")
        tokens.refuse(unfinished, "the constraint must end in a relation and a number, such as <= 5")
        _check_sums(tokens, in_sum)
        left, right = kinds[heads + 1], kinds[lasts - 1]
        crossed = ranged & ((left != right) | (right == EQUAL))
        tokens[heads].refuse(crossed, "the relations of a range must be both <= or both >=")

        constants = np.flatnonzero(in_sum & (kinds == CONSTANT))
        shift = np.bincount(np.searchsorted(lasts, constants), tokens.values[constants], len(lasts)).astype(
            float
        )
        self._add_limits(right, tokens.values[lasts], np.where(ranged, tokens.values[heads], np.nan), shift)
        entries = (kinds <= TERM) & (tokens.values != 0)
        self._labelled.add(labelled)
        self._lengths.add(np.add.reduceat(entries, firsts, dtype=np.int64))
        self._columns.add(tokens.columns[entries])
        self._values.add(tokens.values[entries])

    def _without_conditions(self, tokens: Tokens) -> Tokens:
        """Takes `column = value ->` off the front of each indicator constraint."""
        arrows = np.flatnonzero(tokens.kinds == ARROW)
        if not len(arrows):
            return tokens
        switches, ends = np.maximum(arrows - 3, 0), constraint_ends(tokens)
        tokens[arrows].refuse(tokens.kinds_at(-1)[arrows] == AT_MOST, "only -> is supported, not <->")
        sound = (tokens.kinds_at(-3)[arrows] <= TERM) & (tokens.values[switches] == 1)
        sound &= (tokens.kinds_at(-2)[arrows] == EQUAL) & (tokens.kinds_at(-1)[arrows] == CONSTANT)
        sound &= np.append(True, ends | (tokens.kinds == LABEL))[switches]
        sound &= tokens.kinds_at(1)[arrows] <= CONSTANT
        tokens[arrows].refuse(~sound, "expected an indicator constraint such as on = 1 -> x + y <= 5")
        rows = len(self._labelled) + np.cumsum(ends)[arrows]
        self.indicators.add(rows, tokens.columns[switches], tokens.values[arrows - 1], tokens.lines[arrows])
        tokens.marks[arrows + 1] = tokens.marks[switches]
        return tokens[np.delete(np.arange(len(tokens)), (arrows[:, None] - np.arange(4)).ravel())]

    def _add_limits(self, relations: Ints, sides: Floats, other_sides: Floats, shift: Floats) -> None:
        below = np.where(np.isnan(other_sides), -np.inf, other_sides)
        above = np.where(np.isnan(other_sides), np.inf, other_sides)
        for pile, limits in (
            (self.lower, np.where(relations == AT_MOST, below, sides)),
            (self.upper, np.where(relations == AT_LEAST, above, sides)),
        ):
            pile.add(limits - np.where(np.abs(limits) < INFINITE, shift, 0))

    def matrix(self, columns: int) -> Matrix:
        starts = np.append(0, np.cumsum(self._lengths.array()))
        starts = starts.astype(np.int32) if starts[-1] < 2**31 else starts
        parts = self._values.array(), self._columns.array(), starts
        matrix: Matrix = sparse.csr_array(parts, shape=(len(self._lengths), columns))
        matrix.sum_duplicates()
        return matrix

    def names(self) -> Sequence[str] | None:
        """A row without a label is `r7`, by its place, with as many `_` before it as make that name new."""
        labels, labelled = self.labels.names(), self._labelled.array()
        if labelled.all():
            return labels
        if not labelled.any():
            return None
        given, taken, names = iter(labels), set(labels), []
        for row, has_label in enumerate(labelled.tolist()):
            name = next(given) if has_label else f"r{row}"
            while not has_label and name in taken:
                name = "_" + name
            names.append(name)
        return names


def _check_sums(tokens: Tokens, in_sum: Flags) -> None:
    unsigned = in_sum & ~tokens.marked(HAS_SIGN) & np.append(False, in_sum[:-1])
    tokens.refuse(unsigned, "expected +, - or a relation between two terms")
    tokens.refuse(in_sum & np.isinf(tokens.values), "a coefficient or constant is not a finite number")

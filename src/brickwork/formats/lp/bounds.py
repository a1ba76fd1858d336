"""The section Bounds of an LP file."""

import numpy as np

from brickwork.formats.lp.tokens import (
    AT_LEAST,
    AT_MOST,
    CONSTANT,
    EQUAL,
    FREE,
    NAME,
    OPENS_LINE,
    SIGN,
    Tokens,
    is_relation,
)
from brickwork.formats.pile import Pile, assign_in_order
from brickwork.formats.words import Words
from brickwork.model.arrays import Flags, Floats


def mark_free(tokens: Tokens, words: Words) -> None:
    """The word "free" is a keyword after a name on the same line, and a column elsewhere."""
    at = np.flatnonzero((tokens.kinds == NAME) & (tokens.kinds_at(-1) == NAME) & ~tokens.marked(OPENS_LINE))
    tokens.kinds[at[words[at].keywords(["free"]) == 0]] = FREE


def bound_ends(tokens: Tokens) -> Flags:
    """The ends of lines at which a bound is sure to end."""
    joining = is_relation(tokens.kinds) | (tokens.kinds == SIGN)
    ends: Flags = ~joining & np.append((tokens.marked(OPENS_LINE) & ~joining)[1:], False)
    return ends


class Bounds:
    """Statements of the form `[number relation] column [relation number]` or `column free`."""

    def __init__(self) -> None:
        self._lower, self._upper = Pile(np.float64), Pile(np.float64)

    def limits(self, columns: int) -> tuple[Floats, Floats]:
        self._lower.pad(max(columns, len(self._lower)), 0)
        self._upper.pad(max(columns, len(self._upper)), np.inf)
        return self._lower.array(), self._upper.array()

    def read(self, tokens: Tokens) -> None:
        """Takes whole statements. Of two bounds on one side, the later holds."""
        tokens = tokens.mended()
        at = np.flatnonzero(tokens.kinds == NAME)
        before, after = tokens.kinds_at(-1)[at], tokens.kinds_at(1)[at]
        left = is_relation(before) & (tokens.kinds_at(-2)[at] == CONSTANT)
        right = is_relation(after) & (tokens.kinds_at(2)[at] == CONSTANT)
        free = after == FREE
        parts = at[left | right | free], at[left] - 1, at[left] - 2, at[right | free] + 1, at[right] + 2
        uses = np.bincount(np.concatenate(parts), minlength=len(tokens))
        tokens.refuse(uses != 1, "expected a bound such as 0 <= x <= 5, x >= 1, x = 2 or x free")
        crossed = left & (free | (right & ((before != after) | (after == EQUAL))))
        tokens[at].refuse(crossed, "the relations of a double bound must be both <= or both >=")

        columns = tokens.columns[at]
        on_left, on_right = tokens.values.take(at - 2, mode="clip"), tokens.values.take(at + 2, mode="clip")
        lower, upper = self.limits(int(columns.max()) + 1)
        for limits, none, from_left, from_right in (
            (lower, -np.inf, left & (before != AT_LEAST), right & (after != AT_MOST)),
            (upper, np.inf, left & (before != AT_MOST), right & (after != AT_LEAST)),
        ):
            values = np.where(from_left, on_left, np.where(from_right, on_right, none))
            given = from_left | from_right | free
            assign_in_order(limits, columns[given], values[given])

"""The section SOS of an LP file."""

import numpy as np

from brickwork.formats.lp.tokens import CONSTANT, LABEL, OTHER, Tokens
from brickwork.formats.name_index import NameIndex
from brickwork.formats.pile import Pile
from brickwork.formats.words import Words
from brickwork.model.ordered_sets import NO_SETS, OrderedSets

EXPECTED = "expected a set such as name: S2:: x:1 y:2 z:3"


class Sets:
    """Statements of the form `[label:] S1:: column:weight ...`. Each word before a colon is a label."""

    def __init__(self, columns: NameIndex) -> None:
        self._columns, self._labels = columns, NameIndex()
        self._pieces: list[Tokens] = []
        self._named_columns = Pile(np.int32)

    def read(self, tokens: Tokens, words: Words) -> None:
        """What a label stands for depends on the tokens after it, which may be in the next piece."""
        labels, colons = tokens.kinds == LABEL, (tokens.kinds == OTHER) & (words.initials() == ord(":"))
        words.refuse(~labels & ~colons & (tokens.kinds != CONSTANT), EXPECTED + ", near {}")
        tokens.columns[labels] = self._labels.add(words[labels])
        tokens.values[labels] = 1 + words[labels].keywords(["S1", "S2"])
        self._named_columns.add(self._columns.find(words))
        self._pieces.append(tokens)

    def sets(self) -> OrderedSets:
        if not self._pieces:
            return NO_SETS
        tokens, columns = Tokens.joined(self._pieces), self._named_columns.array()
        labels, after = tokens.kinds == LABEL, tokens.kinds_at(1)
        types, members = labels & (after == OTHER), labels & (after == CONSTANT)
        titles, owner = labels & np.append(types[1:], False), np.cumsum(types) - 1
        members &= owner >= 0
        tokens.refuse(~(titles | types | members | np.append(False, (types | members)[:-1])), EXPECTED)
        tokens.refuse(types & (tokens.values == 0), "the type of a set must be S1 or S2")
        if (unknown := members & (columns < 0)).any():
            name = self._labels[int(tokens.columns[unknown.argmax()])]
            tokens.refuse(unknown, f"{name!r} is no column so far")
        names = [f"s{position}" for position in range(types.sum())]
        for at in np.flatnonzero(titles).tolist():
            names[owner[at + 1]] = self._labels[int(tokens.columns[at])]
        widths, weights = tokens.values[types].astype(np.int64), tokens.values[np.flatnonzero(members) + 1]
        refuse = tokens[members].refuse
        return OrderedSets.by_weight(widths, owner[members], columns[members], weights, names, refuse)

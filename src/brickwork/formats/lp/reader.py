"""Reads an LP file, section by section."""

from collections.abc import Callable

import numpy as np

from brickwork.formats.decoding import FilePath, LineError, naming_file
from brickwork.formats.indicator_list import IndicatorList
from brickwork.formats.lp.bounds import Bounds, bound_ends, mark_free
from brickwork.formats.lp.constraints import Constraints, constraint_ends, mark_arrows, read_objective
from brickwork.formats.lp.dialect import refuse_lp_solve
from brickwork.formats.lp.sections import OBJECTIVES, Piece, Section, read_pieces
from brickwork.formats.lp.sets import Sets
from brickwork.formats.lp.tokens import LABEL, NAME, TERM, Tokens, refuse_foreign
from brickwork.formats.name_index import NameIndex
from brickwork.formats.pile import Pile
from brickwork.model.arrays import Flags, Floats
from brickwork.model.program import Program

UNSUPPORTED = {
    Section.USER_CUTS: "user cuts",
    Section.GENERAL_CONSTRAINTS: "general constraints",
    Section.PIECEWISE: "piecewise-linear terms",
}
LISTS = (Section.INTEGERS, Section.BINARIES, Section.SEMICONTINUOUS)


def read_lp(path: FilePath) -> Program:
    reader = _LpReader(path)
    try:
        for piece in read_pieces(path, reader.columns):
            reader.read(piece)
    except LineError:
        refuse_lp_solve(path)
        raise
    with naming_file(path):
        return reader.program()


class _Statements:
    """Holds tokens back until their statement is whole."""

    def __init__(self, read: Callable[[Tokens], None], find_ends: Callable[[Tokens], Flags] | None) -> None:
        self._read, self._find_ends = read, find_ends
        self._waiting: list[Tokens] = []

    def add(self, tokens: Tokens) -> None:
        # What follows the last token is not known yet.
        if self._find_ends and len(ends := np.flatnonzero(self._find_ends(tokens)[:-1])):
            self._waiting.append(tokens[: ends[-1] + 1])
            self.flush()
            tokens = tokens[ends[-1] + 1 :]
        self._waiting.append(tokens)

    def flush(self) -> None:
        if self._waiting:
            tokens, self._waiting = Tokens.joined(self._waiting), []
            self._read(tokens)


class _LpReader:
    def __init__(self, path: FilePath) -> None:
        self.columns = NameIndex()
        self.maximize = False
        self.cost: Floats = np.zeros(0)
        self.offset = 0.0
        self.constraints, self.bounds = Constraints(IndicatorList(path)), Bounds()
        self.sets = Sets(self.columns)
        self.listed = {section: Pile(np.int32) for section in LISTS}
        self.statements = _Statements(self._read_objective, None)

    def read(self, piece: Piece) -> None:
        section, tokens, words = piece.section, piece.tokens, piece.words
        if piece.opens:
            self._open(section)
            return
        if section in UNSUPPORTED:
            raise piece.header.error(0, f"{UNSUPPORTED[section]} are not supported (section {{}})")
        if section is Section.SOS:
            self.sets.read(tokens, words)
            return
        if section in (Section.CONSTRAINTS, Section.LAZY_CONSTRAINTS):
            mark_arrows(tokens, words)
        refuse_foreign(tokens, words)
        if section in LISTS:
            words.refuse(tokens.kinds != NAME, "expected only names of columns in this section, near {}")
            # A slip in the next keyword would otherwise give its columns the wrong type.
            cause = "{} is no keyword, and no column so far; indent it if it is an unused column"
            self.columns.find_known(words[words.at_margin()], cause)
            self.listed[section].add(self.columns.add(words))
            return
        if section is Section.BOUNDS:
            mark_free(tokens, words)
        elif section not in OBJECTIVES:
            self.constraints.labels.add_new(words[tokens.kinds == LABEL], "row {} is declared twice")
        named = tokens.kinds <= TERM
        tokens.columns[named] = self.columns.add(words[named])
        self.statements.add(tokens)

    def _open(self, section: Section) -> None:
        self.statements.flush()
        self.maximize |= section is Section.MAXIMIZE
        if section is Section.BOUNDS:
            self.statements = _Statements(self.bounds.read, bound_ends)
        elif section not in OBJECTIVES:
            self.statements = _Statements(self.constraints.read, constraint_ends)

    def _read_objective(self, tokens: Tokens) -> None:
        self.cost, self.offset = read_objective(tokens)

    def program(self) -> Program:
        count = len(self.columns)
        integer, binary, semicontinuous = (np.zeros(count, bool) for _ in LISTS)
        for flags, listed in zip((integer, binary, semicontinuous), self.listed.values(), strict=True):
            flags[listed.array()] = True
        lower, upper = self.bounds.limits(count)
        np.maximum(lower, 0, out=lower, where=binary)
        np.minimum(upper, 1, out=upper, where=binary)
        integer |= binary
        return Program(
            np.pad(self.cost, (0, count - len(self.cost))),
            self.constraints.matrix(count),
            self.constraints.lower.array(),
            self.constraints.upper.array(),
            lower,
            upper,
            integer,
            self.maximize,
            offset=self.offset,
            semicontinuous=semicontinuous,
            column_names=self.columns.names(),
            row_names=self.constraints.names(),
            sos=self.sets.sets(),
            indicators=self.constraints.indicators.indicators(self.columns, integer, lower, upper),
        )

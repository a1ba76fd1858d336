"""Finds the keywords that open the sections of an LP file. Nothing stops a column from having such a name."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

import numpy as np

from brickwork.formats.decoding import FilePath, read_chunks
from brickwork.formats.lp.tokens import (
    AT_LEAST,
    AT_MOST,
    HAS_SIGN,
    LABEL,
    NAME,
    OPENS_LINE,
    SIGN,
    Tokens,
    is_relation,
    split_tokens,
)
from brickwork.formats.name_index import NameIndex
from brickwork.formats.words import Words


class Section(Enum):
    """Each value lists the spellings of the keyword."""

    MINIMIZE = "minimize|minimise|minimum|min"
    MAXIMIZE = "maximize|maximise|maximum|max"
    CONSTRAINTS = "subject to|such that|s.t.|st.|st"
    LAZY_CONSTRAINTS = "lazy constraints"
    USER_CUTS = "user cuts"
    GENERAL_CONSTRAINTS = "general constraints|general constraint|gencons"
    PIECEWISE = "pwlobj|pwl"
    SOS = "sos"
    BOUNDS = "bounds|bound"
    INTEGERS = "generals|general|gen|integers|integer"
    BINARIES = "binaries|binary|bin"
    SEMICONTINUOUS = "semi-continuous|semicontinuous|semis|semi"
    END = "end"


OBJECTIVES = (Section.MINIMIZE, Section.MAXIMIZE)
SPELLINGS = {spelling: section for section in Section for spelling in section.value.split("|")}
FIRST_WORDS = sorted({re.split("[ -]", spelling)[0] for spelling in SPELLINGS})
KEYWORD = re.compile(
    rb"(%s)(?![^\s:+\\-])" % "|".join(SPELLINGS).replace(".", r"\.").replace(" ", r"[ \t]+").encode(), re.I
)
# Gurobi's level of laziness. With more on its line, the number would be a coefficient.
LAZY_LEVEL = re.compile(rb"[ \t]+([-+]?[\d.]+)(?=[ \t]*(\\|\n|$))")
MULTIPLE_OBJECTIVES = re.compile(rb"[ \t]+multi-objectives?\b", re.I)


@dataclass(frozen=True)
class Piece:
    """Some tokens of a section. Its first piece `opens` it, and is empty."""

    section: Section
    header: Words
    opens: bool
    tokens: Tokens
    words: Words


def read_pieces(path: FilePath, columns: NameIndex) -> Iterator[Piece]:
    """All tokens up to End. The caller adds each piece's names to `columns` before it takes the next."""
    return _Cutter(columns).pieces(path)


class _Cutter:
    def __init__(self, columns: NameIndex) -> None:
        self.columns = columns
        self.section: Section | None = None
        self.header: Words
        self.after_operator = False

    def pieces(self, path: FilePath) -> Iterator[Piece]:
        for chunk in read_chunks(path):
            tokens, words = split_tokens(chunk)
            possible = np.flatnonzero(tokens.marked(OPENS_LINE) & np.isin(tokens.kinds, [NAME, LABEL]))
            done = 0
            for at in possible[words[possible].keywords(FIRST_WORDS) >= 0].tolist():
                yield from self._body(tokens[done:at], words[done:at])
                done = at + self._open(tokens[at:], words[at:])
                if done > at and self.section:
                    yield Piece(self.section, self.header, True, tokens[:0], words[:0])
            yield from self._body(tokens[done:], words[done:])
        if self.section is not Section.END:
            raise chunk.error_at_end("the file ends without End: is it cut short?")

    def _body(self, tokens: Tokens, words: Words) -> Iterator[Piece]:
        if not len(tokens):
            return
        if self.section is None:
            raise words.error(0, "expected Minimize or Maximize, not {}")
        if self.section is Section.END:
            # Notes may follow, but no part of the model may be dropped.
            words.refuse(np.isin(tokens.kinds, (AT_MOST, AT_LEAST)), "a relation {} comes after End")
            return
        self.after_operator = bool(tokens.kinds[-1] == SIGN or is_relation(tokens.kinds[-1:])[0])
        yield Piece(self.section, self.header, False, tokens, words)

    def _open(self, tokens: Tokens, words: Words) -> int:
        """Opens the section whose keyword comes first, and counts the keyword's tokens: 0 if it is a name."""
        match = KEYWORD.match(words.chunk.text, int(words.begins[0]))
        if not match:
            return 0
        section = SPELLINGS[" ".join(match[1].decode().lower().split())]
        count = int(np.searchsorted(words.begins[:2], match.end()))
        if self.section is Section.END:
            if len(tokens) == count or tokens.marked(OPENS_LINE)[count]:
                raise words.error(0, "the keyword {} comes after End")
            return 0
        if (section in OBJECTIVES) != (self.section is None):
            return 0
        if section in OBJECTIVES and MULTIPLE_OBJECTIVES.match(words.chunk.text, match.end()):
            raise words.error(0, "multiple objectives are not supported")
        if self.section and count == 1 and self._is_name(section, tokens[:2], words[:1]):
            return 0
        # Otherwise an objective that is just a column called "gen" would be lost.
        if section is Section.CONSTRAINTS and self.section not in OBJECTIVES:
            raise self.header.error(0, "{} is a keyword, and Subject To must directly follow the objective")
        self.section, self.header = section, Words(words.chunk, words.begins[:1], np.array([match.end()]))
        levelled = section is Section.LAZY_CONSTRAINTS and LAZY_LEVEL.match(words.chunk.text, match.end())
        if levelled and levelled[1] not in (b"1", b"2", b"3"):
            raise self.header.error(0, "the level after {} must be 1, 2 or 3")
        return count + bool(levelled)

    def _is_name(self, section: Section, tokens: Tokens, word: Words) -> bool:
        alone = len(tokens) == 1 or tokens.marked(OPENS_LINE)[1]
        known = self.columns.find(word)[0] >= 0
        if self.after_operator and section is not Section.END:
            return True
        if section is Section.CONSTRAINTS:
            return self.section not in OBJECTIVES or bool(tokens.kinds[0] == LABEL and not alone)
        if tokens.kinds[0] == LABEL:
            return True
        if not alone:
            return bool(known or tokens.marked(HAS_SIGN)[1] or is_relation(tokens.kinds)[1])
        if section is Section.END:
            return len(tokens) > 1 and (bool(known) or self.after_operator)
        if not known:
            return False
        # Writers put a keyword at the margin, but some put the names of a list there too.
        if not word.at_margin()[0]:
            return True
        if self.section in (Section.INTEGERS, Section.BINARIES, Section.SEMICONTINUOUS):
            raise word.error(0, "{} could be a keyword or the column of that name; rename the column")
        return False

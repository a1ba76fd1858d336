"""Cuts an MPS or SMPS file into sections, and their lines into fields."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import TypeAlias, TypeVar

import numpy as np

from brickwork.formats.decoding import FilePath, LineError, read_chunks
from brickwork.formats.lines import Lines, split_lines
from brickwork.formats.words import Words
from brickwork.model.arrays import Flags, Ints

Read = TypeVar("Read")
# Which of some words are names, given their positions in their lines.
AreNames: TypeAlias = Callable[[Words, Ints], Flags]

# Where fixed MPS puts its three names, counted from 0.
NAME_FIELDS = ((4, 12), (14, 22), (39, 47))
# These open a file, and any words may follow them.
TITLES = ("NAME", "TIME", "STOCH")
# The lines of these sections are single words.
ONE_WORD_SECTIONS = ("OBJSENSE", "OBJSENCE", "OBJNAME")


@dataclass(frozen=True)
class Batch:
    """Some lines of a section. Its first batch `opens` it, and is empty."""

    section: str
    header: Lines
    opens: bool
    lines: Lines

    def options(self) -> list[str]:
        """The words after the section's keyword, up to a comment."""
        words = self.header.whole().spelling(0).split()[1:]
        if self.section == "OBJNAME":
            return words
        return list(takewhile(lambda word: not word.startswith("$"), words))

    def error(self, cause: str) -> LineError:
        """An error on the header's line. `{}` stands for its keyword."""
        return self.header.field(0).error(0, cause)


def in_either_layout(path: FilePath, read: Callable[[bool], Read]) -> Read:
    """Calls `read(fixed)`. Only names with spaces need the fixed layout, and those fail in the free one."""
    try:
        return read(False)
    except LineError as error:
        if not os.path.isfile(path):
            raise
        free_error = error.with_traceback(None)
    try:
        return read(True)
    except LineError as fixed_error:
        raise (fixed_error if fixed_error.line > free_error.line else free_error) from None


def read_batches(
    path: FilePath,
    keywords: Sequence[str],
    fixed: bool,
    are_names: AreNames,
    on_comments: Callable[[Lines], None] | None = None,
) -> Iterator[Batch]:
    """All lines up to ENDATA.

    `are_names` is asked about words that begin with `$`, once all earlier batches have been taken.
    `on_comments` gets the comments that come before the first section.
    """
    keywords = [*keywords, "ENDATA"]
    section, header = "", None
    for chunk in read_chunks(path):
        lines = split_lines(chunk)
        comments = lines[:0]
        if b"*" in chunk.text:
            is_comment = _comments(lines)
            comments, lines = lines[is_comment], lines[~is_comment]
        if on_comments and not header:
            on_comments(comments[comments.margins < lines.margins[0]] if len(lines) else comments)
        if dollars := b"$" in chunk.text:
            lines = _without_remarks(lines, keywords)
        heads, which = _headers(lines, keywords)
        for start, stop, keyword in zip([-1, *heads], [*heads, len(lines)], [-1, *which], strict=True):
            if section == "ENDATA":
                if start >= 0:
                    _refuse_late_section(lines[start : start + 1])
                continue
            if start >= 0:
                section, header = keywords[keyword], lines[start : start + 1]
            body = lines[start + 1 : stop]
            if section == "ENDATA":
                continue
            _refuse_strays(body, section, keywords[0])
            if header and start >= 0:
                yield Batch(section, header, True, body[:0])
            if header and len(body):
                body = _fixed_fields(body) if fixed else body
                yield Batch(section, header, False, _without_notes(body, are_names) if dollars else body)
    if section != "ENDATA":
        raise chunk.error_at_end("the file ends without ENDATA: is it cut short?")


def _comments(lines: Lines) -> Flags:
    """An indented line can start with a name such as *1."""
    first = lines.field(0)
    comments: Flags = (first.initials() == ord("*")) & (~lines.indented() | (first.ends - first.begins == 1))
    return comments


def _without_remarks(lines: Lines, keywords: Sequence[str]) -> Lines:
    """A lone dollar sign ends its line, unless it stands where a name does."""
    line, position = lines.fields()
    number = lines.firsts[line] + position
    lone = lines.words[number].keywords(["$"]) == 0
    like_data = np.isin(lines.counts, (3, 5)) & ~np.isnan(lines.field(lines.counts - 1).numbers_or_nan())
    after_keyword = (lines.field(0).keywords([*keywords, "MIN", "MAX"]) >= 0) & ~like_data
    may_open = np.select([position == 0, position == 1], [~like_data[line], after_keyword[line]], True)
    openers = np.zeros(len(lines.words), bool)
    openers[number] = lone & may_open
    return lines.cut_at(openers)


def _without_notes(lines: Lines, are_names: AreNames) -> Lines:
    """After the second field, `$note` ends its line as it does for CPLEX, unless it is a name."""
    line, position = lines.fields()
    number = lines.firsts[line] + position
    possible = (position >= 2) & (lines.words[number].initials() == ord("$"))
    openers = np.zeros(len(lines.words), bool)
    openers[number[possible]] = ~are_names(lines.words[number[possible]], position[possible])
    return lines.cut_at(openers)


def _refuse_late_section(header: Lines) -> None:
    """Notes may follow ENDATA, but so does the quadratic part of some models, which must not be dropped."""
    is_note = header.counts > 2
    is_note |= header.field(0).keywords([*TITLES, "ENDATA"]) >= 0
    is_note |= ~np.isnan(header.field(header.counts - 1).numbers_or_nan())
    header.refuse(~is_note, "the section {} comes after ENDATA")


def _headers(lines: Lines, keywords: Sequence[str]) -> tuple[list[int], list[int]]:
    """Free MPS need not indent its data, and "RHS" is a common name: such a line ends in a number."""
    indented = lines.indented()
    heads = np.flatnonzero(~indented | (lines.counts <= 2))
    which = lines[heads].field(0).keywords(keywords)
    heads, which = heads[which >= 0], which[which >= 0]
    found = lines[heads]
    is_data = ~np.isnan(found.field(found.counts - 1).numbers_or_nan())
    is_data &= indented[heads] | (found.counts > 2)
    is_data &= (found.field(0).keywords([*TITLES, "CSECTION"]) < 0) | indented[heads]
    return heads[~is_data].tolist(), which[~is_data].tolist()


def _refuse_strays(lines: Lines, section: str, title: str) -> None:
    if not len(lines):
        return
    if not section or section in TITLES:
        expected = "the keyword of a section" if section else f"a section such as {title}"
        raise lines.whole().error(0, f"expected {expected}, not {{}}")
    if section not in ONE_WORD_SECTIONS and (single := lines.counts == 1).any():
        lines.refuse(single & ~lines.indented(), "unknown section {}")


def _fixed_fields(lines: Lines) -> Lines:
    """With the words that share one of the name fields joined."""
    if not len(lines):
        return lines
    line, position = lines.fields()
    number = lines.firsts[line] + position
    words = lines.words[number]
    characters = _characters_before(words.chunk.text)
    margins = characters[lines.margins[line]]
    begins, ends = characters[words.begins] - margins, characters[words.ends] - margins
    continuing = np.zeros(len(lines.words), bool)
    for start, stop in NAME_FIELDS:
        continuing[number] |= (position > 0) & (np.roll(begins, 1) >= start) & (ends <= stop)
    return lines.joined(continuing)


def _characters_before(text: bytes) -> Ints:
    opens_character = (np.frombuffer(text, np.uint8) & 0xC0) != 0x80
    return np.concatenate([[0], np.cumsum(opens_character)])

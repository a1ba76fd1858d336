"""Cuts an MPS or SMPS file into sections, and their lines into fields."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from brickwork.formats.decoding import FilePath, LineError, read_chunks
from brickwork.formats.lines import Lines, split_lines
from brickwork.model.arrays import Flags, Ints

Read = TypeVar("Read")

# Where fixed MPS puts its three names, counted from 0.
NAME_FIELDS = ((4, 12), (14, 22), (39, 47))
# These open a file, and any words may follow them.
TITLES = ("NAME", "TIME", "STOCH")
# The lines of these sections are single words.
ONE_WORD_SECTIONS = ("OBJSENSE", "OBJSENCE", "OBJNAME")


@dataclass(frozen=True)
class Batch:
    """Some lines of a section. Its first batch `opens` it, and may be empty."""

    section: str
    header: Lines
    opens: bool
    lines: Lines

    def options(self) -> list[str]:
        """The words after the section's keyword."""
        return self.header.whole().spelling(0).split()[1:]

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
    path: FilePath, keywords: Sequence[str], fixed: bool, on_comments: Callable[[Lines], None] | None = None
) -> Iterator[Batch]:
    """All lines up to ENDATA. `on_comments` gets the comments that come before the first section."""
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
        if b"$" in chunk.text:
            lines = _without_remarks(lines)
        heads, which = _headers(lines, keywords)
        for start, stop, keyword in zip([-1, *heads], [*heads, len(lines)], [-1, *which], strict=True):
            if section == "ENDATA" and start >= 0:
                raise lines[start:].whole().error(0, "{} comes after ENDATA")
            if start >= 0:
                section, header = keywords[keyword], lines[start : start + 1]
            body = lines[start + 1 : stop]
            _refuse_strays(body, section, keywords[0])
            if header and section != "ENDATA" and (start >= 0 or len(body)):
                yield Batch(section, header, start >= 0, _fixed_fields(body) if fixed else body)
    if section != "ENDATA":
        raise chunk.error_at_end("the file ends without ENDATA: is it cut short?")


def _comments(lines: Lines) -> Flags:
    """An indented line can start with a name such as *1."""
    first = lines.field(0)
    comments: Flags = (first.initials() == ord("*")) & (~lines.indented() | (first.ends - first.begins == 1))
    return comments


def _without_remarks(lines: Lines) -> Lines:
    """A lone dollar sign after the second field ends its line."""
    line, position = lines.fields()
    later = (lines.firsts[line] + position)[position >= 2]
    openers = np.zeros(len(lines.words), bool)
    openers[later] = lines.words[later].keywords(["$"]) == 0
    return lines.cut_at(openers)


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
    if section == "ENDATA":
        raise lines.whole().error(0, "{} comes after ENDATA")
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

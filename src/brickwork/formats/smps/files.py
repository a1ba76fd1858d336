"""Finds the three files of an SMPS model."""

import os
from pathlib import Path
from typing import NamedTuple

from brickwork.formats.decoding import FilePath, read_whole, split_suffix, unreadable
from brickwork.formats.lines import split_lines
from brickwork.model.errors import InputError

LISTING = ".smps"
# The endings of each file, in order of preference. An .mps file is a core only when a sibling asks for one.
ENDINGS = {"core": (".cor", ".core", ".mps"), "time": (".tim", ".time"), "stoch": (".sto", ".stoch", ".stoc")}
ROLES = {ending: role for role, endings in ENDINGS.items() for ending in endings}
SMPS_SUFFIXES = {LISTING, *ROLES} - {".mps"}


class SmpsFiles(NamedTuple):
    core: Path
    time: Path
    stoch: Path


def find_files(path: FilePath) -> SmpsFiles:
    """From a listing, or from any one of three files that share a stem."""
    given = Path(path)
    stem, suffix = split_suffix(given)
    if suffix == LISTING:
        return _listed(given)
    try:
        given.stat()
    except OSError as error:
        raise unreadable(path, error) from None
    return SmpsFiles(*(given if ROLES[suffix] == role else _sibling(given, stem, role) for role in ENDINGS))


def _sibling(given: Path, stem: str, role: str) -> Path:
    for ending in ENDINGS[role]:
        for spelling in (ending, ending.upper()):
            for zipped in ("", ".gz", ".GZ"):
                if os.path.exists(sibling := given.with_name(stem + spelling + zipped)):
                    return sibling
    raise InputError(
        f"{given}: the {role} file of this SMPS model, {stem}{ENDINGS[role][0]}, is not beside it"
    )


def _listed(listing: Path) -> SmpsFiles:
    """One name on each line: in any order if the endings tell them apart, and otherwise core, time, stoch."""
    chunk = read_whole(listing)
    lines = split_lines(chunk)
    names = lines[(lines.field(0).initials() != ord("*")) & (lines.field(0).initials() != ord("#"))].whole()
    if len(names) != len(ENDINGS):
        raise chunk.error_at_end(
            f"expected the names of a core, a time and a stoch file, not {len(names)} lines"
        )
    paths = [listing.parent / names.spelling(line).strip('"') for line in range(len(names))]
    by_role = {ROLES.get(split_suffix(path)[1], ""): path for path in paths}
    return SmpsFiles(**by_role) if by_role.keys() == ENDINGS.keys() else SmpsFiles(*paths)

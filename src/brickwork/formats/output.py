"""Writes a file so that it is either whole or as it was."""

import gzip
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from brickwork.model.errors import InputError

STANDARD_STREAMS = (1, 2)
# The quickest level: the others take several times as long, for a file that is a little smaller.
GZIP_LEVEL = 1


@contextmanager
def written_whole(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that replaces `path` when the block ends without an error.

    An existing file keeps its mode, and a link keeps pointing to it. Devices, pipes and the process's
    own standard output are written directly.
    """
    try:
        with _opened(Path(path)) as file:
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be written: {error.strerror or error}") from None


@contextmanager
def compressed_as_named(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """`written_whole`, through gzip if the name ends in `.gz`."""
    with written_whole(path) as file:
        if is_gzip(path):
            with gzip.GzipFile("", "wb", GZIP_LEVEL, file, mtime=0) as packed:
                yield cast(BinaryIO, packed)
        else:
            yield file


def is_gzip(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).lower().endswith(".gz")


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    try:
        existing = path.stat()
    except FileNotFoundError:
        existing = None
    if existing and (stream := _standard_stream(existing)):
        # Redirected output is a regular file, which opening again would truncate.
        with open(stream, "wb", closefd=False) as file:
            yield file
    elif existing and not stat.S_ISREG(existing.st_mode):
        with path.open("wb") as file:
            yield file
    else:
        with _replacing(path.resolve(), existing) as file:
            yield file


def _standard_stream(target: os.stat_result) -> int | None:
    for stream in STANDARD_STREAMS:
        try:
            if os.path.samestat(target, os.fstat(stream)):
                return stream
        except OSError:
            continue
    return None


@contextmanager
def _replacing(path: Path, existing: os.stat_result | None) -> Iterator[BinaryIO]:
    # Renaming would get round a file's write protection.
    if existing and not os.access(path, os.W_OK):
        raise PermissionError("Permission denied")
    draft = path.with_name(f".brickwork-{secrets.token_hex(6)}.tmp")
    file = draft.open("xb")
    try:
        with file:
            if existing:
                draft.chmod(stat.S_IMODE(existing.st_mode))
            yield file
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)

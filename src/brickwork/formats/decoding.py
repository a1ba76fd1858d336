"""Turns a file, however it was saved, into chunks of whole UTF-8 lines."""

import codecs
import gzip
import os
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from io import BufferedReader
from typing import TypeAlias

import numpy as np

from brickwork.formats.limits import LONGEST_LINE, check_expansion, check_size
from brickwork.model.arrays import Ints
from brickwork.model.errors import InputError
from brickwork.model.keys import PLAIN_FORMS

FilePath: TypeAlias = str | os.PathLike[str]

# Large enough to hide the cost of a NumPy call, and small enough for a chunk's arrays to stay in cache.
CHUNK_BYTES = 1 << 19

GZIP_MAGIC = b"\x1f\x8b"
OTHER_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh9": "bzip2", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}
# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")

# A byte that is not UTF-8 is read as Windows-1252, which agrees with Latin-1 on all letters.
LEGACY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


class LineError(InputError):
    """Bad input on a known line of a file."""

    line = 0


def line_error(path: FilePath, line: int, cause: str) -> LineError:
    error = LineError(f"{os.fspath(path)}:{line}: {cause}")
    error.line = line
    return error


def unreadable(path: FilePath, error: OSError) -> InputError:
    return InputError(f"{os.fspath(path)}: cannot be read: {error.strerror or error}")


@contextmanager
def naming_file(path: FilePath) -> Iterator[None]:
    """Puts the file's name before an error that concerns no one line."""
    try:
        yield
    except LineError:
        raise
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def split_suffix(path: FilePath) -> tuple[str, str]:
    """A file's stem and its ending in lower case, both without `.gz`."""
    name = os.path.basename(path)
    stem, suffix = os.path.splitext(name[:-3] if name.lower().endswith(".gz") else name)
    return stem, suffix.lower()


@dataclass(frozen=True)
class Chunk:
    """Whole lines of a file. Only the file's last line can lack its line feed."""

    path: FilePath
    text: bytes
    first_line: int

    @cached_property
    def line_feeds(self) -> Ints:
        return np.flatnonzero(np.frombuffer(self.text, np.uint8) == ord("\n"))

    def line_at(self, offset: int) -> int:
        return self.first_line + self.text.count(b"\n", 0, offset)

    def error(self, offset: int, cause: str) -> LineError:
        if self.text.find(b"\n", offset) < 0:
            cause += " (the file ends within this line: is it cut short?)"
        return line_error(self.path, self.line_at(offset), cause)

    def error_at_end(self, cause: str) -> LineError:
        return line_error(self.path, self.line_at(len(self.text) - 1), cause)


def read_chunks(path: FilePath) -> Generator[Chunk, None, None]:
    """At least one chunk of a text file, which may be gzipped."""
    name, line, empty = os.fspath(path), 1, True
    try:
        with open(path, "rb") as raw:
            for lines in _whole_lines(_narrow_blocks(name, _blocks(name, raw))):
                if len(lines) > LONGEST_LINE + CHUNK_BYTES:
                    raise line_error(path, line, f"the line is over the limit of {LONGEST_LINE >> 20} MiB")
                chunk = Chunk(path, lines if lines.isascii() else _plain_utf8(lines), line)
                if (zero := chunk.text.find(b"\0")) >= 0:
                    raise line_error(path, chunk.line_at(zero), "a zero byte: this is not a text file")
                yield chunk
                line, empty = chunk.line_at(len(chunk.text)), False
    except EOFError:
        raise line_error(path, line, "the gzip data ends early: the file is cut short") from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise line_error(path, line, f"the gzip data is damaged ({error})") from None
    except UnicodeDecodeError as error:
        raise line_error(path, line, f"the {error.encoding} text is damaged ({error.reason})") from None
    except OSError as error:
        raise unreadable(path, error) from None
    if empty:
        raise InputError(f"{name}: the file is empty")


def read_whole(path: FilePath) -> Chunk:
    return Chunk(path, b"".join(chunk.text for chunk in read_chunks(path)), 1)


def read_bytes(path: FilePath) -> bytes:
    """A file as it is stored."""
    try:
        with open(path, "rb") as file:
            check_size(os.fspath(path), os.fstat(file.fileno()).st_size)
            blocks: list[bytes] = []
            while block := file.read(CHUNK_BYTES):  # a pipe does not tell its size
                blocks.append(block)
                check_size(os.fspath(path), len(blocks) * CHUNK_BYTES)
    except OSError as error:
        raise unreadable(path, error) from None
    return b"".join(blocks)


def _blocks(name: str, raw: BufferedReader) -> Iterator[bytes]:
    """The file's bytes, unzipped, as long as they stay within the limits."""
    stored = os.fstat(raw.fileno()).st_size
    zipped = raw.peek(2).startswith(GZIP_MAGIC)
    file = gzip.GzipFile(fileobj=raw) if zipped else raw
    size = 0
    while block := file.read(max(CHUNK_BYTES, 8)):
        size += len(block)
        check_size(name, max(size, stored))
        if zipped and raw.seekable():
            check_expansion(name, size, raw.tell(), "if it is what you meant to read, unpack it first")
        yield block


def _narrow_blocks(name: str, blocks: Iterator[bytes]) -> Iterator[bytes]:
    """The same blocks, with UTF-16 and UTF-32 turned into UTF-8."""
    block = next(blocks, b"")
    for magic, archive in OTHER_ARCHIVES.items():
        if block.startswith(magic):
            raise InputError(f"{name}: this is a {archive} archive; unpack it, or use gzip")
    encoding = _wide_encoding(block)
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    while block:
        yield decoder.decode(block).encode() if decoder else block
        block = next(blocks, b"")
    if decoder:
        decoder.decode(b"", final=True)


def _wide_encoding(start: bytes) -> str | None:
    """Known by a byte-order mark, or by the zeros in a first character that is ASCII."""
    for encoding in WIDE_ENCODINGS:
        first = start[: len(" ".encode(encoding))].decode(encoding, "replace")
        if first == "\ufeff" or "\t" <= first <= "~":
            return encoding
    return None


def _whole_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    pending: list[bytes | memoryview] = []
    after_return, length = False, 0
    for block in filter(None, blocks):
        rest = block.removeprefix(b"\n") if after_return else block
        after_return = block.endswith(b"\r")
        if b"\r" in rest:
            rest = rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if cut := rest.rfind(b"\n") + 1:
            yield b"".join([*pending, memoryview(rest)[:cut]])
            pending, length = [], 0
        pending.append(rest[cut:])
        length += len(rest) - cut
        # The caller refuses both, and the line's end may never come.
        if length > LONGEST_LINE + CHUNK_BYTES or b"\0" in rest[cut:]:
            break
    if last := b"".join(pending):
        yield last


def _plain_utf8(lines: bytes) -> bytes:
    try:
        text = lines.decode()
    except UnicodeDecodeError:
        text = lines.decode(errors="surrogateescape").translate(LEGACY_BYTES)
    for lookalike, plain in PLAIN_FORMS.items():
        text = text.replace(lookalike, plain)
    return text.encode()

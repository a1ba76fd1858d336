"""Reads a table's text in a named encoding, and notices when one must be named."""

import codecs
import os
import re
from pathlib import Path

from brickwork.formats.decoding import GZIP_MAGIC, Chunk, FilePath, line_error, read_bytes, read_whole
from brickwork.model.errors import InputError

# Western words have an accent here and there. Four characters beyond ASCII in a row, with a byte among them
# that is not UTF-8, are a word of another script. No-break spaces do not count.
OTHER_SCRIPT = re.compile("(?=.{0,3}[\udc80-\udcff])[^\0-\x7f\udca0]{4}")
STRAY_BYTE = re.compile("[\udc80-\udcff]")
SEARCHED_BYTES = 1 << 22


def read_encoded(path: FilePath, encoding: str | None) -> Chunk:
    """Without an `encoding`: Unicode, or Windows-1252 where the text looks like it."""
    if encoding is not None:
        return _decoded(path, encoding)
    chunk = read_whole(path)
    if not chunk.text.isascii() and Path(path).is_file():
        with open(path, "rb") as file:
            start = file.read(SEARCHED_BYTES)
        if b"\0" not in start and not start.startswith(GZIP_MAGIC):
            text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(start)
            if STRAY_BYTE.search(text) and (found := OTHER_SCRIPT.search(text)):
                cause = "the text is neither Unicode nor Western; name its code page, as in --encoding cp1251"
                raise line_error(path, text.count("\n", 0, found.start()) + 1, cause)
    return chunk


def _decoded(path: FilePath, encoding: str) -> Chunk:
    content = read_bytes(path)
    if content.startswith(GZIP_MAGIC):
        raise InputError(f"{os.fspath(path)}: unpack the file to read it as {encoding}")
    try:
        text = content.decode(encoding).removeprefix("\ufeff").encode()
    except LookupError:
        raise InputError(f"{encoding!r} is not the name of a text encoding") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise line_error(path, line, f"this is not {encoding} text") from None
    return Chunk(path, text.replace(b"\r\n", b"\n").replace(b"\r", b"\n"), 1)

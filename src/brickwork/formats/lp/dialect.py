"""Recognises the files of lp_solve, which end in `.lp` too."""

import os
import re
from contextlib import closing

from brickwork.formats.decoding import Chunk, FilePath, read_chunks

SEARCHED_BYTES = 1 << 22
STATEMENT_END = re.compile(rb"^[^\\\n]*;[ \t]*(?://.*|/\*.*)?$", re.M)
OWN_KEYWORD = re.compile(rb"^[ \t]*(subject[ \t]+to|such[ \t]+that|s\.?t\.?|end)[ \t]*$", re.I | re.M)


def refuse_lp_solve(path: FilePath) -> None:
    """For a file that could not be read: its statements end in semicolons, and it has no sections."""
    if not os.path.isfile(path):
        return
    text = b""
    with closing(read_chunks(path)) as chunks:
        while len(text) < SEARCHED_BYTES and (chunk := next(chunks, None)):
            text += chunk.text
    if (found := STATEMENT_END.search(text)) and not OWN_KEYWORD.search(text):
        cause = "this is the LP dialect of lp_solve, which is not supported; convert it to MPS"
        raise Chunk(path, text + b"\n", 1).error(
            found.start(), f"{cause} with lp_solve -parse -wfmps"
        ) from None

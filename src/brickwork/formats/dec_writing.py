"""Writes the `.dec` files that SCIP and GCG read."""

from collections.abc import Iterator

import numpy as np

from brickwork.formats.decoding import FilePath
from brickwork.formats.name_index import packed
from brickwork.formats.output import written_whole
from brickwork.model.arrays import Ints
from brickwork.model.program import Program


def write_dec(path: FilePath, program: Program, row_blocks: Ints) -> None:
    """`row_blocks` holds each row's block, or -1 for a linking row. Blocks without rows are not listed."""
    with written_whole(path) as file:
        file.writelines(_sections(program, row_blocks))


def _sections(program: Program, row_blocks: Ints) -> Iterator[bytes]:
    names = packed(program.row_names)
    # Other solvers drop a row that has no limits as they read the model, and then miss its name.
    listed = np.flatnonzero(np.isfinite(program.row_lower) | np.isfinite(program.row_upper))
    rows = listed[np.argsort(row_blocks[listed], kind="stable")]
    blocks, firsts = np.unique(row_blocks[rows], return_index=True)
    begins, ends = names.starts[rows].tolist(), names.starts[rows + 1].tolist()

    def lines(first: int, last: int) -> bytes:
        return b"".join([names.text[begins[row] : ends[row]] + b"\n" for row in range(first, last)])

    edges = [*firsts[blocks >= 0].tolist(), len(rows)]
    yield b"NBLOCKS\n%d\n" % (len(edges) - 1)
    for block in range(1, len(edges)):
        yield b"BLOCK %d\n" % block + lines(edges[block - 1], edges[block])
    yield b"MASTERCONSS\n" + lines(0, edges[0])

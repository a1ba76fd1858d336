"""Reads a model file of any format."""

from brickwork.formats.decoding import FilePath
from brickwork.formats.mps.reader import read_mps
from brickwork.model.program import Program


def read(path: FilePath) -> Program:
    """Read a model from an MPS file, which may be gzipped."""
    return read_mps(path).program

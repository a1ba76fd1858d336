"""Reads a model file of any format."""

import os
import re
from contextlib import closing, suppress
from pathlib import Path

from brickwork.formats.decoding import FilePath, read_chunks, split_suffix
from brickwork.formats.lp.reader import read_lp
from brickwork.formats.mps.reader import read_mps
from brickwork.formats.smps.files import SMPS_SUFFIXES, find_files
from brickwork.formats.smps.reader import read_smps
from brickwork.model.arguments import whole_number
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.stochastic import StochasticProgram

LP_START = re.compile(rb"\s*(\\|/[*/]|min|max)", re.I)


def read(path: FilePath, sample: int | None = None, seed: int = 0) -> Program | StochasticProgram:
    """Read a model from a file, which may be gzipped.

    Parameters
    ----------
    path
        An `.mps` file (fixed or free), an `.lp` file, or an SMPS model: a `.smps` listing, or any one of
        the `.cor`, `.tim` and `.sto` files that share a stem. A file with another ending is read as LP if
        it starts like one, and otherwise as MPS.
    sample
        Draw this many scenarios from an SMPS model's distribution, which may be continuous or have any number
        of outcomes. `solve` then also estimates the true cost of its first stage.
    seed
        For that sample.

    Returns
    -------
    A `Program`, or for SMPS a `StochasticProgram`.

    Raises
    ------
    InputError
        With the file, the line and the cause, if anything in the file cannot be read or is not supported.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read takes the path of a file, not {type(path).__name__}")
    suffix = split_suffix(path)[1]
    seed = whole_number(seed, "the seed", 0)
    if suffix in SMPS_SUFFIXES:
        return read_smps(path, None if sample is None else whole_number(sample, "the sample", 1), seed)
    if sample is not None:
        raise InputError(f"{os.fspath(path)}: only an SMPS model has a distribution to sample")
    if suffix == ".lp" or (suffix != ".mps" and _starts_like_lp(path)):
        return read_lp(path)
    return read_mps(path, core=False).program


def model_files(path: FilePath) -> list[Path]:
    """The files that `read` would open."""
    if split_suffix(path)[1] in SMPS_SUFFIXES:
        # Reading the model reports it.
        with suppress(InputError):
            return list(dict.fromkeys([Path(path), *find_files(path)]))
    return [Path(path)]


def _starts_like_lp(path: FilePath) -> bool:
    # A pipe can be read only once.
    if not os.path.isfile(path):
        return False
    with closing(read_chunks(path)) as chunks:
        return bool(LP_START.match(next(chunks).text))

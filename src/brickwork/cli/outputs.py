"""Refuses, before any work is done, output files that would be lost or would destroy something."""

import os
from collections.abc import Iterable
from pathlib import Path

from brickwork.model.errors import InputError


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | os.PathLike[str] | None]) -> None:
    """Each output must be writable, and be neither an input nor another output. `None` is skipped."""
    taken = [(Path(path), "it is an input") for path in inputs if path is not None]
    for output in outputs:
        if output is None:
            continue
        if not output:
            raise InputError("the name of an output file is empty")
        if output == "-":
            raise InputError("-: this is not read as standard output; write /dev/stdout, or ./- for a file")
        try:
            cause = _obstacle(output, taken)
        except (OSError, RuntimeError) as error:  # a loop of links is a RuntimeError before Python 3.13
            cause = getattr(error, "strerror", None) or str(error)
        if cause:
            raise InputError(f"{output}: cannot be written: {cause}")
        taken.append((Path(output), "it is named for two outputs"))


def _obstacle(output: str, taken: list[tuple[Path, str]]) -> str:
    path = Path(output)
    if path.is_dir() or output.endswith(os.sep):
        return "it is a folder"
    if path.exists() and not path.is_file():
        return ""  # a device or a pipe holds nothing to lose
    for other, cause in taken:
        if path.samefile(other) if path.exists() and other.exists() else path.resolve() == other.resolve():
            return cause
    folder = path.resolve().parent
    if not folder.is_dir():
        return f"there is no folder {folder if path.is_symlink() else path.parent}"
    if not os.access(folder, os.W_OK | os.X_OK) or (path.exists() and not os.access(path, os.W_OK)):
        return "Permission denied"
    return ""

"""Writes figures, and says early when one cannot be written."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from brickwork.formats.output import written_whole
from brickwork.model.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The formats that Matplotlib writes without other programs.
FORMATS = ("png", "pdf", "svg", "jpg", "jpeg", "webp", "eps", "tif", "tiff")
# Sharp on a screen, and a file of well under a megabyte.
DOTS_PER_INCH = 150


def check_figure_file(path: str | os.PathLike[str]) -> None:
    """Refuse a file name of no known format, or any if Matplotlib is missing."""
    if _format(path) not in FORMATS:
        raise InputError(f"{os.fspath(path)}: the name of a plot must end in .{', .'.join(FORMATS)}")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError("plots need Matplotlib: pip install matplotlib") from None


def save_figure(figure: "Figure", path: str | os.PathLike[str]) -> None:
    with written_whole(path) as file:
        figure.savefig(file, format=_format(path), dpi=DOTS_PER_INCH)


def _format(path: str | os.PathLike[str]) -> str:
    return Path(path).suffix[1:].lower()

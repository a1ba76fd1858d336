"""What the scripts that draw the docs' figures share."""

import argparse
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#777777"


def save_figures(description: str | None, figures: dict[str, Callable[[], Figure]]) -> None:
    """Draw each figure into its file in the folder `--out`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "docs" / "images")
    folder = parser.parse_args().out
    folder.mkdir(parents=True, exist_ok=True)
    for name, draw in figures.items():
        draw().savefig(folder / name, dpi=120)

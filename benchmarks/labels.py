"""Label normally spread points, beside textalloc: `python -m benchmarks.labels [--points N] [--seed N]`."""

import argparse
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from time import perf_counter

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray

from brickwork import label
from brickwork.plots.labels.layer import Layer

INCHES, FONT_SIZE, MARKER_AREA = (12, 9), 10, 9


def with_textalloc(ax: Axes, x: NDArray, y: NDArray, texts: list[str], **options: bool) -> None:
    import textalloc

    textalloc.allocate(
        ax, x, y, texts, x_scatter=x, y_scatter=y, textsize=FONT_SIZE, draw_all=False, **options
    )


def leaders(ax: Axes) -> NDArray:
    """The lines of either placer, in pixels."""
    ends = [ax.transData.transform(line.get_xydata()) for line in ax.lines]
    for lines in (artist.whole_lines for artist in ax.artists if isinstance(artist, Layer)):
        ends += [lines.get_transform().transform(segment) for segment in lines.get_segments()]
    return shapely.linestrings(np.reshape(ends, (-1, 2, 2)))


def measured(place: Callable[..., object], x: NDArray, y: NDArray) -> str:
    figure = Figure(INCHES)
    canvas, ax = FigureCanvasAgg(figure), figure.add_subplot()
    ax.scatter(x, y, s=MARKER_AREA)
    began = perf_counter()
    place(ax, x, y, [f"point {index}" for index in range(len(x))])
    placed = perf_counter()
    canvas.draw()
    drawn = perf_counter()
    boxes = [shapely.box(*text.get_window_extent().extents) for text in ax.texts if text.get_visible()]
    tree, points = shapely.STRtree(boxes), shapely.points(ax.transData.transform(np.column_stack([x, y])))
    overlaps = (tree.query(boxes, "intersects").shape[1] - len(boxes)) // 2
    covered = tree.query(points, "intersects").shape[1]
    # Without a pixel's margin, a line would count as passing through the label at which it ends.
    through = len(set(shapely.STRtree(shapely.buffer(boxes, -1)).query(leaders(ax), "intersects")[0]))
    return f"{len(boxes)} | {overlaps} | {covered} | {through} | {placed - began:.2f} | {drawn - placed:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    x, y = np.random.default_rng(arguments.seed).normal(size=(2, arguments.points))
    placers: dict[str, Callable[..., object]] = {
        "brickwork": partial(label, fontsize=FONT_SIZE),
        "brickwork, no crossings": partial(label, fontsize=FONT_SIZE, crossings=False),
        "brickwork, no leaders": partial(label, fontsize=FONT_SIZE, leaders=False),
    }
    if find_spec("textalloc"):
        placers["textalloc"] = with_textalloc
        placers["textalloc, no crossings"] = partial(
            with_textalloc, avoid_label_lines_overlap=True, avoid_crossing_label_lines=True
        )
    print(
        "| Placer | Labels | Overlaps | Covered points | Lines through labels | Seconds to place | To draw |"
    )
    print("|---" * 7 + "|")
    for name, place in placers.items():
        measured(place, x[:3], y[:3])  # loads modules and fonts
        print(f"| {name} | {measured(place, x, y)} |", flush=True)


if __name__ == "__main__":
    main()

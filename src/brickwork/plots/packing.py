"""The chosen shapes of a packing, over the rejected ones."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path

from brickwork.model.arrays import Floats
from brickwork.model.packing_result import Packing
from brickwork.model.shapes import Shapes
from brickwork.model.summary import number

# Fill and outline. Blue and grey differ in lightness too, so they part in print and for the colour-blind.
# The blue is translucent, so that a rejected shape shows through the chosen ones that cover it.
CHOSEN, REJECTED = ("#4f9be099", "#0b4f94"), ("#ededed", "#a8a8a8")
# With more shapes, a vector file takes megabytes, so they go into it as an image.
MOST_VECTORS = 20_000
# One path for each shape is slow, and one for all overflows the rasteriser.
SHAPES_PER_PATH = 500
# A picture with sides more unequal than this is stretched, as a timeline should be.
LONGEST_ASPECT = 8
LONG_SIDE_INCHES = 10


def packing_figure(shapes: Shapes, result: Packing) -> Figure:
    boxes, chosen = shapes.boxes, np.zeros(len(shapes), bool)
    chosen[result.chosen] = True
    corners = boxes.reshape(-1, 2) if len(boxes) else np.eye(2)
    width, height = np.ptp(corners / 2, axis=0).tolist()
    to_scale = 0 < max(width, height) <= LONGEST_ASPECT * min(width, height)
    size = np.array([width, height]) / max(width, height) if to_scale else np.array([1, 0.5])
    wide, high = np.maximum(LONG_SIDE_INCHES * size, (6, 2))
    figure = Figure((wide, high + 0.8), layout="constrained")
    ax = figure.add_subplot()
    thickness = float(np.clip(25 / np.sqrt(len(boxes) + 1), 0.1, 1.2))
    raster = len(boxes) > MOST_VECTORS
    _draw(ax, boxes[~chosen], REJECTED, 0.7 * thickness, raster)
    _draw(ax, boxes[chosen], CHOSEN, thickness, raster)
    ax.update_datalim([corners.min(axis=0), corners.max(axis=0)])
    ax.margins(0.02)
    ax.autoscale_view()
    ax.set_aspect("equal" if to_scale else "auto")
    proof = (
        "optimal" if result.bound == result.objective else f"the optimum is at most {number(result.bound)}"
    )
    ax.set_title(f"Weight {number(result.objective)}: {proof}", loc="left")
    keys = [
        Patch(facecolor=fill, edgecolor=outline, label=f"{count:,} {name}")
        for name, count, (fill, outline) in (
            ("chosen", chosen.sum(), CHOSEN),
            ("rejected", (~chosen).sum(), REJECTED),
        )
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)
    return figure


def _draw(ax: Axes, boxes: Floats, colours: tuple[str, str], thickness: float, raster: bool) -> None:
    fill, outline = colours
    flat = (boxes[:, :2] == boxes[:, 2:]).sum(axis=1)
    paths = _paths(boxes[flat == 0])
    # All fills lie under all outlines, so that no shape hides another of its colour.
    layers = [(paths, fill, "none", 0.0), (paths, "none", outline, thickness)]
    layers.append((_paths(boxes[flat == 1]), "none", outline, 2 * thickness))
    for drawn, face, edge, line in layers:
        layer = PathCollection(drawn, facecolors=face, edgecolors=edge, linewidths=line, rasterized=raster)
        ax.add_collection(layer, autolim=False)
    x, y = boxes[flat == 2, :2].T
    ax.plot(x, y, "o", color=outline, markersize=1 + 3 * thickness, mew=0, zorder=1, rasterized=raster)


def _paths(boxes: Floats) -> list[Path]:
    rings = boxes[:, [0, 1, 2, 1, 2, 3, 0, 3, 0, 1]]
    codes = [Path.MOVETO, Path.LINETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY]
    parts = (rings[start : start + SHAPES_PER_PATH] for start in range(0, len(rings), SHAPES_PER_PATH))
    return [Path(part.reshape(-1, 2), np.tile(codes, len(part))) for part in parts]

"""Draw the geometric figures of docs/theory.md: `python -m benchmarks.geometry_figures [--out FOLDER]`."""

from fractions import Fraction
from itertools import product

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from benchmarks.figures import save_figures
from brickwork.model.shapes import checked_shapes
from brickwork.theory.geometry import disjoint_rectangles, extremal_independent_set, extremal_segments
from brickwork.theory.geometry.grid import Grid
from brickwork.theory.geometry.rectangles.good_grid import grid_or_solution
from brickwork.theory.geometry.rectangles.reduction import rectangle_types
from brickwork.theory.geometry.shape import exact_shapes

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")
FAINT = "#b8b8b8"


def grid_with_types() -> Figure:
    """The grid of Lemma 4.3 on random rectangles, and the types of the solution of Theorem 4.1."""
    rng = np.random.default_rng(5)
    count, k, epsilon = 30, len(COLOURS), Fraction(1, 2)
    low, size = rng.uniform(0, (75, 40), (count, 2)), rng.uniform(12, (34, 24), (count, 2))
    boxes, weight = np.hstack([low, low + size]), np.sqrt(size.prod(axis=1))
    chosen = disjoint_rectangles(boxes, weight, k=k, epsilon=epsilon)
    shapes = exact_shapes(checked_shapes(boxes, weight))[0]
    grid = grid_or_solution(shapes, k, epsilon / 2)
    assert isinstance(grid, Grid)
    xs = sorted({boxes[shape.row, 2] for shape in shapes if shape.xmax in grid.xs})
    ys = sorted({boxes[shape.row, 3] for shape in shapes if shape.ymax in grid.ys})

    figure = Figure(figsize=(7.5, 4.9), layout="constrained")
    axes = figure.add_subplot(aspect="equal")

    def draw(row: int, **style: object) -> None:
        axes.add_patch(Rectangle(tuple(low[row]), *size[row], **style))

    for row in range(count):
        draw(row, fill=False, edgecolor=FAINT, linewidth=0.7)
    for x in xs:
        axes.axvline(x, color="black", linewidth=0.7, linestyle=(0, (5, 4)))
    for y in ys:
        axes.axhline(y, color="black", linewidth=0.7, linestyle=(0, (5, 4)))
    axes.scatter(*zip(*product(xs, ys), strict=True), s=12, color="black", zorder=3)
    used = [kind for kind in rectangle_types(shapes, grid) if any(s.row in chosen for s in kind.shapes)]
    for kind, colour in zip(used, COLOURS, strict=False):
        for shape in kind.shapes:
            fill = (colour, 0.3) if shape.row in chosen else "none"
            draw(shape.row, facecolor=fill, edgecolor=colour, linewidth=1.4, zorder=2)
        points = product(xs[kind.span.left : kind.span.right + 1], ys[kind.span.bottom : kind.span.top + 1])
        axes.scatter(*zip(*points, strict=True), s=70, color=colour, edgecolor="white", zorder=4)
    axes.set_title(
        f"{count} rectangles, their grid, and the {len(used)} types of the solution\n"
        "dots: a type's grid points; outlines: rectangles that match it; filled: the one chosen",
        fontsize=10,
    )
    axes.set_axis_off()
    return figure


def extremal_family(k: int = 3) -> Figure:
    """M_k with its k-boxes, its meeting points and its largest independent set."""
    segments, chosen = extremal_segments(k), extremal_independent_set(k)
    figure = Figure(figsize=(5, 5.3), layout="constrained")
    axes = figure.add_subplot(aspect="equal")
    for box in range(k):
        corner = 2 * k * box + 0.5
        axes.add_patch(Rectangle((corner, corner), 2 * k, 2 * k, color="#f1f1f1", linewidth=0))
    ends = segments.reshape(-1, 2, 2)
    axes.add_collection(LineCollection(list(ends), color=FAINT, linewidth=1))
    axes.add_collection(LineCollection(list(ends[chosen]), color=COLOURS[0], linewidth=2.2))
    meeting = np.concatenate([segments[0::4, :2], segments[3::4, :2]])
    axes.scatter(*meeting.T, s=22, color="white", edgecolor="black", zorder=3)
    axes.set_title(
        f"$M_{k}$: {len(segments)} segments, of which at most {len(chosen)} are disjoint (blue)\n"
        f"circles: meeting points; shaded: the {k}-boxes",
        fontsize=10,
    )
    axes.set_axis_off()
    return figure


if __name__ == "__main__":
    save_figures(__doc__, {"grid-types.png": grid_with_types, "extremal-segments.png": extremal_family})

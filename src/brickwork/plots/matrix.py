"""A matrix as given, reordered into its blocks, and a corner of that up close."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, MaxNLocator
from numpy.typing import NDArray

from brickwork.model.arrays import Flags, Ints, Matrix
from brickwork.model.result import Structure
from brickwork.structure.ordering import Ordering

# Cells along each side of a panel. Each is two dots or more, so that a lone linking row shows.
CELLS = 240
# The close-up holds this many blocks, but no more rows or columns than can be told apart.
CLOSE_BLOCKS = 8
# The shade of a cell with a single entry, when others have many.
FAINTEST = 0.3
BLOCK_COLOUR, LINKING_COLOUR = "#1f4e79", "#e8590c"


def matrix_figure(matrix: Matrix, ordering: Ordering, structure: Structure) -> Figure:
    """Entries are counted into cells, so time is linear and the picture's size is fixed."""
    rows: Ints = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    columns: Ints = matrix.indices
    linking = (ordering.row_blocks < 0)[rows] | (ordering.column_blocks < 0)[columns]
    panels = [("As given", rows, columns, linking, matrix.shape)]
    if structure.kind != "none":
        rows, columns = np.argsort(ordering.row_order)[rows], np.argsort(ordering.column_order)[columns]
        panels.append(("Reordered", rows, columns, linking, matrix.shape))
        near = (rows < _corner(ordering.row_blocks)) & (columns < _corner(ordering.column_blocks))
        if max(matrix.shape) > CELLS and (inside := near & ~linking).any():
            corner = int(rows[inside].max()) + 1, int(columns[inside].max()) + 1
            near &= (rows < corner[0]) & (columns < corner[1])
            panels.append(("Its top left corner", rows[near], columns[near], linking[near], corner))
    figure = Figure(figsize=(4.6 * len(panels), 5.2), layout="constrained")
    for axes, panel in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        _draw(axes, *panel)
    figure.suptitle("No blocks were found" if structure.kind == "none" else str(structure))
    if structure.linking:
        link = "in a linking column" if structure.linked_by_columns else "in a linking row"
        link += " or column" * (structure.kind == "4-block")
        keys = [Patch(color=BLOCK_COLOUR, label="in a block"), Patch(color=LINKING_COLOUR, label=link)]
        figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)
    return figure


def _corner(blocks: Ints) -> int:
    return min(int(np.count_nonzero(blocks < CLOSE_BLOCKS)), int(np.count_nonzero(blocks < 0)) + CELLS)


def _draw(axes: Axes, title: str, rows: Ints, columns: Ints, linking: Flags, shape: tuple[int, int]) -> None:
    height, width = (max(size, 1) for size in shape)
    image = _image(rows, columns, linking, height, width)
    axes.imshow(image, extent=(0, width, height, 0), aspect="auto", interpolation="nearest")
    # The frame must not cover a linking row or column at the very edge.
    axes.set(xlim=(-0.02 * width, 1.02 * width), ylim=(1.02 * height, -0.02 * height))
    axes.set(title=title, xlabel="column", ylabel="row")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True))
        axis.set_major_formatter(EngFormatter(sep=""))


def _image(rows: Ints, columns: Ints, linking: Flags, height: int, width: int) -> NDArray[np.float64]:
    """Linking entries lie on top, and each colour deepens with the logarithm of its count."""
    down, across = min(height, CELLS), min(width, CELLS)
    cells = rows.astype(np.int64) * down // height * across + columns.astype(np.int64) * across // width
    image = np.ones((down * across, 3))
    for chosen, colour in ((~linking, BLOCK_COLOUR), (linking, LINKING_COLOUR)):
        counts = np.bincount(cells[chosen], minlength=down * across)
        filled = np.flatnonzero(counts)
        depth = np.log(counts[filled]) / np.log(counts.max()) if counts.max() > 1 else np.ones(len(filled))
        image[filled] = 1 - np.outer(FAINTEST + (1 - FAINTEST) * depth, 1 - np.array(to_rgb(colour)))
    return image.reshape(down, across, 3)

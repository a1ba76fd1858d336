"""What labels must stay off. Lengths are in typographic points, from the lower left corner of the axes."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import PathCollection
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Transform
from scipy.spatial import KDTree

from brickwork.model.arrays import Flags, Floats, Ints

# The side of a cell in a map of obstacles: too small a loss of room to see, and well below the labels' gap.
CELL = 0.5
# The least distance from the frame, which has a width of its own.
MARGIN = 1.0
# A marker this close to a point is the point's own.
SAME_SPOT = 0.01


def to_points(ax: Axes) -> Transform:
    """From pixels."""
    return Affine2D().translate(-ax.bbox.x0, -ax.bbox.y0).scale(72 / ax.figure.dpi)


def twins(ax: Axes) -> list[Axes]:
    """The visible axes that share this frame, as after `twinx`, and `ax` itself, in the order of drawing."""
    visible = [other for other in ax.figure.axes if other.get_visible()]
    frames = np.reshape([other.bbox.get_points() for other in visible], (-1, 2, 2))
    shared = compress(visible, (np.abs(frames - ax.bbox.get_points()) < SAME_SPOT).all(axis=(1, 2)))
    return sorted(dict.fromkeys([*shared, ax]), key=Axes.get_zorder)


def marker_radii(ax: Axes, anchors: Floats, default: float) -> Floats:
    """Half the width of the largest marker that is drawn on each anchor."""
    radii = np.full(len(anchors), -1.0)
    known = np.flatnonzero(np.isfinite(anchors).all(axis=1))
    for pixels, widths in _markers(ax):
        centres = to_points(ax).transform(pixels)
        drawn = np.flatnonzero(np.isfinite(centres).all(axis=1) & np.isfinite(widths))
        # Of the markers on one spot, only the largest counts.
        drawn = drawn[np.argsort(-widths[drawn])]
        drawn = drawn[np.unique(centres[drawn] @ (1, 1j), return_index=True)[1]]
        nearest = KDTree(centres[drawn]).query(anchors[known], distance_upper_bound=SAME_SPOT)[1]
        radii[known] = np.maximum(radii[known], np.append(widths[drawn] / 2, -1)[nearest])
    return np.where(radii < 0, default, radii)


def _markers(ax: Axes) -> Iterator[tuple[Floats, Floats]]:
    for dots in ax.collections:
        if isinstance(dots, PathCollection) and dots.get_visible() and len(dots.get_sizes()):
            centres: Floats = np.ma.filled(np.ma.asarray(dots.get_offsets(), float), np.nan)
            reach = max(
                (np.abs(np.asarray(path.vertices)).max(initial=0) for path in dots.get_paths()), default=0
            )
            widths = 2 * reach * np.sqrt(dots.get_sizes()) + np.max(dots.get_linewidth(), initial=0)
            yield dots.get_offset_transform().transform(centres), np.resize(widths, len(centres))
    for line in ax.lines:
        if line.get_visible() and str(line.get_marker()).strip().lower() not in ("", "none"):
            pixels = line.get_transform().transform(line.get_xydata())
            scale = {".": 0.5, "D": math.sqrt(2), "d": math.sqrt(2)}.get(str(line.get_marker()), 1)
            yield pixels, np.full(len(pixels), scale * line.get_markersize() + line.get_markeredgewidth())


class _Cells:
    """A grid of taken cells, summed so that any box is tested in four look-ups."""

    def __init__(self, taken: Flags, side: float, origin: Floats) -> None:
        self.side, self.origin = side, np.tile(origin, 2)
        self.sums = np.zeros(np.add(taken.shape, 1), np.int32)
        np.cumsum(taken.cumsum(axis=1, dtype=np.int32), axis=0, out=self.sums[1:, 1:])

    def clear(self, boxes: Floats) -> Flags:
        left, bottom, right, top = _cell_ranges((boxes - self.origin) / self.side, self.sums.shape)
        sums = self.sums
        clear: Flags = sums[right, top] - sums[left, top] == sums[right, bottom] - sums[left, bottom]
        return clear


def _cell_ranges(boxes: Floats, shape: tuple[int, ...]) -> tuple[Ints, ...]:
    ranges = np.clip(np.floor(boxes) + np.array([0, 0, 1, 1]), 0, np.tile(shape, 2) - 1)
    return tuple(ranges.astype(np.intp).T)


class Obstacles:
    """The frame of the axes, some boxes, and whatever some artists draw."""

    def __init__(self, ax: Axes, boxes: Floats, artists: Sequence[Artist]) -> None:
        self.ax = ax
        self.size = np.abs(ax.bbox.size) * 72 / ax.figure.dpi
        artists = [artist for artist in artists if artist.get_visible() and artist.figure is not None]
        self.maps = [self._inked(artists)] if artists else []
        # No label belongs between the letters of a text, or in a legend without a frame.
        solid = [Text.get_window_extent(artist) for artist in artists if isinstance(artist, Text)]
        solid += [artist.get_window_extent() for artist in artists if isinstance(artist, Legend)]
        corners = [to_points(ax).transform(box.get_points()).reshape(1, 4) for box in solid]
        self.maps.append(self._covered(np.vstack([boxes, *corners])))

    def clear(self, boxes: Floats) -> Flags:
        clear: Flags = (boxes[:, :2] >= MARGIN).all(axis=1) & (boxes[:, 2:] <= self.size - MARGIN).all(axis=1)
        for cells in self.maps:
            clear[clear] = cells.clear(boxes[clear])
        if self.ax.name != "rectilinear":
            outline = self.ax.patch.get_path().transformed(self.ax.patch.get_transform() + to_points(self.ax))
            for corner in ([0, 1], [2, 1], [2, 3], [0, 3]):
                clear[clear] = outline.contains_points(boxes[clear][:, corner])
        return clear

    def _covered(self, boxes: Floats) -> _Cells:
        edges = np.zeros((self.size / CELL).astype(int) + 2, np.int32)
        left, bottom, right, top = _cell_ranges(boxes[np.isfinite(boxes).all(axis=1)] / CELL, edges.shape)
        for x, y, step in ((left, bottom, 1), (right, bottom, -1), (left, top, -1), (right, top, 1)):
            np.add.at(edges, (x, y), step)
        depth = edges.cumsum(axis=1, dtype=np.int32).cumsum(axis=0, dtype=np.int32)
        return _Cells(depth[:-1, :-1] > 0, CELL, np.zeros(2))

    def _inked(self, artists: Sequence[Artist]) -> _Cells:
        """Drawing the artists finds their true outlines, whatever their kind."""
        frame, dpi = self.ax.bbox, self.ax.figure.dpi
        step = max(int(CELL * dpi / 72), 1)
        width, height = (max(math.ceil(edge / step), 1) for edge in (frame.x1, frame.y1))
        canvas = RendererAgg(width * step, height * step, dpi)
        for artist in artists:
            artist.draw(canvas)
        ink = np.asarray(canvas.buffer_rgba())[::-1, :, 3].reshape(height, step, width, step).any(axis=(1, 3))
        return _Cells(np.transpose(ink), step * 72 / dpi, -frame.p0 * 72 / dpi)

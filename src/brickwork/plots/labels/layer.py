"""The artist that keeps a set of labels apart: each time the axes are drawn, it runs just before them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.text import Text

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.warning import warn
from brickwork.plots.labels.choice import Choice
from brickwork.plots.labels.obstacles import Obstacles, marker_radii, to_points, twins
from brickwork.plots.labels.positions import (
    NEAR,
    NOWHERE,
    SHORT,
    Positions,
    lines_meet_boxes,
    marker_boxes,
    outside,
)
from brickwork.plots.labels.texts import Texts

# Points that have moved less than this, in typographic points, keep their labels' positions.
UNMOVED = 1.0
# Thin and pale enough not to be taken for data.
LEADER_WIDTH, LEADER_ALPHA = 0.5, 0.55
# Behind a label, a leader can just be followed, and does not strike the text out.
BEHIND_ALPHA = 0.18


@dataclass(frozen=True)
class Options:
    priority: Floats
    avoid: Sequence[Artist]
    marker_size: float | None
    leaders: bool
    crossings: bool
    time_limit: float | None


class Layer(Artist):
    """It draws the leader lines itself. The texts are ordinary children of the axes."""

    # Its place among the calls that labelled this frame.
    _turn = 0
    _warned = False

    def __init__(self, texts: Texts, options: Options) -> None:
        super().__init__()
        self.ax, self.texts, self.options = texts.ax, texts, options
        self.set_zorder(math.nextafter(texts.probe.get_zorder(), -math.inf))
        self.set_in_layout(False)
        self.whole_lines, self.lines = (
            LineCollection([], colors=[texts.probe.get_color()], linewidths=LEADER_WIDTH, alpha=alpha)
            for alpha in (BEHIND_ALPHA, LEADER_ALPHA)
        )
        for lines in self.get_children():
            lines.set_figure(self.ax.figure)
        self.boxes = self.leaders = np.zeros((0, 4))
        # The anchors and the size of the axes at the last search, and the positions that it chose.
        self._plan: tuple[Floats, Ints] | None = None

    def get_children(self) -> list[Artist]:
        return [self.whole_lines, self.lines]

    def draw(self, renderer: RendererBase) -> None:
        if self.get_visible():
            self._arrange_undrawn(renderer)
            new = self.arrange(renderer)
            # The axes listed their children before these were made.
            for artist in (*self.get_children(), *new):
                artist.draw(renderer)
        self.stale = False

    def _arrange_undrawn(self, renderer: RendererBase) -> None:
        """Earlier labels go first, even if their twin axes are drawn after these."""
        axes, layers = twins(self.ax), self._layers()
        earlier = layers[: layers.index(self)]
        if any(axes.index(layer.ax) > axes.index(self.ax) for layer in earlier):
            for layer in earlier:
                layer.arrange(renderer)

    def attach(self, renderer: RendererBase) -> None:
        """Join the axes, and place the labels around those of earlier calls."""
        for earlier in self._layers():
            # Whatever this layer avoids must be placed, and so drawn, before it.
            if earlier.ax is self.ax:
                earlier.set_zorder(min(earlier.get_zorder(), self.get_zorder()))
            self._turn = earlier._turn + 1
            if earlier.texts.withdrawn():
                earlier.arrange(renderer)
        self.ax.add_artist(self)
        try:
            self.arrange(renderer)
        except BaseException:
            self.remove()
            raise

    def arrange(self, renderer: RendererBase) -> list[Text]:
        """Place the labels for the axes as they are now, and return the texts that are new."""
        layers = self._layers()
        earlier = layers[: layers.index(self)]
        anchors, radii = self._markers()
        wanted = self.texts.wanted()
        self.texts.hide()
        obstacles = self._obstacles(layers, earlier)
        wanted &= ((anchors >= 0) & (anchors <= obstacles.size)).all(axis=1)
        points = np.flatnonzero(wanted)
        extents = self.texts.extents(points, renderer)
        font_size = self.texts.probe.get_fontproperties().get_size_in_points()
        positions = Positions(anchors, radii, extents[:, 2:] - extents[:, :2], font_size)
        far = positions.within_reach(obstacles.size) if self.options.crossings else SHORT
        free = np.zeros((len(anchors), far if self.options.leaders else NEAR), bool)
        for position in range(free.shape[1]):
            where = points, np.full(len(points), position)
            free[points, position] = obstacles.clear(positions.boxes(*where))
            for layer in earlier:
                open_ = points[free[points, position]]
                free[open_, position] = layer.leaves_room(positions, open_, np.full(len(open_), position))
        choice = Choice(positions, free, self.options.priority, self.options.crossings)
        chosen = self._choose(choice, wanted, obstacles.size)
        points = np.flatnonzero(chosen != NOWHERE)
        self.boxes = positions.padded(points, chosen[points])
        self.leaders = positions.leaders(points, chosen[points])[chosen[points] >= NEAR]
        self.lines.set_segments(outside(self.leaders, self.boxes))
        self.whole_lines.set_segments(list(self.leaders.reshape(-1, 2, 2)))
        for lines in self.get_children():
            lines.set_transform(to_points(self.ax).inverted())
        corners = positions.boxes(points, chosen[points])[:, :2]
        new = self.texts.show(points, corners - anchors[points] - extents[points, :2])
        self._warn_once(len(points), int(wanted.sum()))
        return new

    def _warn_once(self, placed: int, wanted: int) -> None:
        if placed == wanted or self._warned:
            return
        self._warned, options = True, self.options
        remedies = ["a larger figure", "a smaller fontsize", "shorter texts"]
        remedies += ["leaders=True"] * (not options.leaders) + ["crossings=True"] * (not options.crossings)
        remedies += ["fewer artists in avoid"] * bool(options.avoid)
        warn(
            f"{wanted - placed:,} of {wanted:,} labels found no room and were left out; "
            f"{', '.join(remedies[:-1])} or {remedies[-1]} would make room, and priority chooses which stay"
        )

    def leaves_room(self, positions: Positions, points: Ints, chosen: Ints) -> Flags:
        """Whether later labels at these positions cross no leader, and their leaders no label."""
        crossed = lines_meet_boxes(self.leaders, positions.padded(points, chosen)).any(axis=0)
        crossing = lines_meet_boxes(positions.leaders(points, chosen), self.boxes).any(axis=1)
        return np.asarray(~(crossed | crossing))

    def _layers(self) -> "list[Layer]":
        """Those of these axes and their twins, in the order of their calls."""
        layers = [child for ax in twins(self.ax) for child in ax.get_children() if isinstance(child, Layer)]
        return sorted(layers, key=lambda layer: layer._turn)

    def _markers(self) -> tuple[Floats, Floats]:
        self.ax.get_xlim()  # a twin that is not drawn yet may still have to scale itself to its data
        with np.errstate(all="ignore"):
            anchors = (self.ax.transData + to_points(self.ax)).transform(self.texts.xy)
        anchors[~np.isfinite(anchors).all(axis=1)] = np.nan
        if self.options.marker_size is not None:
            return anchors, np.full(len(anchors), self.options.marker_size / 2)
        return anchors, marker_radii(self.ax, anchors, rcParams["lines.markersize"] / 2)

    def _obstacles(self, layers: "list[Layer]", earlier: "list[Layer]") -> Obstacles:
        boxes = [layer.boxes for layer in earlier] + [marker_boxes(*layer._markers()) for layer in layers]
        legends = [legend for ax in twins(self.ax) if (legend := ax.get_legend())]
        return Obstacles(self.ax, np.vstack(boxes), [*self.options.avoid, *legends])

    def _choose(self, choice: Choice, wanted: Flags, size: Floats) -> Ints:
        """Search only if the points have moved, so that a picture keeps its labels from screen to file."""
        view = np.vstack([choice.positions.anchors, size])
        if self._plan and np.allclose(view, self._plan[0], rtol=0, atol=UNMOVED, equal_nan=True):
            choice.keep(np.where(wanted, self._plan[1], NOWHERE))
        else:
            choice.solve(self.options.time_limit)
            self._plan = view, choice.chosen
        return choice.chosen

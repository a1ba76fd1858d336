"""The Matplotlib texts of a set of labels. One is made only when its label is first shown."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation, Text

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.errors import InputError


class Texts:
    """`shown` is the list that the user holds."""

    def __init__(self, ax: Axes, xy: Floats, strings: Sequence[str], style: Mapping[str, Any]) -> None:
        self.ax, self.xy, self.strings = ax, xy, strings
        # Labels lie within the axes, so a layout engine need not make room for them.
        self.style = {"in_layout": False, **style, "ha": "left", "va": "bottom"}
        self.probe = Text(**self.style)
        self.probe.set_figure(ax.figure)
        self.shown: list[Text | None] = [None] * len(strings)
        self._made: dict[int, Annotation] = {}
        self._wanted = np.array([bool(string.strip()) for string in strings], bool)
        self._measured: dict[tuple[type, float], dict[str, Floats]] = {}

    def withdrawn(self) -> list[int]:
        """The labels that the user has removed or hidden since they were last placed."""
        return [
            point
            for point, text in self._made.items()
            if self._wanted[point]
            and (text.axes is None or (self.shown[point] is not None and not text.get_visible()))
        ]

    def wanted(self) -> Flags:
        """Not the empty labels, nor those that the user has removed or hidden."""
        for point in (withdrawn := self.withdrawn()):
            self._wanted[point], self.shown[point] = False, None
        # Whoever takes away every label does not want those that had found no room instead.
        if withdrawn and not any(self.shown):
            self._wanted[:] = False
        return self._wanted.copy()

    def hide(self) -> None:
        for point, text in self._made.items():
            text.set_visible(False)
            self.shown[point] = None

    def extents(self, points: Ints, renderer: RendererBase) -> Floats:
        """The box of each text, in typographic points from where it is put, as this renderer draws it."""
        figure = self.ax.figure
        known = self._measured.setdefault((type(figure.canvas), figure.dpi), {})
        pixels = np.zeros((len(self.strings), 4))
        for point in points.tolist():
            string, text = self.strings[point], self._made.get(point)
            # The user may have restyled a text that exists.
            if text is not None:
                origin = self.ax.transData.transform(self.xy[point]) + np.array(text.xyann) * figure.dpi / 72
                text.set_visible(True)
                pixels[point] = _extent(text, renderer) - np.tile(origin, 2)
                text.set_visible(self.shown[point] is not None)
            else:
                if string not in known:
                    self.probe.set_text(string)
                    try:
                        known[string] = _extent(self.probe, renderer)
                    except ValueError:
                        raise InputError(
                            f"texts[{point}] is {string!r}, which Matplotlib cannot read as mathematics; "
                            "pass parse_math=False to show dollar signs as they are"
                        ) from None
                pixels[point] = known[string]
        return pixels * 72 / figure.dpi

    def show(self, points: Ints, offsets: Floats) -> list[Text]:
        """Show these labels at offsets from their points, and return the texts that are new."""
        new: list[Text] = []
        for point, offset in zip(points.tolist(), offsets.tolist(), strict=True):
            if point not in self._made:
                place = tuple(self.xy[point])
                self._made[point] = self.ax.annotate(
                    self.strings[point],
                    place,
                    (0, 0),
                    textcoords="offset points",
                    annotation_clip=False,
                    **self.style,
                )
                new.append(self._made[point])
            text = self.shown[point] = self._made[point]
            text.xyann = tuple(offset)
            text.set_visible(True)
        return new


def _extent(text: Text, renderer: RendererBase) -> Floats:
    box = text.get_window_extent(renderer)
    if frame := text.get_bbox_patch():
        text.update_bbox_position_size(renderer)
        box = box.union([box, frame.get_window_extent(renderer)])
    return np.array(box.extents)

"""`label`: names the points of a Matplotlib plot without overlaps."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from brickwork.model.arguments import is_missing
from brickwork.model.arrays import Floats
from brickwork.model.claimed_size import check_claimed_size
from brickwork.model.errors import InputError
from brickwork.search.settings import Settings

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.text import Text

PLACING_PROPERTIES = {"horizontalalignment", "verticalalignment", "position", "transform", "text", "visible"}


def label(
    ax: "Axes",
    x: ArrayLike,
    y: ArrayLike,
    texts: Iterable[object],
    priority: ArrayLike | None = None,
    *,
    avoid: "Artist | Iterable[Any]" = (),
    marker_size: float | None = None,
    leaders: bool = True,
    crossings: bool = True,
    time_limit: float | None = 1,
    **style: Any,
) -> "list[Text | None]":
    """Label points so that the labels stay inside the axes, off each other and off the points.

    The labels are placed again whenever the plot is drawn at another size, scale or zoom.

    Parameters
    ----------
    ax
        Two-dimensional Matplotlib axes, of any scale.
    x, y
        The points, as they were plotted: numbers, dates or categories.
    texts
        One for each point. A point whose text is empty, None or NaN is only kept clear.
    priority
        A number for each point; higher is more important. No label is left out for less important ones.
    avoid
        Artists, or lists of them, that no label may cover. Legends and the labels of earlier calls
        are always avoided, on twin axes too.
    marker_size
        The width to keep clear at each point, in typographic points. The default is that of its marker.
    leaders
        Whether a label without room beside its point may stand further off, with a line to it.
    crossings
        Whether such lines may, as a last resort, pass behind other labels and cross each other.
    time_limit
        Seconds for each search, or None. Measuring the texts comes on top.
    **style
        Properties of `matplotlib.text.Text`, such as `fontsize`, `color` and `bbox`.

    Returns
    -------
    list
        For each point its `Text`, or None if it has no label. The list is kept up to date.

    Warns
    -----
    UserWarning
        Once, when labels of points in view are first left out: how many, and what would make room.

    Raises
    ------
    InputError
        If an argument cannot be used.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot()
    >>> points = ax.scatter([1, 2, 3], [2, 1, 3])
    >>> [text.get_text() for text in label(ax, [1, 2, 3], [2, 1, 3], ["one", "two", "three"])]
    ['one', 'two', 'three']
    """
    from matplotlib.axes import Axes
    from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg

    from brickwork.plots.labels.layer import Layer, Options
    from brickwork.plots.labels.texts import Texts

    if not isinstance(ax, Axes) or ax.name == "3d":
        raise InputError(f"ax must be two-dimensional Matplotlib axes, not {type(ax).__name__}")
    strings = _strings(texts)
    count = len(strings)
    xy = np.column_stack([_column("x", x, count, ax.xaxis), _column("y", y, count, ax.yaxis)])
    ranks = np.ones(count) if priority is None else _column("priority", priority, count)
    if not np.isfinite(ranks).all():
        point = int(np.argmin(np.isfinite(ranks)))
        raise InputError(f"priority[{point}] is {ranks[point]}; it must be a finite number")
    if marker_size is not None and not (isinstance(marker_size, Real) and 0 <= marker_size < math.inf):
        raise InputError(f"marker_size must be a number that is not negative, not {marker_size!r}")
    Settings(time_limit=time_limit)
    options = Options(ranks, _artists(avoid), marker_size, bool(leaders), bool(crossings), time_limit)
    layer = Layer(Texts(ax, xy, strings, _style(style)), options)
    _settle(ax)
    canvas = ax.figure.canvas
    layer.attach(
        canvas.get_renderer() if isinstance(canvas, FigureCanvasAgg) else RendererAgg(1, 1, ax.figure.dpi)
    )
    return layer.texts.shown


def _settle(ax: "Axes") -> None:
    """Give the axes the limits and the size that drawing would give them."""
    ax.get_xlim()
    figure = ax.get_figure(root=True)
    if figure and (engine := figure.get_layout_engine()):
        engine.execute(figure)
    ax.apply_aspect()


def _strings(texts: Iterable[object]) -> list[str]:
    if isinstance(texts, str) or not isinstance(texts, Iterable):
        raise InputError(f"texts must hold one text for each point, not {texts!r}")
    check_claimed_size("texts", texts)
    return [text if isinstance(text, str) else "" if is_missing(text) else str(text) for text in texts]


def _column(name: str, values: ArrayLike, count: int, axis: "Axis | None" = None) -> Floats:
    check_claimed_size(name, values)
    try:
        array = values if isinstance(values, np.ma.MaskedArray) else np.asarray(values)
        if axis is not None and array.size and array.dtype.kind not in "biuf":
            array = axis.convert_units(array)
        numbers: Floats = np.ma.filled(np.ma.array(array, float, copy=True), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers, or values that the axis has plotted: {error}") from None
    if numbers.shape != (count,):
        raise InputError(f"{name} must hold one value for each of {count} texts, not shape {numbers.shape}")
    return numbers


def _artists(given: object) -> "list[Artist]":
    from matplotlib.artist import Artist

    if given is None:  # as in the parts of an error bar
        return []
    if isinstance(given, Artist):
        return [given]
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"avoid must hold Matplotlib artists, not {type(given).__name__}")
    return [artist for part in given for artist in _artists(part)]


def _style(given: dict[str, Any]) -> dict[str, Any]:
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.text import Text

    try:
        style = normalize_kwargs(given, Text)
        Text(**style)
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"the style of the labels cannot be used: {error}") from None
    if refused := sorted(PLACING_PROPERTIES & style.keys()):
        raise InputError(f"label places the texts itself, so it does not take {refused[0]}")
    return style

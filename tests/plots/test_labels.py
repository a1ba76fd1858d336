import io
import itertools
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from brickwork import InputError, label
from brickwork.plots.labels import positions as label_positions
from brickwork.plots.labels.choice import Choice
from brickwork.plots.labels.layer import Layer

pytestmark = pytest.mark.filterwarnings("ignore:.*labels found no room")


def axes(size=(4, 3), projection=None, **options):
    figure = Figure(size, **options)
    FigureCanvasAgg(figure)
    return figure.add_subplot(projection=projection)


def cloud(count=40, seed=1):
    x, y = np.random.default_rng(seed).normal(size=(2, count))
    return x, y, [f"gene {index}" for index in range(count)]


def boxes(labels):
    shown = [text.get_bbox_patch() or text for text in labels if text is not None]
    return [shapely.box(*text.get_window_extent().extents) for text in shown]


def leaders(ax, whole=True):
    lines = [
        child.whole_lines if whole else child.lines for child in ax.get_children() if isinstance(child, Layer)
    ]
    return [shapely.LineString(c.get_transform().transform(ends)) for c in lines for ends in c.get_segments()]


def assert_tidy(ax, x, y, labels, radius=3):
    """By Matplotlib's own extents and Shapely's geometry."""
    shapes = boxes(labels)
    assert shapes
    assert all(shapely.box(*ax.bbox.extents).contains(box) for box in shapes)
    assert not any(a.intersects(b) for a, b in itertools.combinations(shapes, 2))
    points = shapely.MultiPoint(ax.transData.transform(np.column_stack([x, y])))
    assert shapely.distance(shapes, points).min() >= radius * ax.figure.dpi / 72
    assert not any(line.intersects(box) for line in leaders(ax, whole=False) for box in shapes)


@pytest.mark.parametrize(
    "style", [{}, {"rotation": 30}, {"bbox": {"boxstyle": "round", "fc": "w"}}, {"size": 6}], ids=str
)
def test_labels_stay_apart_inside_and_off_the_points(style):
    ax, (x, y, texts) = axes(layout="constrained"), cloud()
    ax.scatter(x, y)
    labels = label(ax, x, y, texts, **style)
    before = list(labels)
    ax.figure.canvas.draw()
    assert labels == before
    assert_tidy(ax, x, y, labels)
    assert all(text is None or text.get_text() == given for text, given in zip(labels, texts, strict=True))


def test_leaders_cross_only_if_they_may():
    counts, (x, y, texts) = [], cloud()
    for crossings in (True, False):
        ax = axes()
        ax.scatter(x, y)
        ax.set(xlim=(-12, 12), ylim=(-12, 12))
        # The middle of the cloud matters most, and only leaders reach it.
        labels = label(ax, x, y, texts, -np.hypot(x, y), crossings=crossings)
        counts.append(len(boxes(labels)))
    assert counts[0] > counts[1]
    assert len(leaders(ax)) > 2
    assert not any(a.intersects(b) for a, b in itertools.combinations(leaders(ax), 2))
    assert not shapely.intersects(np.array(leaders(ax))[:, None], boxes(labels)).any()


def test_labels_follow_a_resize_a_new_scale_and_a_new_font():
    ax, (x, y, texts) = axes(), cloud()
    x, y = np.exp(x), np.exp(y)
    ax.scatter(x, y)
    labels, counts = label(ax, x, y, texts), []
    for change in (
        lambda: ax.set(xscale="log", yscale="log", xlim=(30, 0.03), ylim=(0.03, 30)),
        lambda: ax.figure.set_size_inches(2.5, 2),
        lambda: ax.figure.set_size_inches(10, 8),
        lambda: [text.set_fontsize(16) for text in labels if text],
    ):
        change()
        ax.figure.canvas.draw()
        assert_tidy(ax, x, y, labels)
        assert {text for text in ax.texts if text.get_visible()} == set(labels) - {None}
        counts.append(len(boxes(labels)))
    assert counts[1] < counts[0] < counts[2]


def test_the_first_picture_after_a_resize_is_complete():
    ax, (x, y, texts) = axes((2, 2)), cloud(30)
    ax.scatter(x, y)
    label(ax, x, y, texts)
    ax.figure.set_size_inches(7, 5)
    first, second = io.BytesIO(), io.BytesIO()
    ax.figure.savefig(first, format="raw")
    ax.figure.savefig(second, format="raw")
    assert first.getvalue() == second.getvalue()


@pytest.mark.parametrize(("kind", "dpi"), [("png", 50), ("png", 300), ("svg", 72), ("pdf", 72)])
def test_labels_are_right_as_they_are_saved(kind, dpi):
    ax, (x, y, texts) = axes(), cloud()
    ax.scatter(x, y)
    labels, drawn = label(ax, x, y, texts, avoid=ax.axhline(1)), []

    def check(event):
        assert_tidy(ax, x, y, labels)
        drawn.append(ax.figure.dpi)

    ax.figure.canvas.mpl_connect("draw_event", check)
    ax.figure.savefig(io.BytesIO(), format=kind, dpi=dpi, bbox_inches="tight")
    assert drawn[-1] == dpi


def test_the_upper_right_is_preferred_and_the_frame_respected():
    ax = axes()
    middle, right, corner = label(ax, [0.5, 0.99, 0.99], [0.5, 0.2, 0.99], ["middle", "right", "corner"])
    assert [np.sign(text.xyann).tolist() for text in (middle, right, corner)] == [[1, 1], [-1, 1], [-1, -1]]


def test_leaders_reach_further_and_the_least_important_are_left_out():
    counts = []
    priority = np.random.default_rng(1).permutation(60) - 20
    for wanted in (False, True):
        ax = axes()
        labels = label(ax, [0.5] * 60, [0.5] * 60, ["name"] * 60, priority, leaders=wanted)
        shown = np.array([text is not None for text in labels])
        assert priority[shown].min() > priority[~shown].max()
        assert bool(leaders(ax)) == wanted
        counts.append(shown.sum())
    assert 4 == counts[0] < counts[1]


def test_artists_the_legend_and_earlier_labels_are_avoided():
    ax, (x, y, texts) = axes((6, 4)), cloud()
    ax.scatter(x, y, label="genes")
    line, band = ax.plot([-2, 2], [-2, 2]), ax.axvspan(1, 1.3)
    note, legend = ax.annotate("a    note", (-1, 1)), ax.legend()
    first = label(ax, x[:20], y[:20], texts[:20], avoid=[line, band, note])
    second = label(ax, x[20:], y[20:], texts[20:], avoid=[line, band, note], color="red")
    ax.figure.canvas.draw()
    assert_tidy(ax, x, y, first + second)
    diagonal = shapely.LineString(ax.transData.transform([[-2, -2], [2, 2]]))
    for obstacle in (diagonal, *(shapely.box(*a.get_window_extent().extents) for a in (band, note, legend))):
        assert not shapely.intersects(boxes(first + second), obstacle).any()


def test_large_markers_are_measured():
    ax, (x, y, texts) = axes(), cloud(6)
    labels = label(ax, x, y, texts, avoid=ax.scatter(x, y, s=30**2), leaders=False)
    assert_tidy(ax, x, y, labels, radius=15)


def test_points_without_a_text_or_a_place_get_none():
    ax = axes()
    labels = label(ax, [0.2, 0.4, 0.6, np.nan, 7, 0.8], [0.5] * 6, ["", None, np.nan, "nan", "outside", 12])
    assert [text and text.get_text() for text in labels] == [None] * 5 + ["12"]
    assert label(ax, [], [], []) == []


def test_dates_categories_and_series():
    ax = axes()
    frame = pd.DataFrame({"day": pd.date_range("2020", periods=3), "kind": list("abc")}, index=[5, 3, 1])
    ax.scatter(frame.day, frame.kind)
    labels = label(ax, frame.day, frame.kind, frame.kind)
    assert_tidy(ax, ax.convert_xunits(frame.day), [0, 1, 2], labels)
    assert all(labels)


def test_polar_axes_keep_labels_in_their_circle():
    ax, angles = axes(projection="polar"), np.linspace(0, 6, 12)
    ax.set_ylim(0, 1)
    labels = label(ax, angles, [0.95] * 12, ["name"] * 12)
    circle = shapely.Point(ax.transData.transform((0, 0))).buffer(ax.bbox.width / 2 + 0.5)
    assert all(labels)
    assert shapely.contains(circle, boxes(labels)).all()


def test_removed_and_hidden_labels_stay_away_and_the_figure_pickles():
    ax = axes()
    labels = label(ax, [0.2, 0.5, 0.8], [0.5] * 3, ["a", "b", "c"])
    labels[0].remove()
    labels[1].set_visible(False)
    copy = pickle.loads(pickle.dumps(ax.figure))
    for _ in range(2):
        copy.savefig(io.BytesIO())
    assert [text.get_text() for text in copy.axes[0].texts if text.get_visible()] == ["c"]


def test_the_geometry_of_leaders_against_shapely():
    ends = np.random.default_rng(1).integers(0, 7, (80, 4)).astype(float)
    ends = ends[(ends[:, :2] != ends[:, 2:]).all(axis=1)]
    spans, lines = label_positions.spans(ends), shapely.linestrings(ends.reshape(-1, 2, 2))
    crossed = shapely.intersects(lines[:, None], shapely.box(*spans.T))
    assert np.array_equal(label_positions.lines_meet_boxes(ends, spans), crossed)
    assert np.array_equal(label_positions.lines_cross(ends, ends), shapely.intersects(lines[:, None], lines))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ax": None}, "Matplotlib axes"),
        ({"x": [1, 2]}, "x must hold one value for each of 1 texts"),
        ({"y": ["high"]}, "y must hold numbers"),
        ({"texts": "a"}, "one text for each point"),
        ({"texts": ["$5_$"]}, "parse_math=False"),
        ({"priority": [np.nan]}, r"priority\[0\] is nan"),
        ({"avoid": [3]}, "avoid must hold Matplotlib artists"),
        ({"marker_size": -1}, "marker_size"),
        ({"ha": "center"}, "does not take horizontalalignment"),
        ({"colour": "red"}, "colour"),
    ],
)
def test_bad_input_leaves_the_axes_as_they_were(changes, message):
    ax = axes()
    children = ax.get_children()
    with pytest.raises(InputError, match=message):
        label(**{"ax": ax, "x": [0.5], "y": [0.5], "texts": ["a"]} | changes)
    assert ax.get_children() == children


@pytest.mark.parametrize("seed", range(5))
def test_each_position_of_a_missing_label_is_taken_by_one_as_important(seed):
    rng = np.random.default_rng(seed)
    anchors, sizes = rng.uniform(0, 60, (50, 2)), rng.uniform(10, 40, (50, 2))
    positions = label_positions.Positions(anchors, np.ones(50), sizes, 10)
    free, priority = rng.random((50, label_positions.SHORT)) < 0.3, rng.integers(1, 6, 50).astype(float)
    choice = Choice(positions, free, priority, crossings=True)
    choice.solve(None)
    shown = choice.chosen >= 0
    assert 0 < shown.sum() < 50
    for point in np.flatnonzero(~shown):
        wanted, peers = np.flatnonzero(free[point]), np.flatnonzero(shown & (priority >= priority[point]))
        taken = shapely.union_all(shapely.box(*positions.padded(peers, choice.chosen[peers]).T))
        candidates = shapely.box(*positions.padded(np.full(len(wanted), point), wanted).T)
        assert shapely.intersects(candidates, taken).all()


def test_removed_labels_leave_their_room_to_the_next_call():
    ax, (x, y, texts) = axes(), cloud()
    ax.scatter(x, y)
    first = [
        (text.get_text(), *np.round(text.xyann, 6))
        for text in label(ax, x, y, texts, time_limit=None)
        if text
    ]
    for text in list(ax.texts):
        text.remove()
    second = label(ax, x, y, texts, time_limit=None)
    ax.figure.canvas.draw()
    assert [(text.get_text(), *np.round(text.xyann, 6)) for text in second if text] == first


def test_a_later_call_that_is_drawn_first_stays_clear_after_a_resize():
    ax, (x, y, texts) = axes(), cloud()
    ax.scatter(x, y)
    above = label(ax, x[:20], y[:20], texts[:20], zorder=10)
    below = label(ax, x[20:], y[20:], texts[20:])
    ax.figure.set_size_inches(5, 4)
    ax.figure.canvas.draw()
    assert_tidy(ax, x, y, above + below)


@pytest.mark.parametrize("kept", [0, 3])
def test_removing_labels_brings_up_no_others(kept):
    ax, (x, y, texts) = axes((3, 2)), cloud()
    ax.scatter(x, y)
    labels = label(ax, x, y, texts)
    shown = [text for text in labels if text]
    assert kept < len(shown) < len(texts)
    for text in shown[kept:]:
        text.remove()
    if not kept:
        ax.figure.set_size_inches(4, 3)
    ax.figure.canvas.draw()
    assert [text for text in ax.texts if text.get_visible()] == shown[:kept]


@pytest.mark.parametrize("twin", ["twinx", "twiny"])
@pytest.mark.parametrize("order", [1, -1], ids=["host first", "twin first"])
def test_labels_on_twin_axes_avoid_each_other_and_both_sets_of_points(twin, order):
    host = axes(layout="constrained")
    plots = [(host, *cloud(15)), (getattr(host, twin)(), *cloud(15, seed=2))][::order]
    for ax, x, y, _ in plots:
        ax.scatter(x, y)
    plots[1][0].legend(plots[1][0].collections, ["the second series"], loc="center")
    labels = [label(*plot) for plot in plots]
    for size in ((4, 3), (3, 4.5)):
        host.figure.set_size_inches(size)
        host.figure.canvas.draw()
        for ax, x, y, _ in plots:
            assert_tidy(ax, x, y, labels[0] + labels[1])
        legend = shapely.box(*plots[1][0].get_legend().get_window_extent().extents)
        assert not any(legend.intersects(box) for box in boxes(labels[0] + labels[1]))


def test_axes_side_by_side_are_no_twins():
    figure = axes().figure
    figure.clear()
    first, second = (label(ax, [0.5], [0.5], ["one"])[0] for ax in figure.subplots(1, 2, sharey=True))
    assert first.xyann == pytest.approx(second.xyann)


def test_labels_that_are_left_out_are_counted_in_one_warning():
    ax, (x, y, texts) = axes((2, 2)), cloud(80)
    ax.scatter(x, y)
    with pytest.warns(UserWarning, match="labels found no room") as caught:
        labels = label(ax, x, y, texts, leaders=False)
    (warning,) = caught
    assert str(warning.message).startswith(f"{labels.count(None)} of 80 labels")
    assert "leaders=True" in str(warning.message)
    assert warning.filename == __file__
    with warnings.catch_warnings(action="error"):
        ax.figure.set_size_inches(1.5, 1.5)
        ax.figure.canvas.draw()


def test_the_warning_waits_until_a_label_in_view_is_left_out():
    ax, (x, y, texts) = axes((8, 8)), cloud(30)
    ax.scatter(x, y)
    with warnings.catch_warnings(action="error"):
        label(ax, [*x, 0, 99], [*y, 0, 99], [*texts, "", "out of view"])
    ax.figure.set_size_inches(1.5, 1.5)
    with pytest.warns(UserWarning, match="of 30 labels found no room"):
        ax.figure.canvas.draw()

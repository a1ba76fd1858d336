"""The three independent sets behind Theorem 5.1. Each marks segments of a favourable representation."""

import numpy as np

from brickwork.model.arrays import Flags, Ints
from brickwork.theory.geometry.triangle_free.favourable import Favourable
from brickwork.theory.geometry.triangle_free.monotone import longest_descent


def by_odd_lines(segments: Favourable) -> Flags:
    """Lemma 5.7: every second segment of each line, in one direction. At least (n + odd lines) / 4."""
    alternate = segments.place % 2 == 0
    return larger(alternate & segments.vertical, alternate & ~segments.vertical)


def by_longest_line(segments: Favourable) -> Flags:
    """Lemma 5.8: at least (n + t) / 4 segments, where t is the most on one line."""
    return larger(half_of_comb(segments, segments.vertical), half_of_comb(segments, ~segments.vertical))


def half_of_comb(segments: Favourable, teeth: Flags) -> Flags:
    """The larger colour class of the forest made of one direction and the longest line of the other."""
    colour = segments.place % 2
    if teeth.all():
        return np.asarray(colour == 0)
    start = int(np.argmax(np.where(teeth, 0, segments.length)))
    spine = slice(start, start + int(segments.length[start]))
    level, low, high = segments.line[start], segments.low[spine], segments.high[spine]
    crossing = teeth & (segments.low < level) & (level < segments.high)
    crossing &= (low[0] < segments.line) & (segments.line < high[-1])
    crossed = np.searchsorted(high, segments.line[crossing])
    # A line crosses the spine at most once, and swaps its colours if they clash there.
    clashing = segments.line[crossing][colour[crossing] == crossed % 2]
    colour ^= teeth & np.isin(segments.line, clashing)
    comb = teeth.copy()
    comb[spine] = True
    return larger(comb & (colour == 0), comb & (colour == 1))


def by_cut(segments: Favourable) -> Flags:
    """Lemma 5.9: at least (n + √(2s) - odd lines) / 4 segments, where s lie on the even lines.

    A monotone cut runs through as many candidate points as possible. One set takes vertical segments below
    it and horizontal ones above it, the other the reverse, and the two at a cutting point both count.
    """
    candidate = (segments.length % 2 == 0) & (segments.place % 2 == 0)
    x, y = (coordinate[candidate] for coordinate in segments.points(segments.high))
    falling, rising = longest_descent(x, y), longest_descent(-x, y)
    mirror, cutting = (1, falling) if len(falling) >= len(rising) else (-1, rising)
    low_side, high_side = (
        side_of_cut(mirror * end_x, end_y, mirror * x[cutting], y[cutting])
        for end_x, end_y in map(segments.points, (segments.low, segments.high))
    )
    # The mirror turns horizontal lines round, so that they start above the cut.
    starts_below = segments.vertical | (mirror > 0)
    from_below = np.where(starts_below, segments.place, segments.place_from_end) % 2 == 0
    from_above = np.where(starts_below, segments.place_from_end, segments.place) % 2 == 0
    below = from_below & (np.maximum(low_side, high_side) <= 0)
    above = from_above & (np.minimum(low_side, high_side) >= 0)
    return larger(np.where(segments.vertical, below, above), np.where(segments.vertical, above, below))


def side_of_cut(x: Ints, y: Ints, cut_x: Ints, cut_y: Ints) -> Ints:
    """For each point, 1 above the falling polyline, -1 below it and 0 on it. Its two rays have slope -1."""
    # Turned by 45 degrees, the cut is the graph of a function, also where it follows a grid line.
    u, v = x - y, x + y
    cut_u, cut_v = (cut_x - cut_y, cut_x + cut_y) if len(cut_x) else np.zeros((2, 1), np.int64)
    cut_u = np.r_[min(u.min(), cut_u[0]) - 1, cut_u, max(u.max(), cut_u[-1]) + 1]
    cut_v = np.r_[cut_v[0], cut_v, cut_v[-1]]
    piece = np.searchsorted(cut_u, u) - 1
    side: Ints = np.sign(
        (v - cut_v[piece]) * np.diff(cut_u)[piece] - (u - cut_u[piece]) * np.diff(cut_v)[piece]
    )
    return side


def larger(first: Flags, second: Flags) -> Flags:
    return first if first.sum() >= second.sum() else second

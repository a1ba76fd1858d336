"""Rounding to few distinct weights (§4.3.1)."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from brickwork.theory.geometry.shape import Shape


def rounded_down(window: Sequence[Shape], loss: Fraction) -> list[Shape]:
    """The segments, given heaviest first, with weights that keep at least 1 - `loss` of their own.

    A step of the ladder starts at a weight that occurs, takes in all within a factor 1 - `loss` of it, and
    gives them the least of their weights. So it has no more steps than the ladder of powers of 1 - `loss`,
    and its numbers stay short when `loss` is tiny.
    """
    starts, least = [], 0
    for place, segment in enumerate(window):
        if not place or segment.weight < least:
            starts.append(place)
            least = segment.weight - loss * segment.weight // 1
    return [
        segment._replace(weight=window[end - 1].weight)
        for start, end in pairwise([*starts, len(window)])
        for segment in window[start:end]
    ]

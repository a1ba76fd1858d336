"""A bound on the weight of k disjoint segments: the best choice if segments on different lines never met."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from brickwork.theory.geometry.segments.nice_grid import direction
from brickwork.theory.geometry.shape import Shape


class Choice(NamedTuple):
    weight: int
    segments: tuple[Shape, ...]


def best_by_lines(segments: Iterable[Shape], k: int, check: Callable[[], None]) -> Choice:
    """The heaviest k segments of which no two on one line meet, by interval scheduling in O(nk) steps."""
    lines: dict[tuple[int, int], list[Shape]] = defaultdict(list)
    for segment in segments:
        axis = direction(segment)
        lines[axis, segment[1 - axis]].append(segment)
    by_count = [Choice(0, ())] * (k + 1)  # the best of at most so many, among the segments so far
    for (axis, _), line in lines.items():
        check()
        line.sort(key=lambda segment: segment[axis + 2])
        ends, prefixes = [segment[axis + 2] for segment in line], [by_count]
        for segment in line:
            before, by_count = prefixes[bisect_left(ends, segment[axis])], list(by_count)
            for count, (weight, chosen) in enumerate(before[:k], 1):
                if weight + segment.weight > by_count[count].weight:
                    by_count[count] = Choice(weight + segment.weight, (*chosen, segment))
            prefixes.append(by_count)
    return by_count[k]


def greedily_disjoint(segments: Iterable[Shape], k: int) -> list[Shape]:
    """The first k that meet none taken before them."""
    taken: list[Shape] = []
    for segment in segments:
        if len(taken) < k and not any(map(segment.meets, taken)):
            taken.append(segment)
    return taken

"""Finding three segments through one point, without listing the crossings."""

from bisect import bisect_left, insort
from collections.abc import Callable

import numpy as np

from brickwork.model.arrays import Ints
from brickwork.model.errors import InputError
from brickwork.model.shapes import Shapes
from brickwork.theory.geometry.arguments import described, require_segments

OPENS, ASKS, CLOSES = range(3)  # the order of a sweep's events at one place: segments are closed


def three_through_a_point(boxes: Ints, check: Callable[[], None]) -> list[int]:
    """The rows of three segments that share a point, or no rows. Coordinates are ranks.

    Two of any three are parallel, so the third meets a stretch that is covered twice along one line.
    """
    vertical = boxes[:, 1] < boxes[:, 3]
    transposed = boxes[:, [1, 0, 3, 2]]
    point = triple_on_horizontals(boxes[~vertical], boxes[vertical], check)
    if not point:
        point = triple_on_horizontals(transposed[vertical], transposed[~vertical], check)[::-1]
    if not point:
        return []
    through = ((boxes[:, :2] <= point) & (boxes[:, 2:] >= point)).all(axis=1)
    return [int(row) for row in np.flatnonzero(through)[:3]]


def triple_on_horizontals(horizontal: Ints, vertical: Ints, check: Callable[[], None]) -> list[int]:
    """A point that lies on two horizontal segments and one more segment, as x and y, or nothing."""
    width = int(horizontal.max(initial=0)) + 1
    starts, ends = (np.sort(horizontal[:, 1] * width + horizontal[:, side]) for side in (0, 2))
    thrice = starts[2:][starts[2:] <= ends[:-2]]
    if len(thrice):
        return [int(thrice[0] % width), int(thrice[0] // width)]
    twice = starts[1:] <= ends[:-1]
    y, left = np.divmod(starts[1:][twice], width)
    return first_crossing(y, left, ends[:-1][twice] % width, vertical, check)


def first_crossing(y: Ints, left: Ints, right: Ints, vertical: Ints, check: Callable[[], None]) -> list[int]:
    """The lowest point where a vertical segment meets one of the horizontal stretches, or nothing."""
    if not len(y):
        return []
    x = vertical[:, 0]
    kinds = np.repeat([OPENS, ASKS, CLOSES], [len(x), len(y), len(x)])
    heights = np.concatenate([vertical[:, 1], y, vertical[:, 3]])
    events = np.column_stack([heights, kinds, np.concatenate([x, left, x]), np.concatenate([x, right, x])])
    active: list[int] = []
    for batch in np.array_split(events[np.lexsort((kinds, heights))], len(events) // 4096 + 1):
        check()
        for height, kind, low, high in batch.tolist():
            if kind == OPENS:
                insort(active, low)
                continue
            place = bisect_left(active, low)
            if kind == CLOSES:
                del active[place]
            elif place < len(active) and active[place] <= high:
                return [active[place], height]
    return []


def require_triangle_free(shapes: Shapes, check: Callable[[], None] = lambda: None) -> None:
    require_segments(shapes)
    rows = three_through_a_point(shapes.ranks().astype(np.int64), check)
    if rows:
        first, second, third = (described(shapes, row) for row in rows)
        raise InputError(
            f"three segments share a point, so the input is not triangle-free: {first}, {second} and {third}"
        )

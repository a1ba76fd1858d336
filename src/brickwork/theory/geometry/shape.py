"""Shapes in integers, so that every comparison is exact."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from brickwork.model.shapes import Shapes

BATCH = 2**14  # shapes converted between two looks at the clock


class Shape(NamedTuple):
    """A closed box on the ranks of the coordinates. `shape[axis]` and `shape[axis + 2]` are its ends."""

    xmin: int
    ymin: int
    xmax: int
    ymax: int
    weight: int
    row: int

    def meets(self, other: "Shape") -> bool:
        return (
            self.xmin <= other.xmax
            and other.xmin <= self.xmax
            and self.ymin <= other.ymax
            and other.ymin <= self.ymax
        )


def exact_shapes(shapes: Shapes, check: Callable[[], None] = lambda: None) -> tuple[list[Shape], int]:
    """The shapes of positive weight, and the factor by which their weights were made whole."""
    rows = np.flatnonzero(shapes.weight > 0)
    ranks = shapes.ranks()
    weights = shapes.weight[rows].tolist()
    if shapes.exact_weight:
        weights = list(map(shapes.exact_weight.get, rows.tolist(), weights))
    scale = math.lcm(*{weight.as_integer_ratio()[1] for weight in weights})
    ratios = (weight.as_integer_ratio() for weight in weights)
    exact = []
    for batch in np.array_split(rows, len(rows) // BATCH + 1):
        check()
        for row, box, (above, below) in zip(batch.tolist(), ranks[batch].tolist(), ratios, strict=False):
            exact.append(Shape._make((*box, above * (scale // below), row)))
    return exact, scale

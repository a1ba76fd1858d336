"""Checks that the input is of the kind that a theorem is about."""

import numpy as np

from brickwork.model.errors import InputError
from brickwork.model.shapes import NO_GROUP, Shapes


def require_no_groups(shapes: Shapes, method: str) -> None:
    shared = np.flatnonzero(np.bincount(shapes.group[shapes.group != NO_GROUP]) > 1)
    if len(shared):
        first, second = np.flatnonzero(shapes.group == shared[0])[:2]
        raise InputError(
            f"method '{method}' cannot keep to groups, and {described(shapes, first)} and "
            f"{described(shapes, second)} share one; use 'auto'"
        )


def require_segments(shapes: Shapes) -> None:
    solid = (shapes.boxes[:, :2] < shapes.boxes[:, 2:]).all(axis=1)
    if solid.any():
        raise InputError(
            f"{described(shapes, int(np.argmax(solid)))} has both width and height, "
            f"but this algorithm takes only segments and points"
        )


def described(shapes: Shapes, row: int) -> str:
    corners = (repr(corner).removesuffix(".0") for corner in shapes.boxes[row].tolist())
    return f"{shapes.name_row(row)} ({', '.join(corners)})"

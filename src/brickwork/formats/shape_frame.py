"""Shapes in a data frame."""

from typing import Any

import narwhals
import numpy as np

from brickwork.model.claimed_size import check_claimed_size
from brickwork.model.errors import InputError
from brickwork.model.shapes import CORNERS


def frame_columns(table: Any, weight: Any, group: Any) -> tuple[Any, Any, Any]:
    """The boxes, weights and groups. `weight` and `group` are values, the name of a column, or None."""
    try:
        frame = narwhals.from_native(table, eager_only=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"boxes must be an array or a data frame held in memory: {error}") from None

    check_claimed_size("boxes", frame)

    def column(name: str, needed: bool) -> Any:
        alike = [title for title in frame.columns if str(title).strip().lower() == name.lower()]
        titles = [name] if name in alike else alike
        if len(titles) > 1 or (needed and not titles):
            known = ", ".join(map(str, frame.columns))
            raise InputError(f"the data frame must have one column named {name}; its columns are {known}")
        if not titles:
            return None
        values = frame.get_column(titles[0])
        # Missing values would turn integers into doubles, which can merge long ones.
        return np.array(values.to_list(), object) if values.null_count() else values.to_numpy()

    def optional(given: Any, name: str) -> Any:
        return (
            column(given, True) if isinstance(given, str) else column(name, False) if given is None else given
        )

    corners = [column(name, True) for name in CORNERS]
    if len({side.dtype for side in corners}) > 1:
        corners = [side.astype(object) for side in corners]
    return np.column_stack(corners), optional(weight, "weight"), optional(group, "group")

"""Weighted rectangles, segments and points, checked once, and the exact check of a choice among them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from brickwork._kernels import overlapping_pair
from brickwork.model.arguments import is_missing, whole_number
from brickwork.model.arrays import Floats, Ints
from brickwork.model.claimed_size import check_claimed_size
from brickwork.model.errors import InputError
from brickwork.model.exact_numbers import beyond_floats, lossless
from brickwork.model.keys import first_lookalikes, plain_key, warn_of_lookalikes
from brickwork.model.tolerances import INFINITE, WHOLE_DOUBLES

CORNERS = ("xmin", "ymin", "xmax", "ymax")
NO_GROUP = -1


def numbered_row(row: int) -> str:
    return f"row {row}"


@dataclass(frozen=True, eq=False)
class Shapes:
    """A packing problem. `checked_shapes` makes one from a user's data.

    Two shapes conflict when they have the same group or share a point. With `touching`, only their
    insides count: a rectangle without its edges, a segment without its ends, and a point itself.
    """

    boxes: Floats  # a row of xmin, ymin, xmax, ymax for each shape
    weight: Floats
    group: NDArray[np.int32]  # numbered from 0, or NO_GROUP
    max_count: int | None = None
    touching: bool = False
    name_row: Callable[[int], str] = numbered_row
    exact_weight: Mapping[int, Fraction] = field(default_factory=dict)  # by row, where `weight` is rounded

    def __len__(self) -> int:
        return len(self.boxes)

    def ranks(self) -> NDArray[np.int32]:
        """Closed boxes with small integer corners that share a point just when the shapes overlap."""
        ranks = np.empty(self.boxes.shape, np.int32)
        for axis in (0, 1):
            sides = self.boxes[:, axis::2]
            ranks[:, axis::2] = 2 * np.unique(sides.ravel(), return_inverse=True)[1].reshape(-1, 2)
            if self.touching:
                extended = sides[:, 0] < sides[:, 1]
                ranks[:, axis] += extended
                ranks[:, axis + 2] -= extended
        return ranks

    def conflict(self, chosen: Ints) -> tuple[int, int] | None:
        """Two of the `chosen` rows that conflict, if any do. It takes O(k log k) time for k rows."""
        grouped = chosen[self.group[chosen] != NO_GROUP]
        grouped = grouped[np.argsort(self.group[grouped])]
        if len(twice := np.flatnonzero(np.diff(self.group[grouped]) == 0)):
            return int(grouped[twice[0]]), int(grouped[twice[0] + 1])
        first, second = overlapping_pair(np.ascontiguousarray(self.boxes[chosen]), self.touching)
        return None if first < 0 else (int(chosen[first]), int(chosen[second]))

    def require_apart(self, chosen: Ints) -> None:
        if pair := self.conflict(chosen):
            raise RuntimeError(f"a fault in brickwork: the chosen rows {pair[0]} and {pair[1]} conflict")


def checked_shapes(
    boxes: ArrayLike,
    weight: ArrayLike | None = None,
    group: ArrayLike | None = None,
    max_count: int | None = None,
    touching: bool = False,
    name_row: Callable[[int], str] = numbered_row,
) -> Shapes:
    """Check and normalise. Groups are any labels; None, NaN and empty text mean no group."""
    corners = _array("boxes", boxes)
    corners = corners.reshape(0, 4) if corners.shape == (0,) else corners
    if corners.ndim != 2 or corners.shape[1] != 4:
        raise InputError(f"boxes must have shape (n, 4), for {', '.join(CORNERS)}, not {corners.shape}")
    count = len(corners)
    corners = _exact_corners(corners, name_row)
    weights, exact = np.ones(count), {}
    if weight is not None:
        given = _column("weight", lossless(weight), count)
        weights, exact = _finite(given[:, None], ("weight",), name_row).ravel(), beyond_floats(given)
    if (huge := np.abs(weights) >= INFINITE).any():
        row = int(np.argmax(huge))
        raise InputError(f"{name_row(row)}: weight is {weights[row]:g}; its size must be below {INFINITE:g}")
    groups = np.full(count, NO_GROUP)
    if group is not None:
        groups = _group_numbers(_column("group", group, count), name_row)
    if not isinstance(touching, bool | np.bool_):
        raise InputError(f"touching must be True or False, not {touching!r}")
    most = None if max_count is None else whole_number(max_count, "the maximum count", 0)
    return Shapes(corners, weights, groups.astype(np.int32), most, bool(touching), name_row, exact)


def _array(name: str, values: ArrayLike) -> NDArray[Any]:
    check_claimed_size(name, values)
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.array(None), values.data)
    try:
        array = np.asarray(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array with rows of equal length: {error}") from None
    # NumPy would turn the numbers of a mixed list, NaN among them, into text.
    return np.asarray(values, object) if array.dtype.kind in "US" else array


def _column(name: str, values: ArrayLike, count: int) -> NDArray[Any]:
    column = _array(name, values)
    if column.shape != (count,):
        raise InputError(f"{name} must hold one value for each of {count} shapes, not shape {column.shape}")
    return column


def _finite(table: NDArray[Any], names: tuple[str, ...], name_row: Callable[[int], str]) -> Floats:
    if table.dtype.kind in "biuf":
        numbers = np.ascontiguousarray(table, np.float64)
    else:
        numbers = np.array([_number(cell) for cell in table.flat], np.float64).reshape(table.shape)
    if not np.isfinite(numbers).all():
        row, column = np.argwhere(~np.isfinite(numbers))[0].tolist()
        cell = table[row, column]
        shown = repr(cell) if isinstance(cell, str) else cell
        raise InputError(f"{name_row(row)}: {names[column]} is {shown}; it must be a finite number")
    return numbers


def _number(cell: Any) -> float:
    try:
        return np.nan if isinstance(cell, np.complexfloating | np.datetime64) else float(cell)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _exact_corners(given: NDArray[Any], name_row: Callable[[int], str]) -> Floats:
    corners = _finite(given, CORNERS, name_row)
    if given.dtype.kind in "iuO":
        for row, column in np.argwhere(np.abs(corners) >= WHOLE_DOUBLES).tolist():
            if isinstance(cell := given[row, column], Integral) and int(cell) != int(corners[row, column]):
                raise InputError(
                    f"{name_row(row)}: {CORNERS[column]} is {cell}, which has too many digits to be "
                    "compared exactly; subtract a common offset"
                )
    if given.dtype.kind == "O":
        for axis in (0, 1):
            exact = {cell for cell in given[:, axis::2].ravel().tolist() if isinstance(cell, Real)}
            if any(isinstance(cell, Fraction) for cell in exact) and len(set(map(float, exact))) < len(exact):
                raise InputError(
                    f"two values of {'xy'[axis]} are too close to be compared exactly; scale them to integers"
                )
    if (swapped := corners[:, :2] > corners[:, 2:]).any():
        row, axis = np.argwhere(swapped)[0].tolist()
        low, high = (f"{CORNERS[side]} ({corners[row, side]})" for side in (axis, axis + 2))
        raise InputError(f"{name_row(row)}: {low} is greater than {high}; the corners are swapped")
    return corners


def _group_numbers(labels: NDArray[Any], name_row: Callable[[int], str]) -> Ints:
    if labels.dtype.kind not in "OT":
        return np.where(labels == labels, np.unique(labels, return_inverse=True)[1], NO_GROUP)
    numbers: dict[object, int] = {}
    try:
        codes = np.array(
            [NO_GROUP if is_missing(label) else numbers.setdefault(label, len(numbers)) for label in labels],
            np.int32,
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"group must hold numbers or text: {error}") from None
    if not any(isinstance(label, str) for label in numbers):
        return codes
    # Among text, a number counts as its spelling, as it does in a table.
    keys: dict[str, int] = {}
    merged = [keys.setdefault(key, len(keys)) if key else NO_GROUP for key in map(plain_key, numbers)]
    codes = np.array([*merged, NO_GROUP], np.int32)[codes]
    if pair := first_lookalikes(keys):
        warn_of_lookalikes(name_row(int(np.argmax(codes == keys[pair[1]]))), "group", pair)
    return codes

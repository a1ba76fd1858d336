"""The given numbers that a float cannot hold, kept beside the floats for the exact algorithms."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np
from scipy import sparse

from brickwork.model.tolerances import INFINITE, WHOLE_DOUBLES


@dataclass(frozen=True)
class ExactNumbers:
    """For each field of a program, such numbers by their position. A matrix counts row by row.

    `shared` names the fields that were one number for all. `maximize` is the sense in which the cost came.
    """

    fields: Mapping[str, Mapping[int, Fraction]]
    shared: frozenset[str]
    maximize: bool


def lossless(values: Any) -> Any:
    """A list as an array that has rounded none of its integers. Anything else stays as it is."""
    if not isinstance(values, list | tuple):
        return values
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        return values  # the caller's own conversion says what is wrong
    # NumPy makes floats of integers that stand beside floats.
    if array.dtype.kind == "f" and np.isfinite(array[np.abs(array) >= WHOLE_DOUBLES]).any():
        return np.asarray(values, object)
    return values if array.dtype.kind in "US" else array


def exact_numbers(maximize: bool, **given: Any) -> ExactNumbers | None:
    """`given` has passed through `lossless`, and its floats have been checked."""
    fields = {name: found for name, values in given.items() if (found := beyond_floats(values))}
    if not fields:
        return None
    single = (name for name in fields if name != "matrix" and np.size(given[name]) == 1)
    return ExactNumbers(fields, frozenset(single), maximize)


def beyond_floats(values: Any) -> dict[int, Fraction]:
    """The fractions, and the integers that a float would round or that would be an infinite bound."""
    if isinstance(values, float) or getattr(getattr(values, "dtype", None), "kind", "") in ("f", "b"):
        return {}
    if type(values) is int and abs(values) <= WHOLE_DOUBLES:
        return {}
    if sparse.issparse(values):
        return _large_entries(values)
    flat = np.asarray(values).ravel()
    kind = flat.dtype.kind
    positions = _large(flat).tolist() if kind in "iu" else range(len(flat)) if kind == "O" else ()
    return {k: exact for k in positions if (exact := _exact(flat[k])) is not None}


def _large_entries(matrix: Any) -> dict[int, Fraction]:
    if matrix.format in ("csr", "csc", "coo") and not _large(matrix.data).size:
        return {}
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    places = entries.row.astype(np.int64) * entries.shape[-1] + entries.col
    return {int(places[k]): value for k, value in beyond_floats(entries.data).items()}


def _large(integers: Any) -> Any:
    limit = int(WHOLE_DOUBLES)
    if not integers.size or -limit <= int(integers.min()) <= int(integers.max()) <= limit:
        return np.zeros(0, np.int64)
    return np.flatnonzero(np.abs(integers.astype(float)) >= limit)


def _exact(value: object) -> Fraction | None:
    if isinstance(value, Decimal) and value.is_finite():
        value = Fraction(value)
    if not isinstance(value, Rational):
        return None
    above, below = int(value.numerator), int(value.denominator)
    held = below == 1 and abs(above) < INFINITE and float(above) == above
    return None if held else Fraction(above, below)

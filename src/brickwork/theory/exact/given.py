"""A program's numbers as they were given, where its floats have rounded them."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from gmpy2 import mpq

from brickwork.model.program import Program
from brickwork.model.tolerances import INFINITE
from brickwork.theory.exact.rationals import rational


def given_numbers(program: Program, field: str, huge_bounds: bool = True) -> Iterator[tuple[int, mpq]]:
    """Positions and values in a vector or in the offset. Without `huge_bounds`, from 1e20 on is infinite.

    A derived program carries the numbers of its source, so one counts only while the float still matches.
    """
    if (exact := program._exact) is None or field not in exact.fields:
        return
    floats, numbers = np.atleast_1d(getattr(program, field)), exact.fields[field]
    if field in exact.shared:
        numbers = dict.fromkeys(range(len(floats)), numbers[0])
    is_bound = field not in ("cost", "offset")
    sign = 1 if is_bound or program.maximize == exact.maximize else -1
    for position, number in numbers.items():
        stored = float(sign * number)
        if is_bound and abs(stored) >= INFINITE:
            if not huge_bounds:
                continue
            stored *= np.inf
        if position < len(floats) and floats[position] == stored:
            yield position, rational(sign * number)


def given_entries(program: Program) -> dict[int, dict[int, mpq]]:
    """The same for the matrix, by row and column."""
    numbers: dict[int, Fraction] = dict(program._exact.fields.get("matrix", {})) if program._exact else {}
    rows: dict[int, dict[int, mpq]] = {}
    height, width = program.matrix.shape
    if places := [place for place in numbers if place < height * width]:
        stored = program.matrix[np.divmod(places, width)]
        for place, entry in zip(places, stored.tolist(), strict=True):
            if entry == float(numbers[place]):
                rows.setdefault(place // width, {})[place % width] = rational(numbers[place])
    return rows

"""Exact numbers, and the way into and out of them."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, TypeAlias

from gmpy2 import mpq

from brickwork.model.errors import InputError

Vector: TypeAlias = tuple[mpq, ...]
Sparse: TypeAlias = dict[int, mpq]
Bound: TypeAlias = mpq | None  # None is infinite

ZERO, ONE = mpq(0), mpq(1)


def rational(value: object, name: str = "a number") -> mpq:
    """A float stands for the shortest decimal that reads back as it, so 0.1 is one tenth."""
    if isinstance(value, Rational):
        return mpq(int(value.numerator), int(value.denominator))
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must hold finite real numbers, not {value!r}")
    number = float(value)
    return mpq(int(number)) if number.is_integer() else mpq(Fraction(repr(number)))


def distance(value: object, name: str) -> mpq:
    """A radius or a proximity, which may be a measured one and so a fraction."""
    if not isinstance(value, Rational) or isinstance(value, bool) or rational(value) < 0:
        raise InputError(f"{name} must be an integer or a Fraction of at least 0, not {value!r}")
    return rational(value)


def rational_vector(values: Any, name: str) -> Vector:
    if not isinstance(values, Iterable) or getattr(values, "ndim", 1) != 1:
        raise InputError(f"{name} must be a sequence of numbers, not {values!r}")
    return tuple(
        rational(value, name) for value in (values.tolist() if hasattr(values, "tolist") else values)
    )


def rational_rows(values: Any, name: str) -> list[Vector]:
    given: Any = values.toarray() if hasattr(values, "toarray") else values
    if not isinstance(given, Iterable) or getattr(given, "ndim", 2) != 2:
        raise InputError(f"{name} must have two dimensions")
    rows = [
        rational_vector(row, f"each row of {name}")
        for row in (given.tolist() if hasattr(given, "tolist") else given)
    ]
    if len({len(row) for row in rows}) > 1:
        raise InputError(f"the rows of {name} differ in length")
    return rows


def whole(values: Vector, name: str) -> tuple[int, ...]:
    for value in values:
        if value.denominator != 1:
            raise InputError(f"{name} must hold integers, not {float(value)}")
    return tuple(map(int, values))


def integer_rows(values: Any, name: str) -> list[tuple[int, ...]]:
    return [whole(row, name) for row in rational_rows(values, name)]


def fraction(value: mpq) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


def sign(value: mpq) -> int:
    """Ten times faster than gmpy2's own."""
    return (1 if value > ZERO else -1) if value else 0


def floor(value: mpq) -> mpq:
    return mpq(value.numerator // value.denominator)


def ceil(value: mpq) -> mpq:
    return -floor(-value)


def granularity(values: Iterable[mpq]) -> mpq:
    """The largest number of which all values are integer multiples, or 1 if they are all 0."""
    distinct = set(values)
    common = math.gcd(*(int(value.numerator) for value in distinct))
    return mpq(common, math.lcm(*(int(value.denominator) for value in distinct))) or ONE


def inner(first: Sequence[mpq], second: Sequence[mpq]) -> mpq:
    return sum((a * b for a, b in zip(first, second, strict=True)), ZERO)


def activity(entries: Sparse, x: Sequence[mpq]) -> mpq:
    return sum((entry * x[column] for column, entry in entries.items() if x[column]), ZERO)


def integral(x: Iterable[mpq]) -> bool:
    return all(value.denominator == 1 for value in x)


def unit_vectors(count: int) -> list[Vector]:
    return [tuple(ONE if i == k else ZERO for i in range(count)) for k in range(count)]


def plus_multiple(vector: Sparse, factor: mpq, other: Sparse) -> Sparse:
    total = dict(vector)
    for key, value in other.items():
        if entry := total.get(key, ZERO) + factor * value:
            total[key] = entry
        else:
            total.pop(key, None)
    return total

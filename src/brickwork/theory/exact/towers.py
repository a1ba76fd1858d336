"""Numbers too large to write out, which still print and compare."""

import math
import sys
from dataclasses import dataclass
from decimal import Decimal
from functools import total_ordering
from numbers import Integral, Real
from typing import Any, Self, TypeAlias

import gmpy2

from brickwork.model.errors import InputError

# Up to this many bits, 78 digits, a bound or an exponent is written out.
MOST_BITS = 256
# `int` of a tower stops at this many bits, which take some seconds and 100 MB.
MOST_EXPANDED_BITS = 2**29
# Python prints no integer of over 4,300 digits, and this many bits are just more.
UNPRINTABLE_BITS = 14_285


@total_ordering
@dataclass(frozen=True, eq=False, repr=False)
class Tower:
    """The integer `base ** exponent`, never expanded. It compares exactly with numbers and other towers.

    Attributes
    ----------
    base
        An integer of at least 2.
    exponent
        A positive integer of at most 256 bits, or a tower. In a tower of towers, every base is 2.

    Examples
    --------
    >>> Tower(3, 10**30) > Tower(2, Tower(2, 100)) > 10**1000
    True
    >>> Tower(2, Tower(2, 100))
    2**2**100
    """

    base: int
    exponent: "int | Tower"

    def __post_init__(self) -> None:
        base, exponent = self.base, self.exponent
        if isinstance(exponent, Tower):
            if base != 2 or exponent.base != 2:
                raise InputError("in a tower of towers, every base must be 2")
        elif not (type(base) is type(exponent) is int and base >= 2 and 0 < exponent < 2**MOST_BITS):
            raise InputError(
                f"a tower needs integers: a base from 2 on, and an exponent from 1 to 2**{MOST_BITS}"
            )

    def __repr__(self) -> str:
        return "**".join(map(str, self._levels()))

    def __format__(self, spec: str) -> str:
        return format(repr(self), spec)

    def __float__(self) -> float:
        if self > sys.float_info.max:
            raise OverflowError(f"{self} is too large for a float")
        return float(int(self))

    def __int__(self) -> int:
        exponent = self._plain_exponent()
        if exponent is None or exponent * self.base.bit_length() > MOST_EXPANDED_BITS:
            raise OverflowError(f"{self} is too large to expand")
        return int(gmpy2.mpz(self.base) ** exponent)

    def __eq__(self, other: object) -> bool:
        return self._against(other) == 0 if isinstance(other, Tower | Real | Decimal) else NotImplemented

    def __gt__(self, other: object) -> bool:
        return self._against(other) > 0 if isinstance(other, Tower | Real | Decimal) else NotImplemented

    def __hash__(self) -> int:
        if (exponent := self._plain_exponent()) is None:
            return hash(self._normal())
        return pow(self.base, exponent, sys.hash_info.modulus)  # as the integer has it

    def _levels(self) -> list[int]:
        levels, top = [self.base], self.exponent
        while isinstance(top, Tower):
            levels, top = [*levels, top.base], top.exponent
        return [*levels, top]

    def _normal(self) -> tuple[int, int]:
        """The number of bases and the top exponent, once the top is multiplied out as far as is cheap.

        Unless both heights are 1, towers compare as these pairs do: every top is below 2**512, and from
        height 2 on it is at least 512.
        """
        *bases, top = self._levels()
        height = len(bases)
        while height > 1 and top < 2 * MOST_BITS:
            height, top = height - 1, 2**top
        return height, top

    def _plain_exponent(self) -> int | None:
        height, top = self._normal()
        return top if height == 1 else None

    def _against(self, other: Any) -> float:
        exponent = self._plain_exponent()
        if isinstance(other, Tower):
            if exponent is not None and (theirs := other._plain_exponent()) is not None:
                return _compare_powers(self.base, exponent, other.base, theirs)
            own, others = self._normal(), other._normal()
            return (own > others) - (own < others)
        if other != other or abs(other) == math.inf:
            return -float(other)
        # Expanding is needed only if the other number is about as long.
        if exponent is None or exponent * (self.base.bit_length() - 1) > int(abs(other)).bit_length():
            return 1
        value, other = self.base**exponent, int(other) if isinstance(other, Integral) else other
        return int(value > other) - int(value < other)


Huge: TypeAlias = int | Tower


def _compare_powers(a: int, m: int, b: int, n: int) -> int:
    """The sign of a^m - b^n."""
    common = math.gcd(m, n)
    m, n = m // common, n // common
    # With coprime exponents, they are equal only if a = c^n and b = c^m.
    if n <= a.bit_length() and m <= b.bit_length() and a**m == b**n:
        return 0
    precision = 64
    while True:
        with gmpy2.context(precision=precision):
            first, second = m * gmpy2.log2(a), n * gmpy2.log2(b)
            if abs(first - second) * 2 ** (precision - 8) > first + second:  # far beyond the rounding
                return 1 if first > second else -1
        precision *= 2


def power(base: Huge, exponent: Huge) -> Huge:
    """At least `base ** exponent`, and exactly that while the exponent can be written out."""
    if base == 1 or exponent == 0:
        return 1
    if isinstance(base, int) and isinstance(exponent, int) and exponent.bit_length() <= MOST_BITS:
        short = exponent * math.log2(base) <= MOST_BITS if exponent <= MOST_BITS else False
        return base**exponent if short else Tower(base, exponent)
    return _two_to(product(_log2(base), exponent))


def product(*factors: Huge) -> Huge:
    """At least the product of positive numbers, and exactly that while it can be written out."""
    whole = math.prod(factor for factor in factors if isinstance(factor, int))
    towers = [factor for factor in factors if isinstance(factor, Tower)]
    if not towers and whole.bit_length() <= MOST_BITS:
        return whole
    if len(towers) == 1 and whole == 1:
        return towers[0]
    logarithms = [*map(_log2, towers), *([_log2(whole)] if whole > 1 else [])]
    if all(isinstance(term, int) for term in logarithms):
        return _two_to(sum(map(int, logarithms)))
    largest = max(logarithms)
    if isinstance(largest, int):
        return _two_to(len(logarithms) * largest)
    *twos, top = largest._levels()
    bound = _two_to(top + _bits(len(logarithms)))  # one more at the top at least doubles the logarithm
    for _ in twos:
        bound = Tower(2, bound)
    return bound


def _bits(number: int) -> int:
    return (number - 1).bit_length()


def _two_to(exponent: Huge) -> Tower:
    if isinstance(exponent, int) and exponent.bit_length() <= MOST_BITS:
        return Tower(2, exponent)
    return Tower(2, _two_to(_log2(exponent)))


def _log2(number: Huge) -> Huge:
    """Rounded up."""
    if isinstance(number, int):
        return _bits(number)
    if number.base == 2 or isinstance(number.exponent, Tower):
        return number.exponent
    with gmpy2.context(precision=2 * MOST_BITS, round=gmpy2.RoundUp):
        return int(gmpy2.ceil(number.exponent * gmpy2.log2(number.base)))


class _LongInteger(int):
    """An integer that prints as a formula, since Python refuses to print its digits."""

    formula: str

    def __new__(cls, value: int, formula: str = "") -> Self:
        number = super().__new__(cls, value)
        number.formula = formula
        return number

    def __repr__(self) -> str:
        return self.formula

    def __format__(self, spec: str) -> str:
        # Python's limit is only on decimal digits.
        return super().__format__(spec) if spec[-1:] in set("boxX") else format(self.formula, spec)


def printable(value: int, formula: str) -> int:
    """For the bounds that have always been integers, however long."""
    return value if value.bit_length() < UNPRINTABLE_BITS else _LongInteger(value, formula)


def printable_power(base: int, exponent: int) -> int:
    value: int = base**exponent
    return value if value.bit_length() < UNPRINTABLE_BITS else _LongInteger(value, f"{base}**{exponent}")

"""Numbers that an algorithm may combine linearly and compare, and nothing else (§1.1.3)."""

from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from itertools import zip_longest
from operator import add, sub
from typing import NoReturn, TypeAlias

from gmpy2 import mpq

from brickwork.theory.exact.rationals import ONE, ZERO, Vector, rational

# Who answers the comparisons of the block solver that is running.
ORACLE: ContextVar[Callable[[list["Number"]], list[int]]] = ContextVar("oracle")


class Symbolic:
    """A number whose value is hidden: an affine function of prices that are still unknown.

    It can be added to numbers and to its like, multiplied and divided by numbers, and compared, so `min`,
    `sorted` and `abs` work. Anything else raises `TypeError`. Block solvers receive their costs as such.
    """

    __slots__ = ("_terms",)
    __array_ufunc__ = None  # NumPy's scalars leave the arithmetic to this class

    def __init__(self, terms: Vector) -> None:
        self._terms = terms  # the constant, then a coefficient for each unknown, outermost search first

    @staticmethod
    def signs(numbers: Iterable["Symbolic | float"]) -> list[int]:
        """The sign of each number, as -1, 0 or 1. They are all found in one parallel round."""
        oracle = ORACLE.get(None)
        if oracle is None:
            raise TypeError("a symbolic number can be compared only while its block solver runs")
        return oracle([number_of(terms_of(number)) for number in numbers])

    def __add__(self, other: object) -> "Symbolic":
        return self._combined(add, other)

    __radd__ = __add__

    def __sub__(self, other: object) -> "Symbolic":
        return self._combined(sub, other)

    def __rsub__(self, other: object) -> "Symbolic":
        return -self + other

    def _combined(self, operation: Callable[[mpq, mpq], mpq], other: object) -> "Symbolic":
        own, theirs = self._terms, terms_of(other)
        if len(theirs) == 1:
            return Symbolic((operation(own[0], theirs[0]), *own[1:]))
        if len(own) == len(theirs):
            return Symbolic(tuple(map(operation, own, theirs)))
        return Symbolic(tuple([operation(a, b) for a, b in zip_longest(own, theirs, fillvalue=ZERO)]))

    def __mul__(self, other: object) -> "Symbolic":
        factor = other if type(other) is mpq else _factor(other)
        return Symbolic(tuple([term * factor for term in self._terms]))

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> "Symbolic":
        return self.__mul__(ONE / _factor(other))

    def __neg__(self) -> "Symbolic":
        return Symbolic(tuple([-term for term in self._terms]))

    def __abs__(self) -> "Symbolic":
        return -self if self < 0 else self

    def _against(self, other: object) -> int:
        if isinstance(other, float) and abs(other) == float("inf"):
            return -1 if other > 0 else 1
        return self.signs([self - other])[0]

    def __lt__(self, other: object) -> bool:
        return self._against(other) < 0

    def __le__(self, other: object) -> bool:
        return self._against(other) <= 0

    def __gt__(self, other: object) -> bool:
        return self._against(other) > 0

    def __ge__(self, other: object) -> bool:
        return self._against(other) >= 0

    def __eq__(self, other: object) -> bool:
        return other is not None and self._against(other) == 0

    def __bool__(self) -> bool:
        return self._against(0) != 0

    def __float__(self) -> NoReturn:
        raise TypeError("a linear algorithm cannot read the value of a symbolic number; compare it instead")

    def __repr__(self) -> str:
        return "<Symbolic>"


Number: TypeAlias = mpq | Symbolic


def _factor(value: object) -> mpq:
    if isinstance(value, Symbolic):
        raise TypeError("a linear algorithm cannot multiply or divide two symbolic numbers")
    return rational(value)


def terms_of(value: object) -> Vector:
    if isinstance(value, Symbolic):
        return value._terms
    return (value if type(value) is mpq else rational(value),)


def number_of(terms: Vector) -> Number:
    return Symbolic(terms) if len(terms) > 1 else terms[0]


def unknown(position: int, width: int) -> Symbolic:
    return Symbolic(tuple(ONE if k == position else ZERO for k in range(width)))


def plus(first: Number, second: Number) -> Number:
    """The sum. A rational on the left takes ten microseconds to find that it cannot add a symbolic number."""
    return second + first if type(first) is mpq else first + second


def dot(numbers: Iterable[Number], factors: Iterable[mpq]) -> Number:
    total: Number = ZERO
    for number, factor in zip(numbers, factors, strict=True):
        if factor:
            total = plus(total, number * factor)
    return total


def all_known(numbers: Sequence[Number]) -> bool:
    return Symbolic not in set(map(type, numbers))

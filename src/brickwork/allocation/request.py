"""What is asked of an allocation table, checked before the table is read."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

from brickwork.model.errors import InputError
from brickwork.model.tolerances import INFINITE

# One amount for all values of a column, an amount by value, or the name of a column that holds the amounts.
Amounts: TypeAlias = float | Mapping[Any, float] | str


@dataclass(frozen=True)
class Limit:
    """On the chosen rows' sum of `column`, or on their number, overall or for each value of `per`.

    `by_value` overrides `amount`, which is a number or the name of a column.
    """

    column: str | None
    per: str | None
    lower: bool
    amount: float | str | None
    by_value: Mapping[Any, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    by: str
    objective: str
    maximize: bool
    exactly_one: bool
    limits: tuple[Limit, ...]

    @property
    def columns(self) -> list[str]:
        named = [name for limit in self.limits for name in (limit.column, limit.per, limit.amount)]
        return list(
            dict.fromkeys(name for name in (self.by, self.objective, *named) if isinstance(name, str))
        )

    @property
    def key_columns(self) -> list[str]:
        return list(dict.fromkeys([self.by, *(limit.per for limit in self.limits if limit.per)]))

    @property
    def number_columns(self) -> list[str]:
        named = [name for limit in self.limits for name in (limit.column, limit.amount)]
        return [name for name in (self.objective, *named) if isinstance(name, str)]


def checked_request(
    by: str, maximize: str | None, minimize: str | None, exactly_one: bool, limits: list[Limit]
) -> Request:
    if (maximize is None) == (minimize is None):
        raise InputError("name one column, to maximize or to minimize")
    objective = _name("maximize", maximize) if minimize is None else _name("minimize", minimize)
    return Request(_name("by", by), objective, minimize is None, bool(exactly_one), tuple(limits))


def overall_limits(argument: str, given: object, lower: bool) -> Iterator[Limit]:
    for column, amount in _items(argument, given):
        yield Limit(column, None, lower, checked_amount(f"{argument}[{column!r}]", amount))


def limits_per_value(argument: str, given: object, lower: bool) -> Iterator[Limit]:
    for per, columns in _items(argument, given):
        for column, amounts in _items(f"{argument}[{per!r}]", columns):
            yield _per_value(f"{argument}[{per!r}][{column!r}]", column, per, lower, amounts)


def limits_on_counts(argument: str, given: object, lower: bool) -> Iterator[Limit]:
    for per, amounts in _items(argument, given):
        yield _per_value(f"{argument}[{per!r}]", None, per, lower, amounts)


def checked_amount(place: str, amount: Any) -> float:
    if not isinstance(amount, Real | Decimal) or isinstance(amount, bool) or amount != amount:
        raise InputError(f"{place} must be a number, not {amount!r}")
    number = float(amount)
    return number if abs(number) < INFINITE else math.copysign(math.inf, number)


def _per_value(place: str, column: str | None, per: str, lower: bool, amounts: Any) -> Limit:
    if hasattr(amounts, "items"):  # a pandas Series too
        by_value = {key: checked_amount(f"{place}[{key!r}]", amount) for key, amount in amounts.items()}
        return Limit(column, per, lower, None, by_value)
    return Limit(column, per, lower, amounts if isinstance(amounts, str) else checked_amount(place, amounts))


def _items(argument: str, given: Any) -> list[tuple[str, Any]]:
    if given is None:
        return []
    if not hasattr(given, "items"):
        raise InputError(f"{argument} must be a mapping whose keys are names of columns, not {given!r}")
    return [(_name(f"a key of {argument}", key), value) for key, value in given.items()]


def _name(argument: str, given: object) -> str:
    if not isinstance(given, str | int) or isinstance(given, bool) or given == "":
        raise InputError(f"{argument} must be the name of a column, not {given!r}")
    return str(given)

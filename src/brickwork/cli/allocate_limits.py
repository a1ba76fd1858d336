"""The options of `brickwork allocate` that state limits."""

import math
from collections.abc import Mapping
from typing import Any

import click

from brickwork.allocation.request import Limit, checked_amount
from brickwork.cli.options import Command
from brickwork.model.errors import InputError

_SUM, _SCOPE = "COLUMN=AMOUNT", "KEY[=VALUE]"
# For each option: what it takes, whether it is a lower limit, and its help.
_OPTIONS = {
    "limit": (_SUM, False, "The chosen rows' sum of COLUMN is at most AMOUNT."),
    "at-least": (_SUM, True, "The sum is at least AMOUNT."),
    "cap": (
        f"{_SCOPE} COUNT",
        False,
        "Choose at most COUNT rows with each value of column KEY, or with VALUE.",
    ),
    "quota": (f"{_SCOPE} COUNT", True, "Choose at least COUNT such rows."),
    "limit-per": (f"{_SCOPE} {_SUM}", False, "A --limit among such rows. AMOUNT may name a column."),
    "at-least-per": (f"{_SCOPE} {_SUM}", True, "An --at-least among such rows."),
}


def limit_options(command: Command) -> Command:
    for name, (form, _, text) in reversed(_OPTIONS.items()):
        words = len(form.split())
        command = click.option(f"--{name}", multiple=True, nargs=words, metavar=form, help=text)(command)
    return command


def limits_of(given: Mapping[str, Any]) -> list[Limit]:
    """An amount for one value replaces, for that value, the amount for all."""
    limits = []
    for name, (form, lower, _) in _OPTIONS.items():
        amounts: dict[tuple[str | None, str | None], dict[str | None, Any]] = {}
        for words in given[name.replace("-", "_")]:
            scope, statement = ("", words) if form == _SUM else words
            place = " ".join(filter(None, [f"--{name}", scope, statement]))
            per, named, value = (part.strip() for part in scope.partition("="))
            column, _, amount = (part.strip() for part in statement.rpartition("="))
            if bool(column) != form.endswith(_SUM) or bool(per) != (form != _SUM) or not amount:
                raise InputError(f"{place}: write it as --{name} {form}")
            stated = amounts.setdefault((column or None, per or None), {})
            if (key := value if named else None) in stated:
                raise InputError(f"{place}: this limit is given twice")
            stated[key] = _amount(place, amount, may_be_column=bool(per) and not named)
        for (summed, scope), stated in amounts.items():
            limits.append(Limit(summed, scope, lower, stated.pop(None, None), stated))
    return limits


def _amount(place: str, text: str, may_be_column: bool) -> float | str:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isnan(number):
        return checked_amount(place, number)
    if may_be_column and any(map(str.isalpha, text)):
        return text
    raise InputError(f"{place}: {text!r} is not a number like 50000, 50_000 or 1250.75")

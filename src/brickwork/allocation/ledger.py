"""The limits on one sum, overall or for each value of a column, as rows of a program."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from brickwork.allocation.request import Limit
from brickwork.formats.tables.table import Keys, Table, position, python_values
from brickwork.model.arrays import Floats, Ints
from brickwork.model.errors import InputError
from brickwork.model.keys import plain_key

LISTED_VALUES = 10


@dataclass(frozen=True, eq=False)
class Ledger:
    """Option `j` adds `usage[j]` to account `keys.codes[j]`, or to the only account if there are no keys."""

    column: str
    per: str | None
    usage: Floats
    keys: Keys | None
    lower: Floats
    upper: Floats

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def title(self) -> str:
        return self.column + (f" per {self.per}" if self.per else "")

    def name(self, account: int) -> str:
        if self.keys is None:
            return self.title
        return f"{self.column}[{self.per}={_spellings(self.keys.values.slice(account, 1))[0]}]"

    def entries(self) -> tuple[Ints, Ints, Floats]:
        """The number of entries in each row, and their columns and values."""
        options = np.flatnonzero(self.usage).astype(np.int32)
        if self.keys is None:
            return np.array([len(options)]), options, self.usage[options]
        counts, order = grouped(self.keys.codes[options], len(self))
        return counts, options[order], self.usage[options[order]]


def grouped(codes: Ints, count: int) -> tuple[Ints, Ints]:
    """The size of each group, and the positions of their members, group after group."""
    in_order = (codes[1:] >= codes[:-1]).all()
    order = np.arange(len(codes), dtype=np.int32) if in_order else np.argsort(codes, kind="stable")
    return np.bincount(codes, minlength=count), order


def ledgers_of(table: Table, limits: Sequence[Limit]) -> list[Ledger]:
    """A lower and an upper limit on the same sum share a row."""

    def spelt(name: str | None) -> str | None:
        return None if name is None else table.names[position(table.source, table.names, name)]

    count = "number of rows" if any(spelt(limit.column) == "count" for limit in limits) else "count"
    ledgers: dict[tuple[str | None, str | None], Ledger] = {}
    for limit in limits:
        column, per = spelt(limit.column), spelt(limit.per)
        if (column, per) not in ledgers:
            usage = np.ones(len(table)) if column is None else table.own_numbers(column)
            keys = None if per is None else table.keys(per)
            endless = np.full(1 if keys is None else len(keys.values), math.inf)
            ledgers[column, per] = Ledger(column or count, per, usage, keys, -endless, endless)
        ledger = ledgers[column, per]
        side, tighter = (ledger.lower, np.fmax) if limit.lower else (ledger.upper, np.fmin)
        tighter(side, _amounts(table, ledger, limit), out=side)
    return list(ledgers.values())


def _amounts(table: Table, ledger: Ledger, limit: Limit) -> Floats:
    """NaN where the limit names no amount."""
    amounts, keys = np.full(len(ledger), np.nan), ledger.keys
    if isinstance(limit.amount, str) and keys is not None:
        stated = table.numbers(limit.amount)
        amounts[keys.codes[::-1]] = stated[::-1]
        if (differs := stated != amounts[keys.codes]).any():
            row = int(np.argmax(differs))
            first = f"{amounts[keys.codes[row]]:.15g} in an earlier row of the same {ledger.per!r}"
            raise table.error(row, f"{limit.amount!r} is {stated[row]:.15g}, but {first}")
    elif limit.amount is not None:
        amounts[:] = limit.amount
    if limit.by_value and keys is not None:
        accounts = {value: account for account, value in enumerate(_spellings(keys.values))}
        given: dict[str, float] = {}
        for value, amount in limit.by_value.items():
            if given.setdefault(key := plain_key(value), amount) != amount:
                raise InputError(f"the limit on {ledger.title} gives two amounts for {key!r}")
            if key not in accounts:
                listed = ", ".join(map(repr, list(accounts)[:LISTED_VALUES]))
                more = f" and {len(accounts) - LISTED_VALUES:,} more" * (len(accounts) > LISTED_VALUES)
                cause = f"no row has {ledger.per} {key!r}; the values are {listed}{more}"
                raise InputError(f"{table.source}: {cause}")
            amounts[accounts[key]] = amount
    return amounts


def _spellings(values: pa.Array) -> list[str]:
    return [plain_key(value) for value in python_values(values)]

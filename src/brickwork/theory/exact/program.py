"""A program over the rationals, and the ways in which the algorithms take it apart."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from scipy import sparse

from brickwork.model.arrays import Matrix
from brickwork.model.program import Program
from brickwork.theory.exact.given import given_entries, given_numbers
from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.rationals import (
    ONE,
    ZERO,
    Bound,
    Sparse,
    activity,
    ceil,
    floor,
    granularity,
    rational,
)
from brickwork.theory.exact.rounds import charge


class Range(NamedTuple):
    low: Bound
    high: Bound

    def holds(self, value: mpq) -> bool:
        return (self.low is None or self.low <= value) and (self.high is None or value <= self.high)

    @property
    def empty(self) -> bool:
        return self.low is not None and self.high is not None and self.low > self.high

    @property
    def single(self) -> bool:
        return self.low is not None and self.high is not None and self.low == self.high

    def nearest(self, value: mpq) -> mpq:
        if self.low is not None and value < self.low:
            return self.low
        return self.high if self.high is not None and value > self.high else value

    def times(self, factor: mpq) -> "Range":
        low, high = self if factor > ZERO else self[::-1]
        return Range(None if low is None else low * factor, None if high is None else high * factor)

    def plus(self, other: "Range") -> "Range":
        (a, b), (c, d) = self, other
        return Range(None if a is None or c is None else a + c, None if b is None or d is None else b + d)

    def minus(self, value: mpq) -> "Range":
        low, high = self
        return Range(None if low is None else low - value, None if high is None else high - value)

    def meet(self, other: "Range") -> "Range":
        return Range(
            max((end for end in (self.low, other.low) if end is not None), default=None),
            min((end for end in (self.high, other.high) if end is not None), default=None),
        )

    def integers(self) -> "Range":
        low, high = self
        return Range(None if low is None else ceil(low), None if high is None else floor(high))


NOTHING = Range(ONE, ZERO)
ONLY_ZERO = Range(ZERO, ZERO)
NONNEGATIVE = Range(ZERO, None)
EVERYTHING = Range(None, None)


class Row(NamedTuple):
    entries: Sparse
    limits: Range
    level: int = 0  # in an elimination forest of the rows

    @property
    def target(self) -> mpq:
        """The right-hand side of an equation."""
        assert self.limits.low is not None
        return self.limits.low


@dataclass(frozen=True)
class Exact:
    """Minimise `cost @ x` within `rows` and `bounds`."""

    cost: Sequence[mpq]
    bounds: Sequence[Range]
    rows: Sequence[Row]

    @property
    def contradictory(self) -> bool:
        """Whether some bound or row cannot hold even alone."""
        return any(bounds.empty for bounds in self.bounds) or any(
            row.limits.empty or not (row.entries or row.limits.holds(ZERO)) for row in self.rows
        )

    @property
    def shape(self) -> Hashable:
        """Equal for programs that differ in nothing but their cost."""
        return tuple(self.bounds), tuple((tuple(row.entries.items()), row.limits) for row in self.rows)

    def accepts(self, x: Sequence[mpq]) -> bool:
        return all(map(Range.holds, self.bounds, x)) and all(
            row.limits.holds(activity(row.entries, x)) for row in self.rows
        )

    def pattern(self) -> Matrix:
        starts = np.cumsum([0, *(len(row.entries) for row in self.rows)])
        columns = np.array([column for row in self.rows for column in row.entries], np.int32)
        shape = (len(self.rows), len(self.cost))
        charge(len(columns))  # for the forest that is built from it
        return sparse.csr_array((np.ones(len(columns)), columns, starts), shape=shape)

    def without_cost(self) -> "Exact":
        return replace(self, cost=[ZERO] * len(self.cost))

    def part(self, columns: Sequence[int], rows: Iterable[Row]) -> "Exact":
        """The program on `columns`, in that order. `rows` use no others."""
        heed_limit()
        place = {column: k for k, column in enumerate(columns)}
        return Exact(
            [self.cost[column] for column in columns],
            [self.bounds[column] for column in columns],
            [Row({place[j]: a for j, a in row.entries.items()}, row.limits, row.level) for row in rows],
        )

    def blocks(self) -> list[tuple[list[int], "Exact"]]:
        """The block decomposition (Lem. 1.1), with each block's columns. Empty rows are left out."""
        leader = list(range(len(self.cost)))

        def find(column: int) -> int:
            while leader[column] != column:
                leader[column] = leader[leader[column]]
                column = leader[column]
            return column

        rows = [(next(iter(row.entries)), row) for row in self.rows if row.entries]
        for first, row in rows:
            for column in row.entries:
                leader[find(column)] = find(first)
        charge(len(leader) + sum(len(row.entries) for _, row in rows))
        groups: dict[int, tuple[list[int], list[Row]]] = {}
        for column in range(len(leader)):
            groups.setdefault(find(column), ([], []))[0].append(column)
        for first, row in rows:
            groups[find(first)][1].append(row)
        return [(columns, self.part(columns, own)) for columns, own in groups.values()]

    def with_first_fixed(self, value: mpq) -> "Exact":
        """The program on the other columns."""
        rows = [
            Row(
                {column - 1: entry for column, entry in row.entries.items() if column},
                row.limits.minus(value * row.entries[0]) if 0 in row.entries else row.limits,
            )
            for row in self.rows
        ]
        return Exact(self.cost[1:], self.bounds[1:], rows)

    def with_slacks(self) -> "Exact":
        """Equations only. Each inequality gets a further column, which holds the row's activity."""
        cost, bounds, rows = list(self.cost), list(self.bounds), []
        for row in self.rows:
            if row.limits.single:
                rows.append(row)
            else:
                rows.append(Row({**row.entries, len(cost): -ONE}, ONLY_ZERO, row.level))
                cost.append(ZERO)
                bounds.append(row.limits)
        return Exact(cost, bounds, rows)

    def for_integers(self) -> "Exact":
        """The same integer points, with coprime integers in each row, and integer limits and bounds."""
        rows = []
        for row in self.rows:
            heed_limit()
            scale = ONE / granularity(row.entries.values())
            entries = {column: entry * scale for column, entry in row.entries.items()}
            rows.append(Row(entries, row.limits.times(scale).integers(), row.level))
        return Exact(self.cost, [bounds.integers() for bounds in self.bounds], rows)


def exact_program(program: Program, huge_bounds: bool = True) -> Exact:
    """`program` as a minimisation without its constant. Rows on one column become bounds."""
    number = lru_cache(maxsize=None, typed=True)(rational)  # 0.1 equals a fraction that is not one tenth

    @cache
    def between(low: float | mpq, high: float | mpq) -> Range:
        if low == math.inf or high == -math.inf:
            return NOTHING
        return Range(None if low == -math.inf else number(low), None if high == math.inf else number(high))

    def numbers(field: str) -> list[float | mpq]:
        values: list[float | mpq] = getattr(program, field).tolist()
        if program._exact:
            values = [value if math.isinf(value) else number(value) for value in values]
            for position, value in given_numbers(program, field, huge_bounds):
                values[position] = value
        return values

    bounds = list(map(between, numbers("lower"), numbers("upper")))
    starts, columns = program.matrix.indptr.tolist(), program.matrix.indices.tolist()
    values, given = list(map(number, program.matrix.data.tolist())), given_entries(program)
    rows = []
    for k, limits in enumerate(map(between, numbers("row_lower"), numbers("row_upper"))):
        heed_limit()
        begin, end = starts[k : k + 2]
        entries = dict(zip(columns[begin:end], values[begin:end], strict=True))
        if k in given:
            entries.update(given[k])
        if len(entries) == 1:
            ((column, entry),) = entries.items()
            bounds[column] = bounds[column].meet(limits.times(ONE / entry))
        elif limits.low is not None or limits.high is not None:
            rows.append(Row(entries, limits))
    cost = list(map(number, numbers("cost")))
    return Exact([-value for value in cost] if program.maximize else cost, bounds, rows)


def exact_offset(program: Program) -> mpq:
    return next((value for _, value in given_numbers(program, "offset")), rational(program.offset))


def scatter(parts: Iterable[tuple[Sequence[int], Sequence[mpq]]], size: int) -> tuple[mpq, ...]:
    """One vector from the values of groups of columns. Other columns are 0."""
    x = [ZERO] * size
    for columns, values in parts:
        for column, value in zip(columns, values, strict=True):
            x[column] = value
    return tuple(x)

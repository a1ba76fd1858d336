"""Decides sparse linear equations over the integers by elimination, in exact arithmetic."""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

# Whole entries by column, and the limits of their sum.
Row: TypeAlias = tuple[dict[int, int], float, float]


@dataclass
class _Equation:
    """The sum is within `play` of `target`. The play stands for a range, and for the rows' tolerance."""

    entries: dict[int, int]
    target: Fraction | int
    play: Fraction | int


def unsolvable(rows: list[Row], continuous: set[int], work: int) -> bool:
    """Whether the rows are shown to have no solution before `work` entries have been changed.

    Continuous columns are eliminated first, as Gauss does. Then Euclid's algorithm, as a change of integer
    columns, gives each equation an entry of 1, whose column is eliminated in turn.
    """
    system = _System(_equations(rows), work)
    system.eliminate_continuous(continuous)
    return system.refuted()


def _equations(rows: list[Row]) -> list[_Equation]:
    """Parallel rows are joined, and those that then lack a limit are left out."""
    limits: dict[tuple[tuple[int, int], ...], tuple[float, float]] = {}
    for entries, lower, upper in rows:
        divisor = math.gcd(*entries.values()) * (1 if next(iter(entries.values())) > 0 else -1)
        key = tuple((column, entry // divisor) for column, entry in entries.items())
        low, high = (lower / divisor, upper / divisor)[:: 1 if divisor > 0 else -1]
        known = limits.get(key, (low, high))
        limits[key] = max(known[0], low), min(known[1], high)
    return [
        _Equation(dict(key), (Fraction(low) + Fraction(high)) / 2, (Fraction(high) - Fraction(low)) / 2)
        for key, (low, high) in limits.items()
        if -math.inf < low <= high < math.inf
    ]


class _System:
    def __init__(self, equations: list[_Equation], work: int) -> None:
        self.equations = dict(enumerate(equations))
        self.work = work
        self.holders: defaultdict[int, set[int]] = defaultdict(set)
        for number, equation in self.equations.items():
            for column in equation.entries:
                self.holders[column].add(number)

    def eliminate_continuous(self, continuous: set[int]) -> None:
        for column in sorted(continuous, key=lambda column: len(self.holders[column])):
            if self.holders[column] and self.work > 0:
                self._eliminate(min(self.holders[column], key=self._looseness), column)

    def refuted(self) -> bool:
        """Short equations go first, so that blocks are settled before the rows that link them."""
        queue = [self._looseness(number) for number in self.equations]
        heapq.heapify(queue)
        while queue and self.work > 0:
            number = heapq.heappop(queue)[-1]
            equation = self.equations[number]
            divisor = math.gcd(*equation.entries.values())
            least, most = equation.target - equation.play, equation.target + equation.play
            least, most = (
                (-(-least // divisor), most // divisor) if divisor else (max(least, 0), min(most, 0))
            )
            if least > most:
                return True
            if divisor and least == most:
                entries = {column: entry // divisor for column, entry in equation.entries.items()}
                self.equations[number] = _Equation(entries, least, 0)
                self._eliminate(number, self._unit_column(entries))
            else:
                self._remove(number)
        return False

    def _looseness(self, number: int) -> tuple[bool, int, int]:
        equation = self.equations[number]
        return 2 * equation.play >= 1, len(equation.entries), number

    def _unit_column(self, entries: dict[int, int]) -> int:
        """Changes columns until one has the entry 1 or -1. The entries have no common divisor."""
        while True:
            pivot = min(entries, key=lambda column: (abs(entries[column]), len(self.holders[column])))
            if abs(step := entries[pivot]) == 1:
                return pivot
            for column, entry in list(entries.items()):
                if column != pivot:
                    times = (2 * entry + step) // (2 * step)
                    for number in self.holders[pivot]:
                        self._add(number, column, -times * self.equations[number].entries[pivot])

    def _eliminate(self, number: int, column: int) -> None:
        """Takes `column` out of all other equations by means of this one, which can then always be met."""
        pivot = self._remove(number)
        step = pivot.entries[column]
        for other in list(self.holders[column]):
            equation = self.equations[other]
            common = math.gcd(step, equation.entries[column]) * (1 if step > 0 else -1)
            factor, times = step // common, equation.entries[column] // common
            if factor > 1:
                equation.entries = {place: factor * entry for place, entry in equation.entries.items()}
                self.work -= len(equation.entries) * (1 + factor.bit_length() // 64)
            for place, entry in pivot.entries.items():
                self._add(other, place, -times * entry)
            equation.target = factor * equation.target - times * pivot.target
            equation.play = factor * equation.play + abs(times) * pivot.play

    def _remove(self, number: int) -> _Equation:
        equation = self.equations.pop(number)
        for column in equation.entries:
            self.holders[column].remove(number)
        return equation

    def _add(self, number: int, column: int, change: int) -> None:
        entries = self.equations[number].entries
        self.work -= 1 + (change.bit_length() // 64) ** 2
        if total := entries.get(column, 0) + change:
            entries[column] = total
            self.holders[column].add(number)
        elif entries.pop(column, 0):
            self.holders[column].remove(number)

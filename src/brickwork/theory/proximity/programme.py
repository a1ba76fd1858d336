"""The binary-tree programme of Thm 2.11, with tables that hold only the loads that occur."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from operator import add, le
from typing import NamedTuple

from gmpy2 import mpq

from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.program import Range
from brickwork.theory.exact.rationals import Vector, ceil, floor
from brickwork.theory.exact.results import OutOfReach
from brickwork.theory.exact.rounds import Algorithm, charge, least, together
from brickwork.theory.exact.symbolic import Number
from brickwork.theory.proximity.boxes import less

# The entries that one pass may form: about ten seconds, and half a gigabyte.
MOST_ENTRIES = 1_500_000
# The same for all wide passes of a run together: a few seconds. Runs that end need few such passes; the
# others follow a direction that costs nothing, up to the theorem's radius.
MOST_WIDE_ENTRIES = 400_000
# Beyond this radius, the few bricks whose moves cost nothing have far longer tables than the others.
SPREAD_RADIUS = 64


@dataclass
class Tally:
    """The entries that the wide passes of one run have formed, at all levels of the forest."""

    entries: int = 0


@dataclass
class Window:
    """How far one pass looks from the relaxation's optimum, and what it has left out."""

    radius: int
    tally: Tally | None = None  # given to wide passes
    clipped: bool = False  # something cheap enough, outside the window
    priced_out: bool = False  # something too dear
    beyond: bool = False  # values of a column that are both, of which there may be no end
    entries: int = 0

    def spend(self, entries: int) -> None:
        heed_limit()
        charge(entries)
        self.entries += entries
        if self.tally:
            self.tally.entries += entries
            if self.tally.entries > MOST_WIDE_ENTRIES:
                raise OutOfReach(
                    f"the program is out of reach of the binary-tree programme: at distance {self.radius:,} "
                    "from the relaxation it still meets choices that cost next to nothing; give the columns "
                    "tighter bounds, or use the method 'auto'"
                )
        if self.entries > MOST_ENTRIES:
            raise OutOfReach(
                f"the program is out of reach of the binary-tree programme: at distance {self.radius} its "
                f"tables need more than {MOST_ENTRIES:,} entries; use the method 'auto'"
            )


class Entry(NamedTuple):
    """A point of one brick, or a pair of entries."""

    load: tuple[int, ...]  # on the block's own linking rows, then on those further up
    excess: Number  # the priced cost, less the least that the same bricks can have
    brick: int = -1
    point: Vector = ()
    halves: "tuple[Entry, ...]" = ()

    def points(self) -> Iterator[tuple[int, Vector]]:
        if not self.halves:
            yield self.brick, self.point
        for half in self.halves:
            yield from half.points()


class Leaf(NamedTuple):
    entries: list[Entry]
    centre: Vector  # the load of the relaxation's optimum
    extents: Sequence[Range]  # the loads that the brick can have on the own rows


def tree_programme(
    leaves: Sequence[Leaf], targets: Sequence[Range], allowance: Number | None, window: Window
) -> Algorithm[tuple[list[Entry], list[int]]]:
    """For each load on the rows further up, the cheapest choice of points that meets the own rows.

    Also returns the size of the largest table at each level, from the leaves up.
    """
    if window.radius > SPREAD_RADIUS:
        leaves = _spread(sorted(leaves, key=lambda leaf: -len(leaf.entries)))
    sizes = [0] * ((len(leaves) - 1).bit_length() + 1)

    @cache
    def totals(begin: int, end: int) -> tuple[Vector, Sequence[Range]]:
        if end - begin == 1:
            return leaves[begin].centre, leaves[begin].extents
        first, second = totals(begin, (begin + end) // 2), totals((begin + end) // 2, end)
        return tuple(map(add, first[0], second[0])), list(map(Range.plus, first[1], second[1]))

    def table(begin: int, end: int, allowed: Sequence[Range]) -> Algorithm[list[Entry]]:
        middle = (begin + end) // 2
        if end - begin == 1:
            entries = leaves[begin].entries
        else:
            first, second = yield from together(
                [
                    table(begin, middle, list(map(less, allowed, totals(middle, end)[1]))),
                    table(middle, end, list(map(less, allowed, totals(begin, middle)[1]))),
                ]
            )
            if end - begin == len(leaves):
                partners = _completing(second, targets)
            else:
                partners = _affordable(second, allowance, window)
            entries = _sums(first, partners, window)
        kept = yield from _best_by_load(entries, allowed, totals(begin, end)[0], allowance, window)
        level = (end - begin - 1).bit_length()
        sizes[level] = max(sizes[level], len(kept))
        return kept

    return (yield from table(0, len(leaves), targets)), sizes


def _spread(leaves: list[Leaf]) -> list[Leaf]:
    """Deal the leaves out, so that the longest tables meet as late as they can. The root forms few pairs."""
    return leaves if len(leaves) < 3 else _spread(leaves[1::2]) + _spread(leaves[::2])


def _sums(table: list[Entry], partners: Callable[[Entry], list[Entry]], window: Window) -> list[Entry]:
    window.spend(sum(len(partners(first)) for first in table))
    sums: list[Entry] = []
    for a in table:
        heed_limit()
        sums += [
            Entry(tuple(map(add, a.load, b.load)), a.excess + b.excess, -1, (), (a, b)) for b in partners(a)
        ]
    return sums


def _completing(table: list[Entry], targets: Sequence[Range]) -> Callable[[Entry], list[Entry]]:
    """At the root, only one load on the own rows is wanted."""
    wanted = [int(target.low or 0) for target in targets]
    by_rest: dict[tuple[int, ...], list[Entry]] = {}
    for entry in table:
        by_rest.setdefault(tuple(a - b for a, b in zip(wanted, entry.load, strict=False)), []).append(entry)
    return lambda first: by_rest.get(first.load[: len(wanted)], [])


def _affordable(
    table: list[Entry], allowance: Number | None, window: Window
) -> Callable[[Entry], list[Entry]]:
    """When the costs are known, the pairs that are too dear need not be formed."""
    if not isinstance(allowance, mpq):
        return lambda first: table
    ordered = sorted(table, key=lambda entry: entry.excess)
    excesses = [entry.excess for entry in ordered]

    def partners(first: Entry) -> list[Entry]:
        count = bisect_right(excesses, allowance - first.excess)
        window.priced_out |= count < len(ordered)
        return ordered[:count]

    return partners


def _best_by_load(
    entries: list[Entry], allowed: Sequence[Range], centre: Vector, allowance: Number | None, window: Window
) -> Algorithm[list[Entry]]:
    by_load: dict[tuple[int, ...], list[Entry]] = {}
    charge(len(entries))
    for entry in entries:
        heed_limit()
        by_load.setdefault(entry.load, []).append(entry)
    groups = [by_load[load] for load in filter(_inside(allowed), by_load)]
    best = [group[0] for group in groups if len(group) == 1]
    rivals = [group for group in groups if len(group) > 1]
    winners = yield from together(least([entry.excess for entry in group]) for group in rivals)
    best += [group[winner] for group, winner in zip(rivals, winners, strict=True)]
    if allowance is not None and best:
        signs = yield [entry.excess - allowance for entry in best]
        window.priced_out |= 1 in signs
        best = [entry for entry, sign in zip(best, signs, strict=True) if sign <= 0]
    in_window = _inside([Range(middle - window.radius, middle + window.radius) for middle in centre])
    near = [entry for entry in best if in_window(entry.load)]
    window.clipped |= len(near) < len(best)
    return near


def _inside(box: Sequence[Range]) -> Callable[[tuple[int, ...]], bool]:
    """Tests the first loads, on plain integers, which compare several times faster."""
    lows = [-math.inf if low is None else int(ceil(low)) for low, _ in box]
    highs = [math.inf if high is None else int(floor(high)) for _, high in box]
    return lambda load: all(map(le, lows, load)) and all(map(le, load, highs))

"""A node of branch-and-price, and the pricing problems that it leaves."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from brickwork._kernels import reduced_costs
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.tolerances import INTEGRALITY, RAY_SLACK, ROUNDING
from brickwork.nfold.branching.columns import Column, columns_in, usage_of
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.pricing.assignment import pricers_for
from brickwork.nfold.pricing.points import PointTable
from brickwork.nfold.pricing.pricer import Pricer
from brickwork.search.state import Search


@dataclass(frozen=True, eq=False)
class Node:
    """Different bricks get bounds on their columns, and identical ones limits on the copies at a point."""

    prices: Floats
    bound: float = -math.inf
    bounds: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    limits: Mapping[Column, tuple[float, float]] = field(default_factory=dict)
    fractional: Sequence[Column] = ()


@dataclass(frozen=True, eq=False)
class Blocks:
    """The bricks that have pricers, and the lone columns that the master holds themselves."""

    formulation: Formulation
    pricers: Sequence[Pricer]
    lone: Ints

    @classmethod
    def of(cls, formulation: Formulation, search: Search) -> Self:
        bricks, models = formulation.bricks, formulation.identical.models
        lone = ((np.diff(bricks.starts) == 1) & (np.diff(bricks.row_starts) == 0))[models]
        return cls(formulation, pricers_for(formulation, models[~lone], search), bricks.starts[models[lone]])

    @cached_property
    def copies(self) -> Floats:
        """Of each brick, or 0 if another stands for it."""
        copies = np.zeros(len(self.formulation.bricks))
        for pricer in self.pricers:
            copies[pricer.bricks] = self.formulation.identical.copies(pricer.bricks)
        return copies

    @property
    def kinds(self) -> int:
        return max(sum(len(pricer.bricks) for pricer in self.pricers), 1)

    @cached_property
    def merged(self) -> Flags:
        """The columns of identical bricks."""
        return np.repeat(self.copies > 1, np.diff(self.formulation.bricks.starts))

    def useful_upper(self, lower: Floats, upper: Floats) -> Floats:
        """No column of identical bricks needs to do more than fill a row that only counts up."""
        columns, rows, sizes, covers = self._counting
        most = np.floor(upper[rows] / sizes + INTEGRALITY)
        most = np.where(covers, np.ceil(lower[rows] / sizes - INTEGRALITY), most)
        useful = self.formulation.bricks.upper.copy()
        np.minimum.at(useful, columns, np.maximum(most, self.formulation.bricks.lower[columns]))
        return useful

    @cached_property
    def _counting(self) -> tuple[Ints, Ints, Floats, Flags]:
        bricks, linking = self.formulation.bricks, self.formulation.linking
        entries, local = bricks.linking.tocoo(), bricks.local.tocoo()
        columns, rows = entries.coords
        counts = np.bincount(rows, (entries.data < 0) | (bricks.lower[columns] < 0), len(linking)) == 0
        # Beyond a row's lower limit, a column that does nothing else can just as well fall.
        held = np.isfinite(np.where(local.data > 0, bricks.row_lower[local.col], bricks.row_upper[local.col]))
        falls = (np.bincount(local.row, held, len(bricks.cost)) == 0) & (bricks.cost >= 0)
        covers = (falls & (np.diff(bricks.linking.indptr) == 1))[columns] & np.isinf(linking.upper[rows])
        kept = counts[rows] & self.merged[columns]
        return columns[kept], rows[kept], entries.data[kept], covers[kept]


@dataclass(frozen=True, eq=False)
class Pricing:
    bound: float
    allowance: float  # how much higher it is for solutions that meet the linking rows exactly
    least: Floats  # for each brick, the least priced cost of a point without an upper limit
    tables: list[PointTable]


class Subproblems:
    """What is left at a node when the copies that it fixes are taken out."""

    def __init__(self, blocks: Blocks, node: Node, search: Search, costly: bool = True) -> None:
        self.blocks, self.node, self.search = blocks, node, search
        whole, bricks = blocks.formulation, blocks.formulation.bricks
        self.linking, self.columns = whole.linking, list(node.limits)
        self.fixed, most = np.array(list(node.limits.values())).reshape(-1, 2).T
        self.room, self.capped = most - self.fixed, np.flatnonzero(most < math.inf)
        self.brick = np.array([each.brick for each in self.columns], int)
        self.cost = costly * np.array([each.cost for each in self.columns])
        self.usage = usage_of(self.columns, len(self.linking))
        self.used = np.asarray(self.usage.T @ self.fixed)
        self.copies = blocks.copies - np.bincount(self.brick, self.fixed, len(bricks))
        self.constant = float(self.cost @ self.fixed) + costly * search.program.offset
        self.lower = bricks.lower.copy()
        self.upper = blocks.useful_upper(self.linking.lower - self.used, self.linking.upper - self.used)
        for column, bounds in node.bounds.items():
            self.lower[column], self.upper[column] = bounds
        # A point that another dominates is needed once that one is at its limit.
        favoured = bricks.favoured * (not len(self.capped))
        self.bricks = replace(
            bricks, cost=costly * bricks.cost, lower=self.lower, upper=self.upper, favoured=favoured
        )
        own = replace(whole, bricks=self.bricks)
        self.pricers = [pricer.of_bricks(own, pricer.bricks) for pricer in blocks.pricers]
        self._lone = bricks.linking[blocks.lone]

    def price(self, prices: Floats, most: int, slack: float = 0.0) -> Pricing:
        """The Lagrangian bound to within `slack`, with up to about `most` points of each brick."""
        least, tables, doubt = np.zeros(len(self.copies)), [], 0.0
        for pricer in self.pricers:
            priced = pricer.cheapest(prices, most, slack / max(self.copies.sum(), 1))
            tables += [priced.table, *([priced.rays] if priced.rays else [])]
            least[pricer.bricks], doubt = self._least(priced.table, prices), doubt + priced.shortfall
        capped = self.capped
        reduced = (self.cost - self.usage @ prices)[capped]
        if len(capped) and (reduced <= least[self.brick[capped]] + 1e-9 * (1 + np.abs(reduced))).any():
            tables += self._look_past_limits(prices, least, reduced)
        allowance = float(np.abs(prices) @ self.linking.tolerance)
        return Pricing(self._bound(prices, least, reduced) - doubt - allowance, allowance, least, tables)

    def near(
        self, prices: Floats, allowance: float, most: int
    ) -> Iterator[tuple[Pricer, PointTable, Floats]]:
        for pricer in self.pricers:
            yield pricer, *pricer.within(prices, allowance, most)

    def _least(self, table: PointTable, prices: Floats) -> Floats:
        """Infinite for a brick without a point."""
        if not table.sizes.all():
            least, filled = np.full(table.kinds, math.inf), np.flatnonzero(table.sizes)
            least[filled] = self._least(table.of_kinds(filled), prices)
            return least
        _, _, least, size = reduced_costs(table, prices, self.search.workers)
        return np.asarray(least - ROUNDING * size)

    def _look_past_limits(self, prices: Floats, least: Floats, reduced: Floats) -> list[PointTable]:
        """Raises `least` to the cheapest point without an upper limit."""
        capped, tables = {self.columns[k] for k in self.capped}, []
        for pricer in self.pricers:
            if not len(own := np.intersect1d(pricer.bricks, self.brick[self.capped])):
                continue
            limited = (
                pricer
                if len(own) == len(pricer.bricks)
                else pricer.of_bricks(replace(self.blocks.formulation, bricks=self.bricks), own)
            )
            table, complete = limited.within(prices, math.inf, len(capped) + 2)
            points = np.arange(len(table.cost))
            priced = table.cost - table.usage @ prices
            priced[[column in capped for column in columns_in(table, points)]] = math.inf
            free = least[own] + complete
            np.minimum.at(
                free,
                table.kind_of(points),
                priced
                - ROUNDING * (1 + np.abs(table.cost) + abs(table.usage) @ np.abs(prices)).clip(max=1e300),
            )
            least[own] = np.maximum(least[own], free)
            tables.append(table)
        return tables

    def _bound(self, prices: Floats, least: Floats, reduced: Floats) -> float:
        linking, lone, left = self.linking, self.blocks.lone, self.copies.copy()
        terms = [prices * np.where(prices == 0, 0, linking.priced_limits(prices) - self.used)]
        for place in np.argsort(reduced):
            if reduced[place] < least[brick := self.brick[self.capped[place]]]:
                taken = min(self.room[self.capped[place]], left[brick])
                left[brick] -= taken
                terms.append(np.array([taken * reduced[place]]))
        if (left < 0).any() or np.isinf(least[left > 0]).any():
            return math.inf
        terms.append(left[left > 0] * least[left > 0])
        if len(lone):
            cost = self.bricks.cost[lone] - self._lone @ prices
            side = np.where(cost > 0, self.lower[lone], self.upper[lone])
            idle = np.abs(cost) <= RAY_SLACK * (
                np.abs(self.bricks.cost[lone]) + abs(self._lone) @ np.abs(prices)
            )
            terms.append(cost * np.where(idle & np.isinf(side), 0, side))
        total = np.concatenate(terms)
        doubt = ROUNDING * (np.abs(total).sum() + abs(self.constant)) + np.abs(prices) @ linking.noise
        return float(self.constant + total.sum() - doubt)

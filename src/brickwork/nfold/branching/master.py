"""The restricted master of the tree: one linear program, whose bounds change from node to node."""

import math
from collections.abc import Iterable

import numpy as np
from scipy import sparse

from brickwork.highs.linear import Ending, LinearProgram
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.segments import owners, starts_of
from brickwork.model.tolerances import INTEGRALITY, LP_TOLERANCE
from brickwork.nfold.branching.columns import Column, usage_of
from brickwork.nfold.branching.node import Blocks, Subproblems
from brickwork.search.state import Search

# Between nodes it keeps at most this many columns for each row, and this many more.
COLUMNS_PER_ROW, SPARE_COLUMNS = 8, 500


class NodeMaster:
    """It has two columns that make up for each row at a `penalty`, the lone columns, and `columns`."""

    def __init__(self, blocks: Blocks, search: Search, penalty: float) -> None:
        self.blocks, self.linking, self.scale = (
            blocks,
            blocks.formulation.linking,
            blocks.formulation.cost_scale,
        )
        self._models = np.flatnonzero(blocks.copies)
        bricks, linking, rows, copies = (
            blocks.formulation.bricks,
            self.linking,
            len(self.linking),
            blocks.copies[self._models],
        )
        lower, upper = (np.append(side / linking.scale, copies) for side in (linking.lower, linking.upper))
        self._lp = LinearProgram(lower, upper, search.check)
        self._lp.add_columns(
            np.zeros(2 * rows),
            np.full(2 * rows, np.inf),
            np.arange(2 * rows),
            np.repeat(np.arange(rows), 2),
            np.tile([1.0, -1.0], rows),
        )
        lone = sparse.csr_array(bricks.linking[blocks.lone] @ sparse.diags_array(1 / linking.scale))
        self._lp.add_columns(
            bricks.cost[blocks.lone] / self.scale,
            np.ones(len(blocks.lone)),
            lone.indptr,
            lone.indices,
            lone.data,
        )
        self._first = self._lp.columns
        self.columns: list[Column] = []
        self._places: dict[Column, int] = {}
        self._entries: tuple[Ints, Ints, Floats] = np.zeros(0, int), np.zeros(0, int), np.zeros(0)
        self._brick: Ints = np.zeros(0, int)
        self._rays: Flags = np.zeros(0, bool)
        self.set_penalty(penalty)

    @property
    def size(self) -> int:
        return self._lp.rows * self._lp.columns

    def set_penalty(self, penalty: float) -> None:
        self.penalty, count = penalty, 2 * len(self.linking)
        self._lp.set_costs(np.arange(count), np.full(count, penalty / self.scale))

    def add(self, columns: Iterable[Column]) -> int:
        """Returns how many were new."""
        fresh = [each for each in dict.fromkeys(columns) if each not in self._places]
        if not fresh:
            return 0
        brick, rays = np.array([each.brick for each in fresh]), np.array([each.ray for each in fresh])
        usage = usage_of(fresh, len(self.linking))
        ends, convex = (
            usage.indptr[1:][~rays],
            len(self.linking) + np.searchsorted(self._models, brick[~rays]),
        )
        self._lp.add_columns(
            np.array([each.cost for each in fresh]) / self.scale,
            np.full(len(fresh), np.inf),
            usage.indptr[:-1] + np.cumsum(~rays) - ~rays,
            np.insert(usage.indices, ends, convex),
            np.insert(usage.data / self.linking.scale[usage.indices], ends, 1.0),
        )
        owner = len(self.columns) + owners(starts_of(np.array([len(each.places) for each in fresh])))
        old = self._entries
        self._entries = (
            np.concatenate([old[0], owner]),
            np.concatenate([old[1], *(each.places for each in fresh)]),
            np.concatenate([old[2], *(each.values for each in fresh)]),
        )
        self._places.update(zip(fresh, range(len(self.columns), len(self.columns) + len(fresh)), strict=True))
        self.columns += fresh
        self._brick, self._rays = np.append(self._brick, brick), np.append(self._rays, rays)
        return len(fresh)

    def enter(self, subproblems: Subproblems) -> None:
        """Allow only the columns that the node does."""
        if len(self.columns) > COLUMNS_PER_ROW * self._lp.rows + SPARE_COLUMNS and self._lp.solved:
            self._drop_costly_half()
        self.add(subproblems.columns)
        owner, place, value = self._entries
        low, high, count = subproblems.lower, subproblems.upper, len(self.columns)
        wrong = np.where(
            self._rays[owner],
            np.isfinite(np.where(value > 0, high[place], low[place])),
            (value < low[place] - INTEGRALITY) | (value > high[place] + INTEGRALITY),
        )
        nonzero = (low > INTEGRALITY) | (high < -INTEGRALITY)
        needed = (
            np.add.reduceat(nonzero, subproblems.bricks.starts[:-1], dtype=int)[self._brick] * ~self._rays
        )
        allowed = (np.bincount(owner, wrong, count) == 0) & (
            np.bincount(owner, nonzero[place], count) >= needed
        )
        lower, upper = np.zeros(count), np.where(allowed, np.inf, 0)
        own = np.array([self._places[each] for each in subproblems.columns], int)
        lower[own], upper[own] = (
            subproblems.fixed,
            subproblems.fixed + np.minimum(subproblems.room, upper[own]),
        )
        lone = self.blocks.lone
        columns = np.arange(self._first - len(lone), self._lp.columns)
        self._lp.set_bounds(columns, np.append(low[lone], lower), np.append(high[lone], upper))

    def solve(self) -> bool:
        """False if it is unbounded or has lost a brick's last column."""
        if self._lp.solve() is not Ending.OPTIMAL:
            return False
        values, prices, rows = self._lp.values, self._lp.prices * self.scale, len(self.linking)
        self.value = self._lp.objective * self.scale
        self.pressed = bool(values[: 2 * rows].max(initial=0) > LP_TOLERANCE)
        self.lone, self.amounts = values[2 * rows : self._first], values[self._first :]
        self.prices = self.linking.signed(prices[:rows] / self.linking.scale)
        self.worth = np.full(len(self.blocks.copies), math.inf)  # a point enters if its priced cost is less
        self.worth[self._models] = prices[rows:]
        return True

    def mixture(self) -> Floats:
        """In the order of the bricks. Identical bricks are added up."""
        owner, place, value = self._entries
        x = np.bincount(place, value * self.amounts[owner], len(self.blocks.formulation.bricks.cost)).astype(
            float
        )
        x[self.blocks.lone] = self.lone
        return x

    def _drop_costly_half(self) -> None:
        reduced = self._lp.reduced_costs[self._first :]
        kept = np.ones(len(self.columns), bool)
        kept[: len(reduced)] = np.abs(reduced) <= max(float(np.median(np.abs(reduced))), LP_TOLERANCE)
        self._lp.delete_columns(self._first + np.flatnonzero(~kept))
        self.columns = [each for each, keep in zip(self.columns, kept.tolist(), strict=True) if keep]
        self._places = {each: place for place, each in enumerate(self.columns)}
        owner, place, value = self._entries
        self._entries = (np.cumsum(kept) - 1)[owner[left := kept[owner]]], place[left], value[left]
        self._brick, self._rays = self._brick[kept], self._rays[kept]

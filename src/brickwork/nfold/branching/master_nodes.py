"""Nodes of any bricks: column generation with smoothed prices (Wentges 1997)."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.tolerances import INTEGRALITY, LP_TOLERANCE
from brickwork.nfold.branching.columns import Column, columns_in, spelled
from brickwork.nfold.branching.listing import Listing
from brickwork.nfold.branching.master import NodeMaster
from brickwork.nfold.branching.node import Blocks, Node, Pricing, Subproblems
from brickwork.nfold.branching.relaxation import Solved
from brickwork.search.state import Search

SMOOTHING = 0.6
MOST_POINTS_A_ROUND = 20
# In typical costs. Beyond the last, costs drown in the rounding of priced usage.
FIRST_PENALTY, LARGEST_PENALTY = 2, 1e9
PENALTY_GROWTH = 8
MOST_ROUNDS = 5_000
ROUNDS_BELOW_VALUE = 3
# A round takes about this many seconds, and these for each entry of the master and each column of a brick.
ROUND_WORK, MASTER_WORK, PRICING_WORK = 1e-3, 1e-8, 2e-6
# Listing takes at most this share of the work of column generation.
LISTING_SHARE = 0.3


class MasterNodes:
    batch = 1
    most_nodes = 20_000

    def __init__(self, blocks: Blocks, search: Search, prices: Floats) -> None:
        self.blocks, self.search, self.formulation = blocks, search, blocks.formulation
        self.columns, linking = len(blocks.formulation.bricks.cost), blocks.formulation.linking
        penalty = FIRST_PENALTY * max(
            self.formulation.cost_scale, np.abs(prices * linking.scale).max(initial=0)
        )
        self.master, self.listing = NodeMaster(blocks, search, penalty), Listing(blocks, search)
        self._points = min(max(2 * len(linking) // blocks.kinds, 1), MOST_POINTS_A_ROUND)
        self._priced_columns = int(np.diff(self.formulation.bricks.starts) @ (blocks.copies > 0))
        self._work = 0.0
        # Prices that were found before the tree stay.
        self._root_bound = math.inf if search.prices else -math.inf

    @property
    def work(self) -> float:
        return self._work + self.listing.work

    @property
    def counts(self) -> str:
        return f"{len(self.master.columns):,} columns"

    def solve(self, states: Sequence[Node], cutoff: float) -> list[Solved[Node] | None]:
        return [
            self._solve(node, min(cutoff, self.formulation.cost_ceiling + self.formulation.cost_scale))
            for node in states
        ]

    def best_prices(self, node: Node) -> Floats:
        """`solve` stops short of them once it knows the rounded bound."""
        return self._generate(Subproblems(self.blocks, node, self.search), math.inf, exact=True)[0].prices

    def children(self, state: Node, candidate: int, value: float) -> tuple[Node, Node]:
        bricks, floor = self.formulation.bricks, math.floor(value)
        if candidate < self.columns:
            low, high = state.bounds.get(candidate, (bricks.lower[candidate], bricks.upper[candidate]))
            down, up = ({**state.bounds, candidate: side} for side in ((low, floor), (floor + 1, high)))
            return Node(state.prices, state.bound, down, state.limits), Node(
                state.prices, state.bound, up, state.limits
            )
        column = state.fractional[candidate - self.columns]
        low, high = state.limits.get(column, (0, math.inf))
        fewer, more = ({**state.limits, column: side} for side in ((low, floor), (floor + 1, high)))
        return Node(state.prices, state.bound, state.bounds, fewer), Node(
            state.prices, state.bound, state.bounds, more
        )

    def _solve(self, node: Node, cutoff: float) -> Solved[Node] | None:
        subproblems = Subproblems(self.blocks, node, self.search)
        node, settled = self._generate(subproblems, cutoff)
        if self.search.attainable(node.bound) >= cutoff:
            return None
        solved = (
            self._split(node, subproblems)
            if settled
            else self._with_candidates(node, np.zeros(0, int), np.zeros(0))
        )
        cutoff = min(cutoff, self.search.target)
        if self.search.attainable(node.bound) >= cutoff:
            return None
        if self.listing.work <= LISTING_SHARE * self._work and self.listing.closes(
            subproblems, node.prices, cutoff
        ):
            return None
        return solved

    def _generate(self, subproblems: Subproblems, cutoff: float, exact: bool = False) -> tuple[Node, bool]:
        """The node with its best prices and bound, and whether the master's solution meets the rows."""
        master, search, node = self.master, self.search, subproblems.node
        master.enter(subproblems)
        centre, best = node.prices, -math.inf
        for rounds in range(MOST_ROUNDS):
            search.check()
            self._work += ROUND_WORK + MASTER_WORK * master.size
            solved = master.solve()
            if (
                solved
                and not (master.pressed or exact)
                and self._rounds_alike(max(best, node.bound), cutoff, rounds)
            ):
                break
            # The master's own prices are tried, exactly, only if smoothed and rough ones find nothing.
            slack = (
                min(master.value + search.program.offset - max(best, node.bound), abs(master.value) / 10) / 10
                if solved
                else 0.0
            )
            tries = (
                [(SMOOTHING * (best > -math.inf), max(slack, 0.0)), (0.0, 0.0)] if solved else [(1.0, 0.0)]
            )
            for share, slack in dict.fromkeys(tries):
                prices = share * centre + (1 - share) * master.prices if solved else centre
                pricing = subproblems.price(prices, self._points, slack)
                self._work += PRICING_WORK * self._priced_columns
                if pricing.bound > best:
                    centre, best = prices, pricing.bound
                    if not (node.bounds or node.limits):
                        self._report_root(best, centre)
                if search.attainable(best) >= cutoff:
                    return replace(node, bound=best), False
                if added := master.add(self._entering(pricing, solved)):
                    break
            if added or any([pricer.deepen() for pricer in subproblems.pricers]):  # noqa: C419
                continue
            if solved and not master.pressed:
                # These prices have not run away, so they do not magnify the rows' tolerance.
                best = max(best, pricing.bound + pricing.allowance)
                break
            if (
                solved
                and Subproblems(self.blocks, node, search, costly=False).price(master.prices, 1).bound
                > LP_TOLERANCE * master.penalty
            ):
                return replace(node, bound=math.inf), False
            if master.penalty > LARGEST_PENALTY * master.scale:
                return replace(node, bound=max(best, node.bound)), False
            master.set_penalty(PENALTY_GROWTH * master.penalty)
        return replace(node, prices=centre, bound=max(best, node.bound)), solved and not master.pressed

    def _report_root(self, bound: float, prices: Floats) -> None:
        if bound > self._root_bound:
            self._root_bound, self.search.prices = bound, self.formulation.linking.by_row(prices)
            self.search.raise_bound(min(bound, self.search.target))

    def _rounds_alike(self, bound: float, cutoff: float, rounds: int) -> bool:
        """Whether more columns could not raise the bound to a higher value of the objective, or by much."""
        search, value = self.search, self.master.value + self.search.program.offset
        near = max(search.tolerance(value) / 10, LP_TOLERANCE * (1 + abs(value)) if search.step else 0)
        # A dive that wastes the room below that value ends too high.
        if rounds < ROUNDS_BELOW_VALUE and value - near - bound > (search.attainable(bound) - bound) / 3:
            return False
        highest = search.attainable(value - near)
        return bound > -math.inf and highest <= search.attainable(bound) and value - near < cutoff

    def _entering(self, pricing: Pricing, solved: bool) -> list[Column]:
        master = self.master
        columns: list[Column] = []
        for table in pricing.tables:
            points = np.arange(len(table.cost))
            kinds = table.kind_of(points)
            wanted = ~table.additive[kinds] | (points > table.starts[kinds])
            if solved:
                gain = master.worth[table.owner[kinds]] - (table.cost - table.usage @ master.prices)
                wanted &= (gain > LP_TOLERANCE * master.scale) | table.additive[kinds]
            columns += columns_in(table, points[wanted])
        return columns

    def _split(self, node: Node, subproblems: Subproblems) -> Solved[Node]:
        """Offers the master's solution if it is whole."""
        master, bricks = self.master, self.formulation.bricks
        # A huge value can be rounded past its bound, where a branch would leave the node as it is.
        x = master.mixture().clip(subproblems.lower, subproblems.upper)
        support = np.flatnonzero(master.amounts > LP_TOLERANCE)
        columns, amounts = [master.columns[place] for place in support], master.amounts[support]
        own = np.flatnonzero(bricks.integer & ~self.blocks.merged & (np.abs(x - np.rint(x)) > INTEGRALITY))
        merged = np.array([self.blocks.copies[each.brick] > 1 for each in columns], bool)
        split = np.flatnonzero(merged & (np.abs(amounts - np.rint(amounts)) > INTEGRALITY))
        # Setting idle copies decides nothing, and others are split whenever they are.
        busy = split[[len(columns[place].rows) > 0 for place in split]]
        split = busy if len(busy) else split
        if len(own):
            return self._with_candidates(node, own, x[own])
        if not len(split):
            x = spelled(columns, amounts, self.formulation)
            x[self.blocks.lone] = master.lone
            self.listing.offer(x)
        node = replace(node, fractional=[columns[place] for place in split])
        return self._with_candidates(node, self.columns + np.arange(len(split)), amounts[split])

    @staticmethod
    def _with_candidates(node: Node, candidates: Ints, values: Floats) -> Solved[Node]:
        return Solved(node, node.bound, candidates, values, np.full((2, len(values)), node.bound))

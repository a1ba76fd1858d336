"""The best prices of the linking rows when the linking columns are fixed, by cutting planes in a box.

At prices `p`, the blocks of group `g` cost at least `cut(y) - p @ share[g]`, for all linking columns `y`.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from brickwork.four_block.shares import Shares
from brickwork.highs.linear import Ending, LinearProgram
from brickwork.model.arrays import Floats
from brickwork.model.tolerances import ROUNDING, SIMPLEX_PRIMAL, SIMPLEX_ROW
from brickwork.search.rays import MaybeUnbounded
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.cuts import FEASIBILITY_CUT, Cuts
from brickwork.stochastic.subproblems.relaxations import Subproblems

# Radii are in units of a typical cost for each typical entry.
FIRST_RADIUS = 0.3
SMALLEST_RADIUS, LARGEST_RADIUS = 1e-4, 1e9
# The value is needed to this share of its distance from the incumbent, or without one, of itself.
PRECISION = 0.1
ROUGH = 1e-3
# Several times what a few dozen rows usually take.
MOST_PASSES = 300


@dataclass(frozen=True, eq=False)
class Priced:
    """`value` bounds the blocks' cost at the point, and is `inf` if the cuts exclude it."""

    value: float
    cuts: Cuts
    prices: Floats
    x: Floats  # the blocks' cheapest points


class PriceSearch:
    def __init__(self, shares: Shares, search: Search) -> None:
        self.shares, self.search = shares, search
        self.blocks = Subproblems(shares.staged, search.workers)
        self.count, self.passes = len(shares.rows), 0
        entries = abs(shares.usage)
        self.entry_size = entries.sum(axis=0) / np.bincount(entries.indices, minlength=self.count)
        self.cost_size = float(np.abs(shares.cost).mean()) or 1.0
        self.prices, self.radius = np.zeros(self.count), FIRST_RADIUS
        self._refuting: Floats | None = None  # the prices that excluded the last point

    def best(self, point: Floats, lower: Floats, upper: Floats, enough: float) -> Priced:
        """`lower` and `upper` limit the blocks' usage. It stops early at a value of `enough`."""
        if self._refuting is not None and (refuted := self._refutation(point, self._refuting, lower, upper)):
            return refuted
        best = last = self._at(point, self.prices, lower, upper)
        if best.value == -math.inf:
            raise MaybeUnbounded("a block's relaxation is unbounded")
        master, unit = _Master(self, lower, upper), self.cost_size / self.entry_size
        radius, moved = self.radius, 0.0
        for _ in range(MOST_PASSES):
            if best.value >= enough:
                break
            master.add(last)
            estimate, prices, pressed = master.solve(best.prices, radius * unit)
            wanted = PRECISION * (enough - best.value) if enough < math.inf else ROUGH * abs(best.value)
            if estimate - best.value <= max(wanted, self.search.tolerance(best.value) / 10) and not pressed:
                break
            last = self._at(point, prices, lower, upper)
            achieved = (last.value - best.value) / max(estimate - best.value, ROUNDING)
            if last.value > best.value:
                moved, best = moved + float(np.abs((prices - best.prices) / unit).max()), last
            if achieved < 0:
                radius /= 2
            elif pressed and (achieved > 1 / 2 or estimate - best.value <= self.search.tolerance(best.value)):
                if (radius := 3 * radius) > 1 and (refuted := self._refutation(point, prices, lower, upper)):
                    return refuted
                if radius > LARGEST_RADIUS:
                    break
        if best.value < enough:
            self.prices = best.prices
            self.radius = min(max((self.radius + moved) / 3, SMALLEST_RADIUS), FIRST_RADIUS)
        return best

    def _refutation(self, point: Floats, prices: Floats, lower: Floats, upper: Floats) -> Priced | None:
        """Without their costs, the blocks may still pay more than the limits are worth."""
        self._refuting = None
        if not prices.any():
            return None
        found = self._at(point, prices / np.abs(prices).max(), lower, upper, with_cost=False)
        if found.value <= SIMPLEX_PRIMAL:
            return None
        self._refuting = prices
        cuts = Cuts(np.full(len(found.cuts), FEASIBILITY_CUT), found.cuts.constant, found.cuts.slope)
        return Priced(math.inf, cuts, prices, found.x)

    def _at(
        self, point: Floats, prices: Floats, lower: Floats, upper: Floats, with_cost: bool = True
    ) -> Priced:
        self.search.check()
        shares, width, groups = self.shares, len(point), self.shares.groups
        shares.staged.program.cost[width:] = np.asarray(shares.usage @ prices) + (
            shares.cost if with_cost else 0
        )
        found, self.passes = self.blocks.relax(point, shares.edges, keep=True), self.passes + 1
        x = self.blocks.batch.solution()
        if len(found.feasibility):
            return Priced(math.inf, found.feasibility, prices, x)
        paid = prices * np.where(prices > 0, upper, np.where(prices < 0, lower, 0))
        value = float(
            (found.constant + found.slope @ point).sum() - paid.sum() - ROUNDING * np.abs(paid).sum()
        )
        columns = np.arange(width - groups * self.count, width)
        parts = np.tile(prices, groups), columns, self.count * np.arange(groups + 1)
        slope = found.slope - sparse.csr_array(parts, (groups, width))
        return Priced(value, Cuts(np.arange(groups), found.constant, slope), prices, x)


class _Master:
    """Mixes each group's points so far. A row may be missed at the price of the box's edge."""

    def __init__(self, prices: PriceSearch, lower: Floats, upper: Floats) -> None:
        self.shares, self.count, groups = prices.shares, prices.count, prices.shares.groups
        self.signed = np.where(lower > -np.inf, -np.inf, 0.0), np.where(upper < np.inf, np.inf, 0.0)
        self.row_size, self.cost_size = prices.entry_size, prices.cost_size
        sides = (np.append(side / self.row_size, np.ones(groups)) for side in (lower, upper))
        self._lp = LinearProgram(next(sides), next(sides), prices.search.check)
        rows, signs = np.repeat(np.arange(self.count), 2), np.tile([1.0, -1.0], self.count)
        self._lp.add_columns(0 * signs, np.full(len(signs), np.inf), np.arange(len(signs)), rows, signs)

    def add(self, priced: Priced) -> None:
        groups, count, totals = self.shares.groups, self.count, np.asarray(self.shares.totals @ priced.x)
        if not np.isfinite(totals).all():
            return
        usage, cost = totals[: groups * count].reshape(groups, count), totals[groups * count :]
        values = np.column_stack([usage / self.row_size, np.ones(groups)]).ravel()
        rows = np.column_stack([np.tile(np.arange(count), (groups, 1)), count + np.arange(groups)]).ravel()
        self._lp.add_columns(
            cost / self.cost_size, np.full(groups, np.inf), (count + 1) * np.arange(groups), rows, values
        )

    def solve(self, centre: Floats, reach: Floats) -> tuple[float, Floats, bool]:
        """The most that prices in the box can give, those prices, and whether the box holds them back."""
        unit = self.cost_size / self.row_size
        edges = np.column_stack([(reach - centre) / unit, (reach + centre) / unit]).ravel()
        self._lp.set_costs(np.arange(len(edges)), edges)
        if self._lp.solve() is not Ending.OPTIMAL:
            raise Stalled("a block's relaxation is numerically too hard")
        missed = self._lp.values[: len(edges)] * np.repeat(self.row_size, 2)
        prices = np.clip(-self._lp.prices[: self.count] * unit, *self.signed)
        return self._lp.objective * self.cost_size, prices, bool(missed.max(initial=0) > SIMPLEX_ROW / 2)

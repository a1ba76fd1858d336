"""All bricks behind two questions: the cheapest points at given prices, and the points near them."""

from functools import cached_property

import numpy as np

from brickwork._kernels import count_states, list_points, points_within, reduced_costs
from brickwork.model.arrays import Floats, Ints
from brickwork.model.tolerances import ROUNDING
from brickwork.nfold.blocks import Blocks
from brickwork.nfold.linking import LinkingRows, typical_size
from brickwork.nfold.opaque import OpaqueBricks
from brickwork.nfold.table import Table
from brickwork.nfold.twins import Twins
from brickwork.search.state import Search
from brickwork.structure.detection import Decomposition

# A brick is listed if it has at most this many points; more if there are few bricks, up to this total.
LISTED_POINTS = 1_000
MOST_LISTED_POINTS = 20_000
CHEAP_TOTAL = 5_000_000
# A brick with no dynamic programme is worth a longer list, because its other way is a call of HiGHS.
LAST_RESORT_FACTOR = 20
# At about 100 bytes a point, the table stays within a few GiB.
LARGEST_TABLE = 40_000_000
SIZE_SAMPLE = 64
# One thread's table of doubles takes 160 MB at this size, and a pass over all bricks a few seconds.
MOST_STATES = 20_000_000
MOST_STATES_IN_ALL = 5e9


class Catalog:
    """The table holds every point of a listed brick, and the points found so far of any other.

    Its kinds are those of the listed bricks, then the `programmed` bricks, then the opaque ones and their rays.
    """

    def __init__(self, decomposition: Decomposition, search: Search) -> None:
        self.search, self.workers = search, search.workers
        self.linking = LinkingRows.of(search.program, decomposition.linking_rows)
        self.cost_scale = typical_size(search.program.cost)
        self.blocks = Blocks.of(search.program, decomposition, self.linking)
        self.twins = Twins.of(self.blocks, self.workers)
        models = self.twins.models
        points = int(np.clip(CHEAP_TOTAL // len(models), LISTED_POINTS, MOST_LISTED_POINTS))
        self.table, large = self._listed(models, points)
        self.programmed, rest = large, large
        if len(large):
            most_states = min(MOST_STATES, MOST_STATES_IN_ALL / len(large))
            fits = np.isfinite(count_states(self.blocks, large, most_states, self.workers))
            self.programmed, rest = large[fits], large[~fits]
        if len(rest) and (more := min(LAST_RESORT_FACTOR * points, CHEAP_TOTAL // len(rest))) > points:
            longer, rest = self._listed(rest, more)
            self.table = self.table.followed_by(longer)
        self.first_programmed = self.table.kinds
        self.opaque = OpaqueBricks(self.blocks, self.twins, rest, search)
        self._priced_at: Floats | None = None

    @property
    def all_listed(self) -> bool:
        return not len(self.programmed) and not len(self.opaque)

    @cached_property
    def dearest(self) -> float:
        """No solution costs more."""
        program = self.search.program
        costly = np.flatnonzero(program.cost)
        cost = program.cost[costly]
        terms = cost * np.where(cost > 0, program.upper[costly], program.lower[costly])
        return float(terms.sum() + ROUNDING * np.abs(terms).sum()) + program.offset

    def find_first_points(self) -> None:
        """Give every brick a kind in the table. That of an infeasible brick has no options."""
        self._priced_at = prices = np.zeros(len(self.linking))
        if len(self.programmed):
            self.table = self.table.followed_by(self._programmed_points(prices, 0.0, 1)[0])
        if len(self.opaque):
            self.table = self.opaque.join(self.table)

    def refresh(self, prices: Floats) -> None:
        """Make sure that the table holds each brick's cheapest point at these prices."""
        self.search.check()
        if len(self.programmed) and not np.array_equal(prices, self._priced_at):
            # With fewer bricks than rows, one point of each would take many rounds to fill a basis.
            several = min(2 * len(self.linking) // len(self.programmed), 20)
            found, _ = self._programmed_points(prices, np.inf if several > 1 else 0.0, max(several, 1))
            self._add_cheaper(found, self._programmed_kinds, prices)
            self._priced_at = prices
        if len(self.opaque):
            self._add_cheaper(self.opaque.cheapest(prices), self.opaque.kinds, prices)
            self.table = self.table.followed_by(self.opaque.new_rays())

    def widen(self, prices: Floats, allowance: float, most_points: int) -> float:
        """Add the programmed bricks' points near their cheapest. Returns the allowance with none missing."""
        found, complete = self._programmed_points(prices, allowance, most_points)
        kinds = self._programmed_kinds
        fresh = np.flatnonzero(self.table.unlike(found, kinds))
        self.table = self.table.with_options(found, fresh, kinds[found.kind_of(fresh)])
        return float(complete.min())

    @property
    def _programmed_kinds(self) -> Ints:
        return self.first_programmed + np.arange(len(self.programmed))

    def _add_cheaper(self, found: Table, kinds: Ints, prices: Floats) -> None:
        known = reduced_costs(self.table, prices, self.workers)[2][kinds]
        reduced, _, least, _ = reduced_costs(found, prices, self.workers)
        cheaper = np.flatnonzero(reduced < np.repeat(known - least, found.sizes))
        if len(cheaper):
            self.table = self.table.with_options(found, cheaper, kinds[found.kind_of(cheaper)])

    def _programmed_points(self, prices: Floats, allowance: float, most: int) -> tuple[Table, Floats]:
        arrays, complete = points_within(self.blocks, self.programmed, prices, allowance, most, self.workers)
        return Table.from_kernel(arrays, self.blocks, self.twins), complete

    def _listed(self, bricks: Ints, most_points: int) -> tuple[Table, Ints]:
        """The table of the bricks that are small enough, and the other bricks."""
        if len(bricks) * most_points > LARGEST_TABLE:
            sample = np.ascontiguousarray(bricks[:: max(len(bricks) // SIZE_SAMPLE, 1)])
            points = list_points(self.blocks, sample, most_points, self.workers)[0][2].sum()
            if int(points) * len(bricks) > LARGEST_TABLE * len(sample):
                most_points = max(LARGEST_TABLE // len(bricks), 2)
        arrays, listed = list_points(self.blocks, bricks, most_points, self.workers)
        return Table.from_kernel(arrays, self.blocks, self.twins), bricks[listed == 0]

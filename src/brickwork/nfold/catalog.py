"""All bricks behind two questions: the cheapest points at given prices, and the points near them."""

from functools import cached_property

import numpy as np

from brickwork._kernels import count_states, list_points, points_within, reduced_costs
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.tolerances import PRINTED_ROW, ROUNDING
from brickwork.nfold.blocks import Blocks
from brickwork.nfold.linking import LinkingRows, typical_size
from brickwork.nfold.opaque import OpaqueBricks
from brickwork.nfold.table import Table
from brickwork.nfold.twins import Twins
from brickwork.search.state import Search, Stalled
from brickwork.structure.detection import Decomposition

# Beyond this many points, a dynamic programme prices a brick faster than its list.
LISTED_POINTS = 1_000
# A brick with no dynamic programme is worth a longer list, because its other way is a call of HiGHS.
MOST_LISTED_POINTS = 200_000
LONG_LISTS_PER_COLUMN = 200
# At about 100 bytes a point, the table stays within a few GiB.
LARGEST_TABLE = 40_000_000
# These many bricks show whether listing the others is futile, or would fill the memory.
SAMPLE = 16
# One thread's table of doubles takes 160 MB at this size, and a pass over all bricks a few seconds.
MOST_STATES = 20_000_000
MOST_STATES_IN_ALL = 5e9


class Catalog:
    """The table holds every point of a listed brick, and the points found so far of any other.

    Its kinds are the listed bricks', then the `programmed` ones', then the opaque ones' and their rays.
    """

    def __init__(self, decomposition: Decomposition, search: Search) -> None:
        self.search, self.workers = search, search.workers
        self.linking = LinkingRows.of(search.program, decomposition.linking_rows)
        self.cost_scale = typical_size(search.program.cost)
        self.blocks = Blocks.of(search.program, decomposition, self.linking, self.workers)
        self.twins = Twins.of(self.blocks, self.workers)
        self.table, large = self._listed(self.twins.models, LISTED_POINTS)
        # A few large bricks are listed too, if that spares a much larger table from growing in every round.
        self.programmed, rest = self._with_programmes(self._list_longer(large, len(self.table.cost)))
        rest = self._list_longer(rest, min(LONG_LISTS_PER_COLUMN * len(self.blocks.cost), LARGEST_TABLE))
        self.listed_kinds = self.table.kinds
        self.programmed_kinds: Ints = self.listed_kinds + np.arange(len(self.programmed))
        self.opaque = OpaqueBricks(self.blocks, self.twins, rest, search)
        self._priced_at = np.full(1, np.nan)

    @property
    def all_listed(self) -> bool:
        return not len(self.programmed) and not len(self.opaque)

    @property
    def lacks_a_point(self) -> bool:
        """Whether a brick has none, or a row without entries cannot be met."""
        program = self.search.program
        empty = np.diff(program.matrix.indptr) == 0
        empty[self.linking.rows] = False
        unmet = (program.row_lower[empty] > PRINTED_ROW) | (program.row_upper[empty] < -PRINTED_ROW)
        return bool(unmet.any() or not self.table.sizes.all())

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
            self._add_cheaper(found, self.programmed_kinds, prices)
            self._priced_at = prices
        if len(self.opaque):
            self._add_cheaper(self.opaque.cheapest(prices), self.opaque.kinds, prices)
            self.table = self.table.followed_by(self.opaque.new_rays())

    def widen(self, prices: Floats, allowance: float, most_points: int) -> float:
        """Add the programmed bricks' points near their cheapest. Returns the allowance with none missing."""
        found, complete = self._programmed_points(prices, allowance, most_points)
        kinds = self.programmed_kinds
        fresh = np.flatnonzero(self.table.unlike(found, kinds))
        self.table = self.table.with_options(found, fresh, kinds[found.kind_of(fresh)])
        return float(complete.min())

    def keep_programmed(self, kept: Flags) -> None:
        """Stop pricing the others, and price these afresh."""
        self.programmed, self.programmed_kinds = self.programmed[kept], self.programmed_kinds[kept]
        self._priced_at = np.full(1, np.nan)

    def _add_cheaper(self, found: Table, kinds: Ints, prices: Floats) -> None:
        if not found.sizes.all():
            raise Stalled("a brick has no point within its narrowed bounds")
        known = reduced_costs(self.table, prices, self.workers)[2][kinds]
        reduced, _, least, _ = reduced_costs(found, prices, self.workers)
        cheaper = np.flatnonzero(reduced < np.repeat(known - least, found.sizes))
        if len(cheaper):
            self.table = self.table.with_options(found, cheaper, kinds[found.kind_of(cheaper)])

    def _programmed_points(self, prices: Floats, allowance: float, most: int) -> tuple[Table, Floats]:
        arrays, complete = points_within(self.blocks, self.programmed, prices, allowance, most, self.workers)
        return Table.from_kernel(arrays, self.blocks, self.twins), complete

    def _with_programmes(self, bricks: Ints) -> tuple[Ints, Ints]:
        """The bricks with a dynamic programme of bearable size, and the others."""
        most_states = min(MOST_STATES, MOST_STATES_IN_ALL / max(len(bricks), 1))
        fits = np.isfinite(count_states(self.blocks, bricks, most_states, self.workers))
        return bricks[fits], bricks[~fits]

    def _list_longer(self, bricks: Ints, in_all: int) -> Ints:
        """List those that stay within their share of `in_all` points, and return the others."""
        if len(bricks) and (points := min(in_all // len(bricks), MOST_LISTED_POINTS)) > LISTED_POINTS:
            longer, bricks = self._listed(bricks, points)
            self.table = self.table.followed_by(longer)
        return bricks

    def _listed(self, bricks: Ints, most_points: int) -> tuple[Table, Ints]:
        """The table of the bricks that are small enough, and the other bricks."""
        tried = np.ones(len(bricks), bool)
        if len(bricks) > 4 * SAMPLE:
            sample = np.ascontiguousarray(bricks[:: len(bricks) // SAMPLE])
            arrays, listed = list_points(self.blocks, sample, most_points, self.workers)
            if not listed.any():
                widths = np.diff(self.blocks.starts)
                tried = widths[bricks] < widths[sample].min()
            elif int(arrays[2].sum()) * len(bricks) > LARGEST_TABLE * len(sample):
                most_points = max(LARGEST_TABLE // len(bricks), 2)
        arrays, listed = list_points(self.blocks, bricks[tried], most_points, self.workers)
        tried[tried] = listed
        return Table.from_kernel(arrays, self.blocks, self.twins), bricks[~tried]

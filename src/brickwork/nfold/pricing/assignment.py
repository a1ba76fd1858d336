"""Decides for each brick whether its points are listed once, or which pricer generates them."""

import numpy as np

from brickwork._kernels import Workers, list_points
from brickwork.model.arrays import Ints
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.pricing.dynamic import DynamicPricer, has_programme
from brickwork.nfold.pricing.general import GeneralPricer
from brickwork.nfold.pricing.points import PointTable
from brickwork.nfold.pricing.pricer import Pricer
from brickwork.search.state import Search

# Beyond this many points, a dynamic programme prices a brick faster than its list.
LISTED_POINTS = 1_000
# A brick with no dynamic programme is worth a longer list, because its other way is branch-and-bound.
MOST_LISTED_POINTS = 200_000
LONG_LISTS_PER_COLUMN = 200
# At about 100 bytes a point, the table stays within a few GiB.
LARGEST_TABLE = 40_000_000
# These many bricks show whether listing the others is futile, or would fill the memory.
SAMPLE = 16


def assign_pricers(formulation: Formulation, search: Search) -> tuple[PointTable, list[Pricer]]:
    """All points of the small bricks, and pricers for the others."""
    workers = search.workers
    table, large = _listed(formulation, formulation.identical.models, LISTED_POINTS, workers)

    def list_longer(bricks: Ints, in_all: int) -> Ints:
        """List those that stay within their share of `in_all` points, and return the others."""
        nonlocal table
        if len(bricks) and (points := min(in_all // len(bricks), MOST_LISTED_POINTS)) > LISTED_POINTS:
            longer, bricks = _listed(formulation, bricks, points, workers)
            table = table.followed_by(longer)
        return bricks

    # A few large bricks are listed too, if that spares a much larger table from growing in every round.
    large = list_longer(large, len(table.cost))
    dynamic = has_programme(formulation, large, workers)
    longest = min(LONG_LISTS_PER_COLUMN * len(formulation.program.cost), LARGEST_TABLE)
    pricers: list[Pricer] = [
        DynamicPricer(formulation, large[dynamic], workers),
        GeneralPricer(formulation, list_longer(large[~dynamic], longest), search),
    ]
    return table, [pricer for pricer in pricers if len(pricer.bricks)]


def _listed(
    formulation: Formulation, chosen: Ints, most_points: int, workers: Workers
) -> tuple[PointTable, Ints]:
    """The table of the bricks that are small enough, and the other bricks."""
    bricks, tried = formulation.bricks, np.ones(len(chosen), bool)
    if len(chosen) > 4 * SAMPLE:
        sample = np.ascontiguousarray(chosen[:: len(chosen) // SAMPLE])
        arrays, listed = list_points(bricks, sample, most_points, workers)
        if not listed.any():
            widths = np.diff(bricks.starts)
            tried = widths[chosen] < widths[sample].min()
        elif int(arrays[2].sum()) * len(chosen) > LARGEST_TABLE * len(sample):
            most_points = max(LARGEST_TABLE // len(chosen), 2)
    arrays, listed = list_points(bricks, chosen[tried], most_points, workers)
    tried[tried] = listed
    return PointTable.from_kernel(arrays, bricks, formulation.identical), chosen[~tried]

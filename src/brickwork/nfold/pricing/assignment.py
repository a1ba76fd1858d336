"""Decides for each brick whether its points are listed once, or which pricer generates them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from brickwork._kernels import KnapsackBricks, Workers, list_points
from brickwork.model.arrays import Flags, Ints
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.pricing.dynamic import DynamicPricer, programme_states
from brickwork.nfold.pricing.general import GeneralPricer
from brickwork.nfold.pricing.knapsack import KnapsackPricer
from brickwork.nfold.pricing.points import PointTable
from brickwork.nfold.pricing.pricer import Pricer
from brickwork.search.state import Search

# Tests and benchmarks turn this off, to have the general pricer take every brick.
STAND_INS = True
# Beyond this many points, a pricer is quicker than a pass over the list.
LISTED_POINTS = 1_000
MOST_LISTED_POINTS = 200_000
# A knapsack's pricer is quicker from fewer points on, if that keeps most bricks out of a large table.
LISTED_KNAPSACK_POINTS, KNAPSACK_TABLE = 100, 500_000
# The vertices behind each integer pattern grow exponentially with the continuous columns.
LISTED_CONTINUOUS = 8
# At about 100 bytes a point, the table stays within a few GiB.
LARGEST_TABLE = 40_000_000
# These many bricks show whether listing the others is futile, or would fill the memory.
SAMPLE = 16
# No sample can do without a kind of this many copies, or one of few that use this many typical entries.
HEAVY_COPIES, HEAVY_ENTRY = 16, 100


@dataclass(frozen=True, eq=False)
class Assignment:
    """All points of the small bricks, and pricers for the others, whose bricks each stand for `weight`."""

    formulation: Formulation
    listed: PointTable
    pricers: list[Pricer]
    weight: int = 1

    @property
    def generated(self) -> int:
        return sum(len(pricer.bricks) for pricer in self.pricers)

    @cached_property
    def light(self) -> Flags:
        """The listed kinds that do not weigh as much in any row as many others together."""
        table, scale = self.listed, self.formulation.linking.scale
        light: Flags = table.count < HEAVY_COPIES * self.weight
        usage = table.usage
        large = np.flatnonzero(np.abs(usage.data) > HEAVY_ENTRY * scale.min(initial=np.inf))
        large = large[np.abs(usage.data[large]) > HEAVY_ENTRY * scale[usage.indices[large]]]
        heavy = np.unique(table.kind_of(np.searchsorted(usage.indptr, large, side="right") - 1))
        light[heavy[: len(heavy) * (HEAVY_COPIES * len(heavy) < table.kinds)]] = False
        return light

    def sample(self, stride: int) -> "Assignment":
        """Every `stride`-th brick stands for that many. A heavy kind stands for itself."""
        count, light = self.listed.count, self.light
        kinds = np.sort(np.concatenate([np.flatnonzero(light)[::stride], np.flatnonzero(~light)]))
        listed = replace(self.listed.of_kinds(kinds), count=count[kinds] * np.where(light[kinds], stride, 1))
        pricers = [each.of_bricks(self.formulation, each.bricks[::stride].copy()) for each in self.pricers]
        return Assignment(self.formulation, listed, pricers, self.weight * stride)


def assign_pricers(formulation: Formulation, search: Search) -> Assignment:
    workers, models = search.workers, formulation.identical.models
    if not STAND_INS:
        alone = np.diff(formulation.bricks.starts)[models] == 1
        table = _listed(formulation, models[alone], LISTED_POINTS, workers)[0]
        return Assignment(formulation, table, pricers_for(formulation, models[~alone], search))
    bricks = formulation.bricks
    wide = np.zeros(len(models), bool)
    if not bricks.integer.all():
        wide = (
            np.add.reduceat(~bricks.integer, bricks.starts[:-1], dtype=np.int32)[models] > LISTED_CONTINUOUS
        )
    small = models[~wide] if wide.any() else models
    table, large = _listed(formulation, small, _points_worth_listing(formulation, small, workers), workers)
    # A few large bricks are listed too, if that spares a much larger table from growing in every round.
    if len(large) and (points := min(len(table.cost) // len(large), MOST_LISTED_POINTS)) > LISTED_POINTS:
        longer, large = _listed(formulation, large, points, workers)
        table = table.followed_by(longer)
    return Assignment(formulation, table, pricers_for(formulation, np.union1d(large, models[wide]), search))


def _points_worth_listing(formulation: Formulation, chosen: Ints, workers: Workers) -> int:
    few = max(KNAPSACK_TABLE // max(len(chosen), 1), LISTED_KNAPSACK_POINTS)
    if few >= LISTED_POINTS:
        return LISTED_POINTS
    bricks, sample = formulation.bricks, np.ascontiguousarray(chosen[:: len(chosen) // SAMPLE])
    large = sample[list_points(bricks, sample, few, workers)[1] == 0]
    if 4 * len(large) < 3 * len(sample):
        return LISTED_POINTS
    return few if KnapsackBricks(bricks, large, workers).shapes()[large].all() else LISTED_POINTS


def pricers_for(formulation: Formulation, chosen: Ints, search: Search) -> list[Pricer]:
    if not len(chosen):
        return []
    if not STAND_INS:
        return [GeneralPricer(formulation, chosen, search, stand_ins=False)]
    return list(_stand_ins_first(formulation, chosen, search))


def _stand_ins_first(formulation: Formulation, chosen: Ints, search: Search) -> Iterator[Pricer]:
    bricks, workers = formulation.bricks, search.workers
    forms = KnapsackBricks(bricks, chosen, workers)
    if (knapsack := forms.shapes()[chosen] > 0).any():
        yield KnapsackPricer(formulation, chosen[knapsack], forms, workers)
    chosen = chosen[~knapsack]
    entries = np.diff(bricks.local.indptr[bricks.starts])[chosen].astype(float)
    # Branch-and-bound takes about a pivot for each entry, and each pivot a pass over them.
    if (dynamic := programme_states(formulation, chosen, workers) <= 2 * entries**2).any():
        yield DynamicPricer(formulation, chosen[dynamic], workers)
    if not dynamic.all():
        yield GeneralPricer(formulation, chosen[~dynamic], search)


def _listed(
    formulation: Formulation, chosen: Ints, most_points: int, workers: Workers
) -> tuple[PointTable, Ints]:
    """The table of the bricks that are small enough, and the other bricks."""
    bricks, tried = formulation.bricks, np.ones(len(chosen), bool)
    if len(chosen) > 4 * SAMPLE:
        sample = np.ascontiguousarray(chosen[:: len(chosen) // SAMPLE])
        arrays, listed = list_points(bricks, sample, most_points, workers)
        if listed.mean() < 3 / 4:
            widths = np.diff(bricks.starts)
            tried = widths[chosen] < widths[sample[listed == 0]].min()
        elif int(arrays[2].sum()) * len(chosen) > LARGEST_TABLE * len(sample):
            most_points = max(LARGEST_TABLE // len(chosen), 2)
    arrays, listed = list_points(bricks, chosen[tried], most_points, workers)
    tried[tried] = listed
    return PointTable.from_kernel(arrays, bricks, formulation.identical), chosen[~tried]

"""Restates a program so that HiGHS reads it as it is meant."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from brickwork.highs.shrinking import with_shrunk_rows
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.derived import only_zero, without_gaps
from brickwork.model.program import Program
from brickwork.model.tolerances import (
    FEASIBILITY,
    LARGEST_ENTRY,
    LARGEST_SCALED_ENTRY,
    NEGLIGIBLE_TERM,
    ROUNDING,
    ROW_SLACK,
    SMALLEST_ENTRY,
)

# The most that one unit of a semi-continuous column's counter spans, as a multiple of the column's least
# size. Times the integrality tolerance, it leaves a counter of 0 no way to pass for 1.
COUNTER_SPAN = 1e4
# HiGHS's tolerances are absolute. With costs this large, its 1e-6 is below a relative 1e-9 of them.
FINE_COST = 4096.0
# Costs that are all larger than this are scaled down, since HiGHS's simplex method fails on huge ones.
HUGE_COST = 2.0**30
# They keep this size, so that a difference of 1 stays above the tolerances for as long as it can.
SCALED_HUGE_COST = 2.0**24
# Among huge costs, HiGHS overlooks differences of this share of the objective.
HUGE_COST_NOISE = 1e-11
# A row whose entries are all larger is scaled down to this, or its rounding errors would pass the tolerance.
LARGE_ROW = 2.0**16
# Such a row is widened by this share of its entries: HiGHS can lose points that differ in later digits.
LARGE_ROW_PLAY = 1e-9
# HiGHS loses solutions of columns that lie this far from 0, near 2**31 above all, so they are moved to 0.
FAR_COLUMN = 2.0**20


@dataclass(frozen=True)
class Translation:
    """An equivalent program, whose first columns and rows are those of `source`."""

    source: Program
    program: Program
    cost_scale: float
    row_scale: Floats | float
    counted: Ints  # the semi-continuous columns, in the order of their counters
    spans: Floats
    shift: Floats | float  # what was taken off the columns of `source`
    faithful: bool  # false if a row spans more digits than a double has: then HiGHS proves nothing

    def trusted(self, bound: float) -> float:
        """A bound of HiGHS, less what it may have overlooked. A huge cost that is not paid does no harm."""
        if self._least_beside_huge is None or math.isinf(bound):
            return bound
        return bound - HUGE_COST_NOISE * max(abs(bound - self.source.offset), self._least_beside_huge)

    @cached_property
    def _least_beside_huge(self) -> float | None:
        """The least cost, if there are huge ones."""
        sizes = np.abs(self.source.cost)
        return float(sizes[sizes > 0].min()) if sizes.max(initial=0) > HUGE_COST else None

    def extend(self, x: Floats) -> Floats:
        """A solution of `source` as a solution of `program`."""
        sizes = np.maximum(np.abs(x[self.counted]) - FEASIBILITY, 0)
        return np.concatenate([x - self.shift, np.ceil(sizes / self.spans)])

    def restrict(self, x: Floats) -> Floats:
        """A solution of `program` as a solution of `source`, with its integers rounded."""
        x = x[: len(self.source.cost)] + self.shift
        return np.where(self.source.integer, np.rint(x), x) + 0.0

    def row_prices(self, prices: Floats) -> Floats:
        return (prices * self.row_scale / self.cost_scale)[: len(self.source.row_lower)]


def translate(source: Program, fine: bool) -> Translation | None:
    """Restate `source`, or return None if its bounds leave no value. `fine` asks for nine-digit optima."""
    program, shift = _move_far_columns(_round_integer_bounds(source))
    program, counted, spans = _count_semicontinuous(program)
    program = with_shrunk_rows(program)
    if _crossed(program.lower, program.upper) or _crossed(program.row_lower, program.row_upper):
        return None
    program, row_scale, faithful = _scale_rows(program)
    cost_scale = _cost_scale(program.cost, fine)
    program = program._with(
        cost=program.cost * cost_scale,
        offset=program.offset * cost_scale,
        upper=np.maximum(program.lower, program.upper),
        row_upper=np.maximum(program.row_lower, program.row_upper),
    )
    return Translation(source, program, cost_scale, row_scale, counted, spans, shift, faithful)


def _crossed(lower: Floats, upper: Floats) -> bool:
    return bool(((lower > upper + ROW_SLACK) | (lower == np.inf) | (upper == -np.inf)).any())


def _round_integer_bounds(program: Program) -> Program:
    return program._with(
        lower=np.where(program.integer, np.ceil(program.lower - FEASIBILITY / 2) + 0.0, program.lower),
        upper=np.where(program.integer, np.floor(program.upper + FEASIBILITY / 2), program.upper),
    )


def _move_far_columns(program: Program) -> tuple[Program, Floats | float]:
    nearest = np.clip(0.0, program.lower, program.upper)
    far = (np.abs(nearest) >= FAR_COLUMN) & np.isfinite(nearest) & ~program.semicontinuous
    if not far.any():
        return program, 0.0
    shift = np.where(far, nearest, 0.0)
    used, noise = program.matrix @ shift, ROUNDING / 4 * (abs(program.matrix) @ np.abs(shift))
    moved = program._with(
        offset=program.offset + float(program.cost @ shift),
        row_lower=program.row_lower - used - noise,
        row_upper=program.row_upper - used + noise,
        lower=program.lower - shift,
        upper=program.upper - shift,
    )
    return moved, shift


def _count_semicontinuous(program: Program) -> tuple[Program, Ints, Floats]:
    """Write `x = 0 or least <= |x| <= most` as `least * k <= |x| <= span * k` with an integer counter `k`.

    The ranges of k = 1, 2, ... overlap, so this is exact even when `most` is infinite. HiGHS's own
    semi-continuous columns must be positive, and are cut off at 1e5.
    """
    if not program.semicontinuous.any():
        return program, np.empty(0, np.int64), np.empty(0)
    apart = (program.lower > 0) | (program.upper < 0)
    counted = np.flatnonzero(program.semicontinuous & apart & ~only_zero(program))
    least, most = np.sort(np.abs([program.lower[counted], program.upper[counted]]), axis=0)
    spans = np.minimum(most, COUNTER_SPAN * least)
    count, columns = len(counted), len(program.cost)
    sizes = sparse.csr_array((np.sign(program.lower[counted]), (np.arange(count), counted)), (count, columns))
    counters = [sparse.diags_array(-units, shape=(count, count)) for units in (least, spans)]
    blocks: list[list[Any]] = [[program.matrix, None], [sizes, counters[0]], [sizes, counters[1]]]
    hull, zeros, endless = without_gaps(program), np.zeros(count), np.full(count, np.inf)
    extended = Program(
        np.concatenate([program.cost, zeros]),
        sparse.block_array(blocks),
        np.concatenate([program.row_lower, zeros, -endless]),
        np.concatenate([program.row_upper, endless, zeros]),
        np.concatenate([hull.lower, zeros]),
        np.concatenate([hull.upper, np.ceil(most / spans)]),
        np.concatenate([program.integer, np.ones(count, bool)]),
        offset=program.offset,
    )
    return extended, counted, spans


def _scale_rows(program: Program) -> tuple[Program, Floats | float, bool]:
    """Scale rows with extreme entries by powers of two, which changes no digit."""
    sizes = np.abs(program.matrix.data)
    if sizes.min(initial=1) >= SMALLEST_ENTRY and sizes.max(initial=1) <= LARGE_ROW:
        return program, 1.0, True
    matrix = program.matrix.copy()
    matrix.data[_negligible_entries(program)] = 0
    matrix.eliminate_zeros()
    sizes, lengths = np.abs(matrix.data), np.diff(matrix.indptr)
    least, most = np.ones((2, len(lengths)))
    least[lengths > 0] = np.minimum.reduceat(sizes, matrix.indptr[:-1][lengths > 0])
    most[lengths > 0] = np.maximum.reduceat(sizes, matrix.indptr[:-1][lengths > 0])
    with np.errstate(over="ignore"):
        wanted = np.maximum.reduce([1 / most, np.minimum(1, 1 / least), SMALLEST_ENTRY / least])
        powers = np.rint(np.log2(np.minimum(wanted, LARGEST_SCALED_ENTRY / most))).clip(-1000, 1000)
        scale = np.where((least < SMALLEST_ENTRY) | (most >= LARGEST_ENTRY), 2.0**powers, 1.0)
        scale = np.minimum(
            scale, np.where(least > LARGE_ROW, 2.0 ** np.ceil(np.log2(LARGE_ROW / least)), np.inf)
        )
        matrix.data *= np.repeat(scale, lengths)
        # A continuous column would only use up the play.
        rigid = np.asarray(abs(matrix) @ (~program.integer).astype(float)) == 0
        play = np.where(rigid & (least > LARGE_ROW), LARGE_ROW_PLAY * least, 0.0)
        row_lower, row_upper = (program.row_lower - play) * scale, (program.row_upper + play) * scale
    faithful = bool((least * LARGEST_ENTRY >= most).all())
    return program._with(matrix=matrix, row_lower=row_lower, row_upper=row_upper), scale, faithful


def _negligible_entries(program: Program) -> Flags:
    """Entries too small to matter within their column's bounds, and rounding errors such as cos(pi / 2)."""
    matrix = program.matrix
    sizes, lengths = np.abs(matrix.data), np.diff(matrix.indptr)
    row_most = np.repeat(np.maximum.reduceat(sizes, matrix.indptr[:-1][lengths > 0]), lengths[lengths > 0])
    column_most = np.zeros(len(program.cost))
    np.maximum.at(column_most, matrix.indices, sizes)
    reach = np.maximum(np.abs(program.lower), np.abs(program.upper))[matrix.indices]
    rounding = sizes <= ROUNDING * np.minimum(np.minimum(row_most, column_most[matrix.indices]), 1)
    small = sizes < SMALLEST_ENTRY * np.minimum(row_most, 1)
    negligible: Flags = rounding | (small & (sizes * reach <= NEGLIGIBLE_TERM * np.minimum(row_most, 1)))
    return negligible


def _cost_scale(cost: Floats, fine: bool) -> float:
    sizes = np.abs(cost[cost != 0])
    if not len(sizes):
        return 1.0
    wanted = FINE_COST if fine and (np.rint(sizes) != sizes).any() else 1.0
    if sizes.max() < wanted:
        return 2.0 ** min(math.ceil(math.log2(wanted) - math.log2(sizes.max())), 900)
    return 2.0 ** math.floor(math.log2(SCALED_HUGE_COST / sizes.min())) if sizes.min() > HUGE_COST else 1.0

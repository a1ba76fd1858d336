"""Exact duals from a nearly optimal solution, by sifting the blocks.

Each block is solved alone, at the border's prices or values. Only those that the border could still sway
join a core, which is solved as one linear program. A box keeps the border near where it was, so that few do.
"""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from scipy import sparse

from brickwork.blockwise import BlockBatch, Partition
from brickwork.highs.instance import lp_tolerances
from brickwork.highs.run import HighsAnswer, run_highs
from brickwork.model.arrays import Flags, Floats
from brickwork.model.derived import part_of
from brickwork.model.program import Program
from brickwork.model.tolerances import DUAL_NOISE, LP_TOLERANCE
from brickwork.search.state import Search

# A solution, and duals that may be optimal for it.
Candidates: TypeAlias = Iterator[tuple[Floats, Floats]]

# The box starts at about the engines' precision. It grows whenever no block joins, until it holds everything.
FIRST_RADIUS, GROWTH, LAST_RADIUS = 1e-6, 8.0, 1e6
# The core at most doubles in a round, from this many blocks on.
LEAST_JOINING = 200


def solve_tightly(program: Program, search: Search) -> HighsAnswer:
    return run_highs(program, search, options=lp_tolerances(LP_TOLERANCE))


def under_linking_rows(partition: Partition, x: Floats, prices: Floats, search: Search) -> Candidates:
    """A block outside the core keeps its part of `x`, for as long as that is optimal at the prices."""
    program, linking = partition.program, partition.linking_rows
    batch, border = BlockBatch(partition, search.workers, with_duals=True), program.matrix[linking]
    unit = np.abs(program.cost).mean() * np.diff(border.indptr) / abs(border).sum(axis=1)
    core, radius = np.zeros(partition.count, bool), FIRST_RADIUS
    duals, prices = np.zeros_like(prices), prices[linking]
    while radius <= LAST_RADIUS:
        cost = program.cost - border.T @ prices
        bound, _, own = batch.relax(cost, 0.0)
        duals = np.where(partition.rows_in(core), duals, own)
        duals[linking] = prices
        yield x, duals
        noise = DUAL_NOISE * partition.column_sums(np.abs(program.cost * x))
        radius *= _join(core, np.abs(partition.column_sums(cost * x) - bound) - noise)
        inside, rows = partition.columns_in(core), np.flatnonzero(partition.rows_in(core, border=True))
        part = part_of(program, rows, np.flatnonzero(inside))
        used, width = program.matrix[rows] @ np.where(inside, 0, x), radius * (np.abs(prices) + unit)
        # A column that buys a row's unit at some price keeps the row's dual below it.
        trade = sparse.eye_array(len(rows), format="csc")[:, np.searchsorted(rows, linking)]
        boxed = Program(
            np.concatenate([part.cost, prices + width, width - prices]),
            sparse.hstack([part.matrix, trade, -trade], format="csr"),
            part.row_lower - used,
            part.row_upper - used,
            np.pad(part.lower, (0, 2 * len(linking))),
            np.pad(part.upper, (0, 2 * len(linking)), constant_values=np.inf),
        )
        answer = solve_tightly(boxed, search)
        if answer.x is None or answer.row_prices is None:
            return
        duals = np.zeros_like(duals)
        duals[rows] = answer.row_prices
        prices = duals[linking]
        if answer.x[len(part.cost) :].max(initial=0) <= LP_TOLERANCE:
            x = x.copy()
            x[inside] = answer.x[: len(part.cost)]


def under_linking_columns(partition: Partition, x: Floats, search: Search) -> Candidates:
    """A block outside the core keeps its first duals, for as long as they stay optimal for it."""
    program, linking = partition.program, partition.linking_columns
    batch, border = BlockBatch(partition, search.workers, with_duals=True), program.matrix[:, linking]
    core, radius = np.zeros(partition.count, bool), FIRST_RADIUS
    first_point = x[linking]
    first_bound, _, first_duals = batch.relax(program.cost, np.asarray(border @ first_point))
    _join(core, np.where(np.isfinite(first_bound), 0, np.inf), every=True)
    while radius <= LAST_RADIUS:
        inside, rows = partition.columns_in(core, border=True), partition.rows_in(core, border=True)
        duals = np.where(rows, 0, first_duals)
        width = np.full(len(x), np.inf)
        width[linking] = radius * (np.abs(x[linking]) + (np.abs(x[linking]).mean() or 1.0))
        boxed = program._with(
            cost=program.cost - program.matrix.T @ duals,
            lower=np.maximum(program.lower, x - width),
            upper=np.minimum(program.upper, x + width),
        )
        answer = solve_tightly(part_of(boxed, np.flatnonzero(rows), np.flatnonzero(inside)), search)
        if answer.x is None or answer.row_prices is None:
            return
        point = answer.x[np.searchsorted(np.flatnonzero(inside), linking)]
        bound, moved, _ = batch.relax(program.cost, np.asarray(border @ point))
        moved[inside], duals[rows] = answer.x, answer.row_prices
        solved = np.isfinite(bound + partition.column_sums(moved)) | core
        if solved.all():
            yield (x := moved), duals
        cut = np.where(core, 0, first_bound) - partition.row_sums(
            first_duals * np.asarray(border @ (point - first_point))
        )
        noise = DUAL_NOISE * partition.column_sums(np.abs(program.cost * x))
        radius *= _join(core, np.where(solved, bound - cut - noise, np.inf))


def _join(core: Flags, loss: Floats, every: bool = False) -> float:
    """Add the blocks that lose most by staying outside. Returns the factor by which the box is to grow."""
    joining = np.flatnonzero((loss > 0) & ~core)
    most = len(joining) if every else max(LEAST_JOINING, int(core.sum()))
    core[joining[np.argsort(-loss[joining], kind="stable")[:most]]] = True
    return 1.0 if len(joining) else GROWTH

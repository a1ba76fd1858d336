"""Repairs and improves a rounded choice by ejection chains over the cheapest moves."""

import math

import numpy as np
from scipy import sparse

from brickwork._kernels import search_ejection_chains
from brickwork.model.arrays import Floats, Ints
from brickwork.model.segments import heads, owners, positions, starts_of
from brickwork.nfold.colgen.choice import Choice
from brickwork.nfold.colgen.lagrangian import LagrangianBound
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.colgen.solution import offer
from brickwork.nfold.core.moves import Moves, moves_and_slacks
from brickwork.nfold.core.penalties import Penalties
from brickwork.nfold.core.selection import Core

FIRST_MOVES, MOVES_PER_ROW = 600, 40
# A small core forces cheap moves, and a large one can mend more. The last is tried only for a first solution.
CORE_SHARES = (1 / 4, 1, 4, 16)
# The entries to evaluate, for each linking row, without nearing the goal. This many take a few milliseconds.
PATIENCE = 1_000_000
# A small program counts as one row for this many entries, since its cores are soon searched exactly.
ENTRIES_PER_ROW = 3_000
# Copies of a kind move one by one up to this many times. A direction moves by doubling steps as well.
MOST_COPIES = 6
STEP_SIZES = 2.0 ** np.arange(-6, 5)


def core_around(dual: LagrangianBound, anchor: Choice, share: float = 1) -> Core:
    """The cheapest of the known points. It proves nothing."""
    anchor, size = anchor.on(dual.table), int(share * (FIRST_MOVES + MOVES_PER_ROW * len(dual.prices)))
    points = dual.cheapest_moves(anchor.reference.base, size)[0]
    return Core(dual, anchor, np.union1d(points, anchor.points), -math.inf, exhaustive=False)


def search_locally(pool: ColumnPool, dual: LagrangianBound, anchor: Choice, effort: float = 1.0) -> None:
    """With less than full effort, it ends at the first solution."""
    for share in CORE_SHARES:
        found = _search(core := core_around(dual, anchor, share), pool, effort)
        if pool.search.done or len(core.points) + dual.table.kinds >= len(dual.reduced):
            return
        if found and (effort < 1 or share == CORE_SHARES[-2]):
            return
        pool.search.check()


def _search(core: Core, pool: ColumnPool, effort: float) -> bool:
    search, linking, dual = pool.search, pool.linking, core.dual
    moves, slacks = moves_and_slacks(core, linking)
    cost, activity = core.anchor.totals()
    penalties = Penalties.of(np.arange(len(linking)), linking, dual.prices, activity, slacks)
    starts, picked, amount = _unit_groups(moves, core)
    change = sparse.csr_array(
        sparse.diags_array(amount) @ moves.change[picked] @ sparse.diags_array(1 / penalties.unit)
    )
    change.data = np.where(
        linking.whole[change.indices] & (np.abs(change.data - np.rint(change.data)) < 1e-6),
        np.rint(change.data),
        change.data,
    )
    reduced = amount * (dual.reduced[moves.target] - dual.reduced[moves.source])[picked]
    # What the anchor costs above the bound, without what its rows are left short by.
    spent = (
        cost + search.program.offset + float(dual.prices @ (linking.priced_limits(dual.prices) - activity))
    )
    enough = (
        search.bound + 0.98 * search.tolerance(search.bound) - spent
        if search.bound > -math.inf
        else -math.inf
    )
    rows = _row_costs(penalties, dual.prices, pool.formulation.cost_scale)
    size = min(
        max(len(linking), 10), (change.nnz + len(picked)) / 100, search.program.matrix.nnz / ENTRIES_PER_ROW
    )
    patience = int(effort * PATIENCE * size)
    value, made = search_ejection_chains(
        starts, reduced, change, rows, enough, patience, search.seed + len(dual.reduced), pool.workers
    )
    amounts = np.bincount(picked[made], amount[made], len(moves)).astype(float)
    if value == math.inf or not (choice := penalties.completed(core.anchor, moves, amounts, slacks)):
        return False
    return not offer(choice, pool).any()


def _unit_groups(moves: Moves, core: Core) -> tuple[Ints, Ints, Floats]:
    """Groups that make at most one move, cheapest first: their starts, their moves, and each one's amount."""
    table = core.dual.table
    first = np.flatnonzero(heads(moves.source))
    sizes, copies = np.diff(first, append=len(moves)), moves.copies[first]
    additive = table.additive[table.kind_of(moves.source[first])]
    steps = np.concatenate([np.ones(MOST_COPIES), STEP_SIZES])
    amount = np.tile(steps, (len(first), 1))
    amount[:, MOST_COPIES:] *= additive[:, None] * (
        table.blends[moves.source[first]][:, None] | (STEP_SIZES > 1)
    )
    group, step = np.nonzero((amount > 0) & (amount.cumsum(axis=1) <= copies[:, None]))
    order = (
        np.argsort(np.minimum.reduceat(moves.reduced, first)[group], kind="stable") if len(first) else group
    )
    group, step = group[order], step[order]
    starts = starts_of(sizes[group])
    return starts, positions(first[group], sizes[group]), amount[group, step][owners(starts)]


def _row_costs(penalties: Penalties, prices: Floats, cost_scale: float) -> Floats:
    """Each side of a row gets the slope of the piece that a typical entry reaches."""
    side, length = owners(penalties.starts), penalties.length
    finite = np.minimum(length, 1e9 / penalties.weight[side // 2])
    before = np.cumsum(finite) - finite
    reached = (before - before[penalties.starts[side]] < 1 / penalties.weight[side // 2]) & (length > 0)
    slope = np.zeros(len(penalties.starts) - 1)
    np.maximum.at(slope, side[reached], penalties.slope[reached])
    reach = np.add.reduceat(length, penalties.starts[:-1]) + np.repeat(penalties.play, 2)
    priced = np.abs(prices * penalties.unit)
    weight = priced + (np.mean(priced / penalties.weight) or cost_scale) * penalties.weight / 4
    return np.column_stack([-penalties.target, slope[::2], slope[1::2], -reach[::2], reach[1::2], weight])

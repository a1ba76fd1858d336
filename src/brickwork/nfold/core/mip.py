"""For many rows, counts and continuous columns: HiGHS solves the core."""

import math

import numpy as np
from scipy import sparse

from brickwork.highs.referee import highs_noise
from brickwork.highs.run import run_highs
from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.program import Program
from brickwork.model.segments import heads, owners, starts_of
from brickwork.nfold.colgen.choice import Choice
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.colgen.solution import offer
from brickwork.nfold.core.selection import Core

# Beyond this many points, blending every point of every pattern is left to the last core.
MOST_BLENDS = 5_000
# Far vertices make entries this many times a row's typical one, and HiGHS has then cut off the optimum.
LARGEST_CHANGE = 1e5
# A core that cannot prove the optimum is searched for solutions, which come early or not at all.
CORE_NODES = 300


def solve_core_mip(core: Core, pool: ColumnPool, nodes: int | None) -> None:
    """Search the core within a number of nodes."""
    search, reference = pool.search, core.anchor.reference
    points, allowance = _with_blends(core, limited=nodes is not None)
    cost, usage = reference.changes(points)
    if (np.abs(usage.data) > LARGEST_CHANGE * pool.linking.scale[usage.indices]).any():
        allowance = -math.inf
    origin = reference.cost + search.program.offset
    ceiling = core.dual.bound + allowance

    def found(_: float, x: Floats) -> None:
        offer(Choice.of(reference, points, np.maximum(x[: len(points)], 0)), pool)

    def proved(bound: float) -> None:
        search.raise_bound(min(origin + bound - highs_noise(bound, search.step), ceiling))

    run_highs(
        _program(core, points, cost, usage, pool),
        search,
        absolute_gap=0.9 * search.tolerance(min(abs(core.dual.bound), abs(search.best))),
        cutoff=search.target - origin,
        node_limit=nodes if nodes or allowance > 0 else CORE_NODES,
        presolve=False,
        on_solution=found,
        on_bound=proved,
        until=lambda: search.done,
    )
    search.check()


def _with_blends(core: Core, limited: bool) -> tuple[Ints, float]:
    """Add the points that a core's point can blend with: a small share of any costs little."""
    table, base = core.dual.table, core.anchor.reference.base
    if not table.blends.any():
        return core.points, core.allowance
    pattern = np.cumsum(heads(owners(table.starts), table.pattern)) - 1
    used = np.zeros(pattern[-1] + 1, bool)
    used[pattern[core.points]] = used[pattern[base]] = True
    wanted = used[pattern]
    wanted[base] = False
    if limited and np.count_nonzero(wanted) > len(core.points) + MOST_BLENDS:
        return core.points, 0.0
    return np.flatnonzero(wanted), core.allowance


def _program(core: Core, points: Ints, cost: Floats, usage: Matrix, pool: ColumnPool) -> Program:
    """A column for each point, and one that counts the copies at each pattern with several points."""
    reference, linking = core.anchor.reference, pool.linking
    table = reference.table
    kinds = table.kind_of(points)
    # The reference's pattern takes the copies that are left, and those are a whole number already.
    counted = table.pattern[points] != table.pattern[reference.base[kinds]]
    pattern = np.cumsum(heads(kinds, table.pattern[points])) - 1
    alone = np.bincount(pattern)[pattern] == 1
    by_kind, kind_leaders = _sums(kinds, np.bincount(kinds)[kinds] > 1)
    by_pattern, pattern_leaders = _sums(pattern, counted & ~alone)
    patterns = len(pattern_leaders)
    counts = sparse.vstack(
        [sparse.csr_array((len(linking) + len(kind_leaders), patterns)), -sparse.eye_array(patterns)]
    )
    lower, upper = (_snapped(side - reference.usage, pool) for side in (linking.lower, linking.upper))
    return Program(
        np.concatenate([cost, np.zeros(patterns)]),
        sparse.hstack([sparse.vstack([usage.T, by_kind, by_pattern]), counts], format="csr"),
        np.concatenate([lower, np.full(len(kind_leaders), -math.inf), np.zeros(patterns)]),
        np.concatenate([upper, table.count[kinds[kind_leaders]], np.zeros(patterns)]),
        upper=table.count[np.concatenate([kinds, kinds[pattern_leaders]])],
        integer=np.concatenate([counted & alone, np.ones(patterns, bool)]),
    )


def _snapped(room: Floats, pool: ColumnPool) -> Floats:
    """Take the rounding of the reference's sums out of the whole rows."""
    whole = pool.linking.whole
    granularity = np.where(whole, pool.linking.granularity, 1.0)
    return np.where(whole, granularity * np.rint(room / granularity), room)


def _sums(keys: Ints, wanted: Flags) -> tuple[Matrix, Ints]:
    """A row of ones for each run of equal keys among the wanted columns, and each run's first column."""
    columns = np.flatnonzero(wanted)
    first = np.flatnonzero(heads(keys[columns]))
    starts = starts_of(np.diff(first, append=len(columns)))
    sums: Matrix = sparse.csr_array((np.ones(len(columns)), columns, starts), shape=(len(first), len(keys)))
    return sums, columns[first]

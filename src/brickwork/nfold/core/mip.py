"""For many rows, counts and continuous columns: the core as an integer program."""

import math

import numpy as np
from scipy import sparse

from brickwork.highs.referee import highs_noise
from brickwork.highs.run import run_highs
from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.program import Program
from brickwork.model.segments import heads, owners, starts_of
from brickwork.model.tolerances import ROUNDING, SIMPLEX_PRIMAL
from brickwork.nfold.colgen.choice import Choice
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.colgen.solution import offer
from brickwork.nfold.core.selection import Core, Ending
from brickwork.nfold.formulation.linking import LinkingRows
from brickwork.simplex.batch import solve_small

# Beyond this many points, blending every point of every pattern is left to the last core.
MOST_BLENDS = 5_000
# Far vertices make entries this many times a row's typical one, and HiGHS has then cut off the optimum.
LARGEST_CHANGE = 1e5
# For each unit of effort: HiGHS's nodes, and the native solver's nodes times the core's entries.
HIGHS_NODES, NATIVE_WORK = 300, 20_000_000
# With more effort than this, the native solver's open nodes outgrow their memory.
MOST_NATIVE_EFFORT = 2**10


class _CoreProgram:
    def __init__(self, core: Core, pool: ColumnPool) -> None:
        self.pool, self.reference, search = pool, core.anchor.reference, pool.search
        self.points, self.whole = _with_blends(core)
        cost, self.usage = self.reference.changes(self.points)
        self.program = _program(core, self.points, cost, self.usage, pool)
        self.origin = self.reference.cost + search.program.offset
        self.gap = 0.9 * search.tolerance(min(abs(core.dual.bound), abs(search.best)))

    def offer(self, x: Floats) -> None:
        offer(Choice.of(self.reference, self.points, np.maximum(x[: len(self.points)], 0)), self.pool)


def solve_core_natively(core: Core, pool: ColumnPool, effort: int) -> Ending:
    """Plain branch-and-bound, whose nodes are a hundred times as quick as those of HiGHS."""
    search, own = pool.search, _CoreProgram(core, pool)
    if not len(own.points):
        return Ending(-math.inf, spent=True)
    nodes = effort * NATIVE_WORK // (own.program.matrix.nnz + 10 * len(own.program.row_lower) + 200)
    gap = max(own.gap, 0.99 * search.step)
    bound, x = solve_small(own.program, search.workers, nodes, search.target - own.origin, gap)
    if x is not None:
        own.offer(x)
    bound += own.origin - ROUNDING * abs(own.origin)
    return Ending(bound if own.whole else -math.inf, spent=effort >= MOST_NATIVE_EFFORT)


def solve_core_by_highs(core: Core, pool: ColumnPool, effort: int) -> Ending:
    search, own = pool.search, _CoreProgram(core, pool)
    scale = pool.linking.scale[own.usage.indices]
    trusted = own.whole and not (np.abs(own.usage.data) > LARGEST_CHANGE * scale).any()

    def proved(bound: float) -> float:
        bound = own.origin + bound - highs_noise(bound, search.step) if trusted else -math.inf
        search.raise_bound(min(bound, core.dual.bound + core.allowance))
        return bound

    answer = run_highs(
        own.program,
        search,
        absolute_gap=own.gap,
        cutoff=search.target - own.origin,
        node_limit=effort * HIGHS_NODES,
        presolve=False,
        on_solution=lambda _, x: own.offer(x),
        on_bound=proved,
        until=lambda: search.done,
    )
    return Ending(proved(answer.bound), spent=not (answer.limited and trusted))


def _with_blends(core: Core) -> tuple[Ints, bool]:
    """With the points that a core's point can blend with, if there is room: a small share costs little."""
    table, base = core.dual.table, core.anchor.reference.base
    if not table.blends.any():
        return core.points, True
    pattern = np.cumsum(heads(owners(table.starts), table.pattern)) - 1
    used = np.zeros(pattern[-1] + 1, bool)
    used[pattern[core.points]] = used[pattern[base]] = True
    wanted = used[pattern]
    wanted[base] = False
    if not core.exhaustive and np.count_nonzero(wanted) > len(core.points) + MOST_BLENDS:
        return core.points, False
    return np.flatnonzero(wanted), True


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
    lower, upper = _room(reference.usage, linking)
    return Program(
        np.concatenate([cost, np.zeros(patterns)]),
        sparse.hstack([sparse.vstack([usage.T, by_kind, by_pattern]), counts], format="csr"),
        np.concatenate([lower, np.full(len(kind_leaders), -math.inf), np.zeros(patterns)]),
        np.concatenate([upper, table.count[kinds[kind_leaders]], np.zeros(patterns)]),
        upper=table.count[np.concatenate([kinds, kinds[pattern_leaders]])],
        integer=np.concatenate([counted & alone, np.ones(patterns, bool)]),
    )


def _room(usage: Floats, linking: LinkingRows) -> tuple[Floats, Floats]:
    """What the limits leave. The rounding of `usage` is taken out of whole rows, and granted to others."""
    whole, step = linking.whole, np.where(linking.whole, linking.granularity, 1.0)
    error = (ROUNDING * np.abs(usage) + linking.noise) / 2
    error *= error > SIMPLEX_PRIMAL  # less than that is within the solvers' tolerance
    lower, upper = linking.lower - usage, linking.upper - usage
    return (
        np.where(whole, step * np.rint(lower / step), lower - error),
        np.where(whole, step * np.rint(upper / step), upper + error),
    )


def _sums(keys: Ints, wanted: Flags) -> tuple[Matrix, Ints]:
    """A row of ones for each run of equal keys among the wanted columns, and each run's first column."""
    columns = np.flatnonzero(wanted)
    first = np.flatnonzero(heads(keys[columns]))
    starts = starts_of(np.diff(first, append=len(columns)))
    sums: Matrix = sparse.csr_array((np.ones(len(columns)), columns, starts), shape=(len(first), len(keys)))
    return sums, columns[first]

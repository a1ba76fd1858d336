"""Finds the linking rows of a matrix in any order: the few rows without which it falls into small blocks."""

from dataclasses import dataclass

import numpy as np

from brickwork._kernels import label_components, sweep_rows
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.program import Program
from brickwork.model.result import Structure

LINKING = -1
IDLE = -2  # a row that is empty or has no limits, and so ties nothing together

# Beyond this, the master's dense basis makes pricing slower than the simplex method on the whole program.
MOST_LINKING = 500
# With so few linking rows, any split into blocks pays.
FEW_LINKING = 3
# With more, the core holds about this many blocks for each row, so only further blocks are a gain.
BLOCKS_PER_ROW = 5
# Blocks with rows of their own are a gain sooner: choosing one of their points takes one move.
TIED_BLOCKS_PER_ROW = 2
# Beyond this many rows, HiGHS solves the cores, and they must be far smaller than the program to be a gain.
LISTED_LINKING = 12
MANY_ROWS_FACTOR = 25
# From this many rows on, with at most this many blocks for each, column generation is the better choice.
GENERATED_LINKING = 7
GENERATED_BLOCKS_PER_ROW = 30
# In a tree-fold program, an inner linking row ties at least this many smaller blocks.
INNER_BLOCKS_PER_ROW = 3
# Column generation needs blocks that are knapsacks or the like, with enough columns to tighten the bound.
GENERATED_COLUMNS = 6


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Each column's block, and each row's block or `LINKING` or `IDLE`. Blocks are numbered from 0."""

    kind: str
    blocks: int
    row_blocks: Ints
    column_blocks: Ints
    reason: str = ""  # why the kind is `none`
    inner_rows: Ints | None = None  # of a tree-fold program: the linking rows of all deeper levels

    @property
    def linking_rows(self) -> Ints:
        return np.flatnonzero(self.row_blocks == LINKING)

    @property
    def summary(self) -> Structure:
        return Structure(self.kind, self.blocks, len(self.linking_rows))


def detect(program: Program, row_blocks: Ints | None = None) -> Decomposition:
    """The decomposition that promises the least work, or the one with the linking rows of `row_blocks`."""
    if program.semicontinuous.any():
        return _undivided(program, "it has semicontinuous columns")
    if len(program.cost) < 2:
        return _undivided(program, "it has fewer than two columns")
    lengths = np.diff(program.matrix.indptr)
    active = np.flatnonzero(_active(program))
    rows = active[np.argsort(lengths[active], kind="stable")]
    if row_blocks is not None:
        local = rows[row_blocks[rows] != LINKING]
        named = _cut(program, local, _Sweep(program, local, len(program.cost) + 1))
        return named if named.blocks > 1 else _undivided(program, "the named blocks share columns")
    sweep = _Sweep(program, rows, 3 * len(program.cost) // 4 + 1)
    if (kept := sweep.best_cut()) is None:
        return _assignment_cut(program, rows) or _undivided(
            program, "no few rows can be taken out to leave many small blocks"
        )
    cut, linking = _cut(program, rows[:kept], sweep), len(rows) - kept
    if linking >= GENERATED_LINKING and cut.blocks <= GENERATED_BLOCKS_PER_ROW * linking:
        return _assignment_cut(program, rows) or cut
    return cut


def flattened(program: Program, tree: Decomposition) -> Decomposition | None:
    """A tree-fold program with its inner linking rows at the top, unless those are too many."""
    if tree.inner_rows is None or len(tree.inner_rows) + len(tree.linking_rows) > MOST_LINKING:
        return None
    local = tree.row_blocks >= 0
    local[tree.inner_rows] = False
    return _cut(program, np.flatnonzero(local))


class _Sweep:
    """The components after each number of `rows` has been added, until one has `too_large` columns."""

    def __init__(self, program: Program, rows: Ints, too_large: int) -> None:
        self.rows = rows
        self.columns = len(program.cost)
        matrix = program.matrix
        self.count, self.tied, self.largest = sweep_rows(
            matrix.indptr, matrix.indices, self.columns, rows.astype(np.int64, copy=False), too_large
        )

    def best_cut(self) -> int | None:
        """How many rows to keep inside the blocks."""
        kept = np.arange(max(len(self.rows) - MOST_LINKING, 0), len(self.count))
        linking, largest = len(self.rows) - kept, self.largest[kept]
        rows = np.where(linking > LISTED_LINKING, MANY_ROWS_FACTOR, 1) * linking
        many = (self.count[kept] >= BLOCKS_PER_ROW * rows) | (self.tied[kept] >= TIED_BLOCKS_PER_ROW * rows)
        useful = (linking <= FEW_LINKING) | (many & (4 * largest <= self.columns))
        # The work on prices and cores grows like a power of the rows, and that on blocks with their size.
        work: Floats = np.where(useful, (linking + 1.0) ** 3 * largest, np.inf)
        return int(kept[np.argmin(work)]) if useful.any() else None

    def inner_rows(self, kept: int) -> Ints | None:
        """The rows that tie small blocks into larger ones, if few rows tie many."""
        tied = self.tied[:kept]
        nested = tied >= INNER_BLOCKS_PER_ROW * np.maximum(np.arange(kept, 0, -1), self.tied[kept])
        if not nested.any():
            return None
        most = np.flatnonzero(nested & (tied == tied[nested].max()))
        return self.rows[most[-1] : kept]


def _assignment_cut(program: Program, rows: Ints) -> Decomposition | None:
    """Bin packing, cutting stock and assignment: rows that only count link the rows that weigh."""
    matrix = program.matrix
    if not len(rows) or not program.integer.all():
        return None
    weighs = np.zeros(matrix.shape[0], bool)
    filled = np.flatnonzero(np.diff(matrix.indptr))
    least, most = (end.reduceat(matrix.data, matrix.indptr[filled]) for end in (np.minimum, np.maximum))
    weighs[filled] = (least != most) | (np.abs(most) != 1)
    local = rows[weighs[rows] | (np.diff(matrix.indptr)[rows] == 1)]
    if not 0 < len(rows) - len(local) <= MOST_LINKING:
        return None
    cut = _cut(program, local)
    sizes = np.bincount(cut.column_blocks)
    large = sizes[sizes >= GENERATED_COLUMNS]
    return cut if len(large) > 1 and 4 * large.sum() >= 3 * sizes.sum() >= 6 * large.max() else None


def _active(program: Program) -> Flags:
    limited = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
    return limited & (np.diff(program.matrix.indptr) > 0)


def _cut(program: Program, local: Ints, sweep: _Sweep | None = None) -> Decomposition:
    matrix = program.matrix
    column_blocks = label_components(
        matrix.indptr, matrix.indices, len(program.cost), local.astype(np.int64, copy=False)
    )
    row_blocks = np.where(_active(program), np.int32(LINKING), np.int32(IDLE))
    row_blocks[local] = column_blocks[matrix.indices[matrix.indptr[local]]]
    inner_rows = sweep.inner_rows(len(local)) if sweep else None
    kind = "n-fold" if inner_rows is None else "tree-fold"
    if not (row_blocks == LINKING).any():
        kind = "separable"
    return Decomposition(kind, int(column_blocks.max()) + 1, row_blocks, column_blocks, "", inner_rows)


def _undivided(program: Program, reason: str) -> Decomposition:
    rows, columns = program.matrix.shape
    return Decomposition("none", 1, np.zeros(rows, np.int32), np.zeros(columns, np.int32), reason)

"""Finds the linking rows of a matrix in any order: the rows without which it falls into small blocks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from brickwork._kernels import label_components, sweep_rows
from brickwork.model.arrays import Flags, Ints, Matrix
from brickwork.model.program import Program
from brickwork.model.result import Structure
from brickwork.structure import row_classes

LINKING = -1
IDLE = -2  # a row that is empty or has no limits, and so ties nothing together

# With so few linking rows, any split into blocks counts.
FEW_LINKING = 3
# With more, no block may hold over this share of the columns, and the linking rows must be few: this share of
# all rows, or one for this many blocks, or one for this many columns in blocks with rows of their own.
LARGEST_SHARE = LINKING_SHARE = 1 / 4
BLOCKS_PER_ROW = 3
TIED_COLUMNS_PER_ROW = 8
# With more blocks than this for each linking row, the relaxation is close enough to look no further.
PLENTY_PER_ROW = 30
# In a tree-fold program, an inner linking row ties at least this many smaller blocks.
INNER_BLOCKS_PER_ROW = 3
# Blocks need this many columns for their integer hulls to be much tighter than their rows.
STRONG_COLUMNS = 4
# A reading that counting rows link goes first only with so few of them. With more, its prices come slowly.
MOST_COUNTING_ROWS = 1_000
# Classes of rows are tried alone and in pairs, each in one pass over the nonzeros.
MOST_TRIES = 24


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Each row's and column's block, numbered from 0, or `LINKING`, or `IDLE`."""

    kind: str
    blocks: int
    row_blocks: Ints
    column_blocks: Ints
    reason: str = ""  # why the kind is `none`
    inner_rows: Ints | None = None  # of a tree-fold program: the linking rows of all deeper levels
    stated: bool = False  # by the user, so that no other reading is wanted

    @property
    def linking_rows(self) -> Ints:
        return np.flatnonzero(self.row_blocks == LINKING)

    @property
    def linking_columns(self) -> Ints:
        return np.flatnonzero(self.column_blocks == LINKING)

    @property
    def summary(self) -> Structure:
        columns = len(self.linking_columns) if self.kind == "4-block" else 0
        return Structure(self.kind, self.blocks, len(self.linking_rows) + columns)


def detect(program: Program, row_blocks: Ints | None = None) -> Decomposition:
    """The first of the `readings`, or the decomposition with the linking rows of `row_blocks`."""
    if row_blocks is None or program.semicontinuous.any() or len(program.cost) < 2:
        return readings(program)[0]
    rows = _Rows(program)
    local = rows.by_length[row_blocks[rows.by_length] != LINKING]
    named = rows.cut(local, _Sweep(program.matrix, local, len(program.cost) + 1))
    return (
        replace(named, stated=True)
        if named.blocks > 1
        else _undivided(program, "the named blocks share columns")
    )


def readings(program: Program, matrix: "Matrix | None" = None) -> list[Decomposition]:
    """The most promising first. One with plenty of blocks for each row ends the search.

    `matrix` is the program's, perhaps with some columns emptied.
    """
    if program.semicontinuous.any():
        return [_undivided(program, "it has semicontinuous columns")]
    if len(program.cost) < 2:
        return [_undivided(program, "it has fewer than two columns")]
    rows = _Rows(program, matrix)
    cheapest = rows.sweep(rows.by_length)
    if cheapest and cheapest.plentiful:
        return [rows.cut(cheapest.local, cheapest.sweep)]
    for border in rows.borders():
        if not cheapest or (np.count_nonzero(border) + 1) ** 3 < cheapest.work:
            other = rows.sweep(rows.by_length[~border])
            cheapest = other if other and (not cheapest or other.work < cheapest.work) else cheapest
    weak, strong = cheapest and rows.cut(cheapest.local, cheapest.sweep), rows.counting_border()
    if weak and strong and np.array_equal(weak.row_blocks, strong.row_blocks):
        strong = None
    found = [each for each in (weak, strong) if each]
    if weak and strong and cheapest and not cheapest.plentiful and rows.only_count(weak):
        found = found[::-1] if len(strong.linking_rows) <= MOST_COUNTING_ROWS else found
    return found or [_undivided(program, "no few rows can be taken out to leave many small blocks")]


def knapsack_reading(program: Program) -> Decomposition | None:
    """One in which the rows that only count link the others."""
    return _Rows(program).counting_border() if len(program.cost) > 1 else None


def stronger_reading(program: Program, found: Decomposition) -> Decomposition | None:
    """One with larger blocks, whose integer hulls may be tighter."""
    if found.stated or not program.integer.any():
        return None
    rows = _Rows(program)
    if rows.only_count(found) and (other := rows.counting_border()):
        return None if np.array_equal(other.row_blocks, found.row_blocks) else other
    # Shortest first, linking rows join the blocks until one holds half of the columns.
    order = rows.by_length[np.argsort(found.row_blocks[rows.by_length] == LINKING, kind="stable")]
    kept = len(_Sweep(program.matrix, order, rows.columns // 2 + 1).count) - 1
    return rows.cut(order[:kept]) if 2 * (len(order) - kept) <= len(found.linking_rows) else None


def flattened(program: Program, tree: Decomposition) -> Decomposition | None:
    """A tree-fold program with its inner linking rows at the top."""
    if tree.inner_rows is None:
        return None
    local = tree.row_blocks >= 0
    local[tree.inner_rows] = False
    return _Rows(program).cut(np.flatnonzero(local))


class _Sweep:
    """The components after each number of `rows` has been added, until one has `too_large` columns."""

    def __init__(self, matrix: Matrix, rows: Ints, too_large: int) -> None:
        self.rows = rows
        self.count, self.tied, self.largest = sweep_rows(
            matrix.indptr, matrix.indices, matrix.shape[1], rows.astype(np.int64, copy=False), too_large
        )

    def inner_rows(self, kept: int) -> Ints | None:
        """The rows that tie small blocks into larger ones, if few rows tie many."""
        tied = self.tied[:kept]
        nested = tied >= INNER_BLOCKS_PER_ROW * np.maximum(np.arange(kept, 0, -1), self.tied[kept])
        if not nested.any():
            return None
        most = np.flatnonzero(nested & (tied == tied[nested].max()))
        return self.rows[most[-1] : kept]


@dataclass(frozen=True, eq=False)
class _Candidate:
    sweep: _Sweep
    local: Ints
    plentiful: bool
    work: float


class _Rows:
    """The rows that tie columns together."""

    def __init__(self, program: Program, matrix: "Matrix | None" = None) -> None:
        self.program, self.matrix = program, program.matrix if matrix is None else matrix
        self.columns, lengths = len(program.cost), np.diff(self.matrix.indptr)
        self.active: Flags = (np.isfinite(program.row_lower) | np.isfinite(program.row_upper)) & (lengths > 0)
        active = np.flatnonzero(self.active)
        self.by_length = active[np.argsort(lengths[active], kind="stable")]

    def sweep(self, rows: Ints) -> _Candidate | None:
        """The best way to keep the first of these rows inside the blocks."""
        sweep, total = _Sweep(self.matrix, rows, 3 * self.columns // 4 + 1), len(self.by_length)
        # The work on prices and cores grows like a power of the rows, and that on blocks with their size.
        reach = (total - len(sweep.count) + 2) * math.cbrt(self.columns)
        kept = np.arange(max(total - int(reach), 0), len(sweep.count))
        linking, largest = total - kept, sweep.largest[kept]
        few = (linking <= LINKING_SHARE * total) | (sweep.count[kept] >= BLOCKS_PER_ROW * linking)
        few |= (sweep.count[kept] == sweep.tied[kept]) & (self.columns >= TIED_COLUMNS_PER_ROW * linking)
        useful = (linking <= FEW_LINKING) | (few & (largest <= LARGEST_SHARE * self.columns))
        if not useful.any():
            return None
        work = np.where(useful, (linking + 1.0) ** 3 * largest, np.inf)
        best = int(kept[work.argmin()])
        blocks = (sweep.count if total - best <= FEW_LINKING else sweep.tied)[best]
        plentiful = blocks >= PLENTY_PER_ROW * (total - best) or total >= PLENTY_PER_ROW**2 * (total - best)
        return _Candidate(sweep, rows[:best], plentiful, float(work.min()))

    def borders(self) -> Iterator[Flags]:
        """Classes of rows and pairs of them, over `by_length`, the smallest first."""
        rows, unions = self.by_length, []
        for labels in (
            row_classes.by_pattern(self.program, self.matrix, rows),
            row_classes.by_name(self.program, rows),
        ):
            if labels is not None and len(rows):
                classes, sizes = np.unique(labels, return_counts=True)
                for members in (*combinations(range(len(classes)), 1), *combinations(range(len(classes)), 2)):
                    if len(members) < len(classes):
                        unions.append(
                            (len(members), sizes[list(members)].sum(), classes[list(members)], labels)
                        )
        for *_, union, labels in sorted(unions, key=lambda each: each[0] * each[1])[:MOST_TRIES]:
            yield np.isin(labels, union)

    def counting_border(self) -> Decomposition | None:
        """As in bin packing, assignment and location: rows that only count link the rows that weigh."""
        rows, matrix = self.by_length, self.matrix
        # A row like `x <= y` belongs to the block that `y` opens.
        lengths, one_sign = np.diff(matrix.indptr)[rows], np.abs(matrix.sum(axis=1))[rows]
        linking = row_classes.only_counts(matrix, rows) & (lengths > 1) & (one_sign == lengths)
        if linking.all() or not linking.any() or not self.program.integer.any():
            return None
        cut = self.cut(rows[~linking])
        sizes = np.bincount(cut.column_blocks)
        large = sizes[sizes >= STRONG_COLUMNS]
        return cut if len(large) > 1 and 4 * large.sum() >= 3 * sizes.sum() >= 6 * large.max() else None

    def only_count(self, found: Decomposition) -> bool:
        """Then the blocks' integer hulls are seldom tighter than their rows."""
        return bool(row_classes.only_counts(self.matrix, np.flatnonzero(found.row_blocks >= 0)).all())

    def cut(self, local: Ints, sweep: _Sweep | None = None) -> Decomposition:
        matrix = self.matrix
        column_blocks = label_components(
            matrix.indptr, matrix.indices, self.columns, local.astype(np.int64, copy=False)
        )
        row_blocks = np.where(self.active, np.int32(LINKING), np.int32(IDLE))
        row_blocks[local] = column_blocks[matrix.indices[matrix.indptr[local]]]
        inner_rows = sweep.inner_rows(len(local)) if sweep else None
        # Only among integer columns does a block's nesting make it easier.
        if inner_rows is not None and not self.program.integer[matrix[inner_rows].indices].all():
            inner_rows = None
        kind = "n-fold" if inner_rows is None else "tree-fold"
        if not (row_blocks == LINKING).any():
            kind = "separable"
        return Decomposition(kind, int(column_blocks.max()) + 1, row_blocks, column_blocks, "", inner_rows)


def _undivided(program: Program, reason: str) -> Decomposition:
    rows, columns = program.matrix.shape
    return Decomposition("none", 1, np.zeros(rows, np.int32), np.zeros(columns, np.int32), reason)

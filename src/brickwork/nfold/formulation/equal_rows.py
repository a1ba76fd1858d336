"""Merges linking rows that count interchangeable columns, which turns bin packing into cutting stock."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.derived import part_of
from brickwork.model.program import Program
from brickwork.model.segments import heads, owners


@dataclass(frozen=True, eq=False)
class EqualRows:
    """One row stands for k equal ones, with k times their limits and their columns' bounds."""

    program: Program
    row_image: Ints  # the row of `program` that stands for each of the source
    column_image: Ints
    groups: list[Ints]  # each has a line for each of its rows, with that row's columns in matching order

    @classmethod
    def of(cls, source: Program, rows: Ints) -> Self | None:
        """Among these rows. Each must add up integer columns that none of the others holds."""
        part, row_image = source.matrix[rows], np.arange(len(source.row_lower))
        fit = source.integer & _whole(source.lower, source.upper)
        fit &= np.bincount(part.indices, minlength=len(fit)) == 1
        wrong = np.bincount(owners(part.indptr), (part.data != 1) | ~fit[part.indices], len(rows))
        counting = (wrong == 0) & _whole(source.row_lower[rows], source.row_upper[rows])
        if counting.sum() < 2:
            return None
        twin, alike = _first_equal_columns(source, np.setdiff1d(row_image, rows)), dict[bytes, list[int]]()
        lines: dict[int, Ints] = {}
        for place, row in zip(np.flatnonzero(counting).tolist(), rows[counting].tolist(), strict=True):
            columns = part.indices[part.indptr[place] : part.indptr[place + 1]]
            lines[row] = columns[np.argsort(twin[columns], kind="stable")]
            key = np.append(twin[lines[row]], [source.row_lower[row], source.row_upper[row]])
            alike.setdefault(key.tobytes(), []).append(row)
        groups, column_image = [], np.arange(len(source.cost))
        for equal in (each for each in alike.values() if len(each) > 1):
            groups.append(group := np.array([lines[row] for row in equal]))
            row_image[equal], column_image[group] = equal[0], group[0]
        if not groups:
            return None
        kept_rows, row_image, row_copies = np.unique(row_image, return_inverse=True, return_counts=True)
        kept, column_image, copies = np.unique(column_image, return_inverse=True, return_counts=True)
        single = part_of(source, kept_rows, kept)
        program = single._with(
            row_lower=single.row_lower * row_copies,
            row_upper=single.row_upper * row_copies,
            lower=single.lower * copies,
            upper=single.upper * copies,
            offset=source.offset,
        )
        return cls(program, row_image, column_image, groups)

    def restored(self, x: Floats) -> Floats:
        """Units are dealt in turn, so each column and each row gets its k-th part, rounded up or down."""
        whole: Floats = x[self.column_image]
        for group in self.groups:
            ends = np.cumsum(np.rint(whole[group[0]]))
            dealt = np.ceil((ends - np.arange(len(group))[:, None]) / len(group))
            whole[group] = np.diff(dealt, prepend=0)
        return whole

    def restricted(self, x: Floats) -> Floats:
        return np.bincount(self.column_image, x).astype(float)

    def restored_prices(self, prices: dict[int, float]) -> dict[int, float]:
        return {row: prices[image] for row, image in enumerate(self.row_image.tolist()) if image in prices}


def _whole(lower: Floats, upper: Floats) -> Flags:
    whole: Flags = (np.rint(lower) == lower) & (np.rint(upper) == upper)
    return whole


def _first_equal_columns(program: Program, rows: Ints) -> Ints:
    """For each column, one with the same cost, bounds and entries in these rows."""
    entries = program.matrix[rows].T.tocsr()
    data = np.column_stack([program.cost, program.lower, program.upper])
    prints = np.asarray(entries @ np.random.default_rng(0).uniform(1, 2, len(rows)))
    order = np.lexsort([*data.T, prints])
    first, twin = heads(prints[order], *data[order].T), np.empty(len(order), int)
    twin[order] = order[first][np.cumsum(first) - 1]
    # Different columns can have the same fingerprint.
    differs = np.flatnonzero(abs(entries - entries[twin]).sum(axis=1))
    twin[differs] = differs
    return twin

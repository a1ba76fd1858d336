"""Chooses shapes with HiGHS, from one row for each conflict."""

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Floats, Ints
from brickwork.model.program import Program
from brickwork.model.shapes import Shapes
from brickwork.search.highs import run_highs
from brickwork.search.state import Search


def offer_rows(search: Search, rows: Ints) -> None:
    cost = search.program.cost

    def build() -> Floats:
        x = np.zeros(len(cost))
        x[rows] = 1
        return x

    search.offer(float(cost[rows].sum()), build)


def solve_packing(shapes: Shapes, search: Search) -> None:
    ranks, cost, count = shapes.ranks(), search.program.cost, len(shapes)
    pairs, taken, free = [], [], cost < 0
    for row in np.argsort(cost, kind="stable"):
        search.check()
        meets = (ranks[:, :2] <= ranks[row, 2:]).all(1) & (ranks[:, 2:] >= ranks[row, :2]).all(1)
        meets |= (shapes.group == shapes.group[row]) & (shapes.group >= 0)
        pairs += [(row, other) for other in np.flatnonzero(meets[:row])]
        if free[row]:
            taken.append(row)
            free &= ~meets
    offer_rows(search, np.array(taken[: shapes.max_count], int))
    ends = np.array(pairs, int).ravel()
    rows = sparse.csr_array((np.ones(len(ends)), ends, 2 * np.arange(len(pairs) + 1)), (len(pairs), count))
    upper = np.append(np.ones(len(pairs)), count if shapes.max_count is None else shapes.max_count)
    matrix = sparse.vstack([rows, sparse.csr_array(np.ones((1, count)))])
    answer = run_highs(Program(cost, matrix, row_upper=upper, upper=cost < 0, integer=True), search)
    if answer.x is not None:
        offer_rows(search, np.flatnonzero(answer.x))
    search.raise_bound(answer.bound - 1e-7)

"""Duals for a solution: of the program, or of the linear program that is left at its integers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from brickwork.blockwise import Partition
from brickwork.duals.certificate import duality_gap, signed
from brickwork.duals.sifting import Candidates, solve_tightly, under_linking_columns, under_linking_rows
from brickwork.model.arrays import Floats
from brickwork.model.derived import is_linear, linear_at, part_of
from brickwork.model.program import Program
from brickwork.model.tolerances import DEFAULT_GAP, ROW_SLACK, SMALLEST_GAP
from brickwork.search.state import Search
from brickwork.structure.choice import find_structure

# HiGHS solves a linear program with fewer entries before an engine has been set up.
ENGINE_NONZEROS = 5_000
# A limit this near, relatively, may bind at the vertex that an engine's solution stands for.
NEAR = 1e-4


@dataclass(frozen=True, eq=False)
class Optimum:
    """A solution of a linear program that minimises, and the duals of its rows that prove it optimal."""

    x: Floats
    duals: Floats


def recover_duals(
    search: Search, partition: Partition | None, known: Floats | None, solve: Callable[[Search], None]
) -> Optimum | None:
    """For the incumbent of `search`. `known` are the duals that the solver gave, if it gave any."""
    program, x = search.program, search.solution()
    if x is None:
        return None
    if is_linear(program) and len(x):
        return _certified(search, x, partition, known)
    fixed = linear_at(program, x)
    free = fixed.lower < fixed.upper
    columns, duals = np.flatnonzero(free), np.zeros_like(program.row_lower)
    if not len(columns):
        return Optimum(x, duals)
    rows = np.flatnonzero(abs(program.matrix) @ (free * 1.0))
    rest = _admitting(part_of(fixed, rows, columns), program.matrix[rows] @ np.where(free, 0, x), x[columns])
    inner, partition = search.beside(rest), None
    inner.offer(float(rest.cost @ x[columns]), lambda: x[columns])
    if rest.matrix.nnz >= ENGINE_NONZEROS and (partition := Partition.of(rest, find_structure(rest))):
        solve(inner)
    nearly = inner.solution()
    if nearly is None or (optimum := _certified(inner, nearly, partition, None)) is None:
        return None
    best = x.copy()
    best[columns], duals[rows] = optimum.x, optimum.duals
    return Optimum(best, duals)


def _admitting(part: Program, used: Floats, x: Floats) -> Program:
    """With `used` taken off its rows. A row that `x` meets only within the tolerance is moved to it."""
    activity = part.matrix @ x + used
    missed = activity - activity.clip(part.row_lower, part.row_upper)
    shift = np.where(np.abs(missed) > ROW_SLACK / 10, missed, 0) - used
    return part._with(row_lower=part.row_lower + shift, row_upper=part.row_upper + shift)


def _certified(
    search: Search, x: Floats, partition: Partition | None, known: Floats | None
) -> Optimum | None:
    program = search.program
    for point, duals in _candidates(search, x, partition, known):
        if duality_gap(program, point, duals) <= SMALLEST_GAP:
            return Optimum(point, signed(program, duals))
        search.check()
    answer = solve_tightly(program, search)
    if answer.x is None or answer.row_prices is None:
        return None
    sound = duality_gap(program, answer.x, answer.row_prices) <= DEFAULT_GAP
    return Optimum(answer.x, signed(program, answer.row_prices)) if sound else None


def _candidates(search: Search, x: Floats, partition: Partition | None, known: Floats | None) -> Candidates:
    prices = np.zeros_like(search.program.row_lower)
    if not search.program.cost.any():
        yield x, prices
    if known is not None:
        yield x, known
    if partition and not len(partition.linking_columns):
        prices[list(search.prices)] = list(search.prices.values())
        yield from under_linking_rows(partition, x, prices, search)
    elif partition and not len(partition.linking_rows):
        yield from under_linking_columns(partition, x, search)
    elif partition and search.best - search.bound <= SMALLEST_GAP * abs(search.best):
        # Under both kinds of link, no block can be left alone. But most of each is slack at an optimum.
        duals = solve_tightly(_binding(search.program, x), search).row_prices
        if duals is not None:
            yield x, duals


def _binding(program: Program, x: Floats) -> Program:
    """Without the limits and bounds that `x` stays clear of. If `x` is optimal, that keeps the duals."""
    activity = np.asarray(program.matrix @ x)
    row_room, room = NEAR * (1 + np.abs(activity)), NEAR * (1 + np.abs(x))
    return program._with(
        row_lower=np.where(program.row_lower < activity - row_room, -np.inf, program.row_lower),
        row_upper=np.where(program.row_upper > activity + row_room, np.inf, program.row_upper),
        lower=np.where(program.lower < x - room, -np.inf, program.lower),
        upper=np.where(program.upper > x + room, np.inf, program.upper),
    )

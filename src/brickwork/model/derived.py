"""Programs that are made from another: its relaxation, a part of it, or the same with some columns fixed."""

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.program import Program


def minimizing(program: Program) -> Program:
    if not program.maximize:
        return program
    return program._with(cost=-program.cost, offset=-program.offset, maximize=False)


def without_cost(program: Program) -> Program:
    return program._with(cost=np.zeros_like(program.cost), offset=0.0)


def relaxed(program: Program) -> Program:
    return without_gaps(program)._with(integer=np.zeros_like(program.integer))


def with_integers_at(program: Program, x: Floats) -> Program:
    """The linear program that is left when the integer columns take their rounded values in `x`."""
    lower, upper = (np.where(program.integer, np.rint(x), side) for side in (program.lower, program.upper))
    return program._with(lower=lower, upper=upper, integer=np.zeros_like(program.integer))


def part_of(program: Program, rows: Ints, columns: Ints) -> Program:
    """Without the objective's constant. `columns` ascend."""
    return Program(
        program.cost[columns],
        program.matrix[rows][:, columns],
        program.row_lower[rows],
        program.row_upper[rows],
        program.lower[columns],
        program.upper[columns],
        program.integer[columns],
    )


def without_gaps(program: Program) -> Program:
    """The program with each semi-continuous column free to lie anywhere between 0 and its bounds."""
    if not program.semicontinuous.any():
        return program
    lower, upper, semi = program.lower, program.upper, program.semicontinuous
    zero = only_zero(program)
    return program._with(
        lower=np.where(zero, 0.0, np.where(semi, np.minimum(lower, 0), lower)),
        upper=np.where(zero, 0.0, np.where(semi, np.maximum(upper, 0), upper)),
        semicontinuous=np.zeros_like(semi),
    )


def only_zero(program: Program) -> Flags:
    """The semi-continuous columns whose bounds hold no value."""
    lower, upper = program.lower, program.upper
    empty: Flags = (lower > upper) | (lower == np.inf) | (upper == -np.inf)
    return program.semicontinuous & empty

"""Programs that are made from another: its relaxation, a part of it, or the same with some columns fixed."""

import numpy as np
from scipy import sparse

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.indicators import NO_INDICATORS
from brickwork.model.ordered_sets import NO_SETS
from brickwork.model.program import Program
from brickwork.model.tolerances import FEASIBILITY

# A huge bound stands for none if it is this many times the rows' limits.
OUT_OF_REACH = 1e3


def minimizing(program: Program) -> Program:
    if not program.maximize:
        return program
    return program._with(cost=-program.cost, offset=-program.offset, maximize=False)


def without_cost(program: Program) -> Program:
    return program._with(cost=np.zeros_like(program.cost), offset=0.0)


def relaxed(program: Program) -> Program:
    hull = without_gaps(without_disjunctions(program, program.indicators.rows))
    return hull._with(integer=np.zeros_like(program.integer))


def without_disjunctions(program: Program, idle_rows: Ints) -> Program:
    """Without its ordered sets and `idle_rows`. Any other row of an indicator must always hold."""
    if not (program.sos or program.indicators):
        return program
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    lower[idle_rows], upper[idle_rows] = -np.inf, np.inf
    return program._with(row_lower=lower, row_upper=upper, sos=NO_SETS, indicators=NO_INDICATORS)


def without_huge_bounds(program: Program, huge: float) -> Program:
    """Without the bounds from `huge` on that seem to stand for none. If there are none, it is `program`."""
    lower, upper = program.lower, program.upper
    below, above = (lower <= -huge) & (lower > -np.inf), (upper >= huge) & (upper < np.inf)
    if not (below.any() or above.any()):
        return program
    limits = np.abs(np.concatenate([program.row_lower, program.row_upper]))
    far = max(huge, OUT_OF_REACH * limits[limits < huge].max(initial=0))
    below &= (lower <= -far) & (upper > -far)
    above &= (upper >= far) & (lower < far)
    if not (below.any() or above.any()):
        return program
    return program._with(lower=np.where(below, -np.inf, lower), upper=np.where(above, np.inf, upper))


def with_integers_at(program: Program, x: Floats) -> Program:
    """The linear program that is left when the integer columns take their rounded values in `x`."""
    lower, upper = (np.where(program.integer, np.rint(x), side) for side in (program.lower, program.upper))
    return program._with(lower=lower, upper=upper, integer=np.zeros_like(program.integer))


def is_plain(program: Program) -> bool:
    """Whether it has only rows, bounds and integrality."""
    return not (program.sos or program.indicators or program.semicontinuous.any())


def has_crossed_bounds(program: Program) -> bool:
    sides = ((program.lower, program.upper), (program.row_lower, program.row_upper))
    return any(((low > high) | (low == np.inf) | (high == -np.inf)).any() for low, high in sides)


def is_linear(program: Program) -> bool:
    return is_plain(program) and not program.integer.any()


def linear_at(program: Program, x: Floats) -> Program:
    """The linear program that is left when every discrete choice is made as in the solution `x`."""
    fixed = program.integer | (program.semicontinuous & (np.abs(x) <= FEASIBILITY))
    fixed[program.sos.columns[program.sos.outside_best_window(x)]] = True
    lower, upper = (np.where(fixed, x, side) for side in (program.lower, program.upper))
    none = np.zeros_like(fixed)
    plain = without_disjunctions(program, program.indicators.idle_rows(x))
    return plain._with(lower=lower, upper=upper, integer=none, semicontinuous=none)


def elastic(program: Program) -> Program:
    """Minimises the sum by which a linear program's rows are missed. Its duals prove that infeasible."""
    rows = len(program.row_lower)
    unit = sparse.eye_array(rows, format="csc")
    up, down = (unit[:, np.flatnonzero(np.isfinite(side))] for side in (program.row_lower, program.row_upper))
    added = 0, up.shape[1] + down.shape[1]
    return Program(
        np.pad(np.zeros_like(program.cost), added, constant_values=1),
        sparse.hstack([program.matrix, up, -down], format="csr"),
        program.row_lower,
        program.row_upper,
        np.pad(program.lower, added),
        np.pad(program.upper, added, constant_values=np.inf),
    )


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

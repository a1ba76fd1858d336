"""Indicator constraints as rows in which the switch has a large factor."""

import numpy as np
from scipy import sparse

from brickwork.model.activity import activity_limits
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.derived import without_disjunctions
from brickwork.model.names import ChosenNames
from brickwork.model.program import Program
from brickwork.model.tolerances import ROUNDING, ROW_SLACK
from brickwork.reformulation.propagation import GRID
from brickwork.reformulation.rows import Rows, ones_at, scaled_rows


def switched_rows(
    source: Program, lower: Floats, upper: Floats, largest: float, width: int
) -> tuple[Program, Rows, Ints]:
    """`a @ x <= b + M * off`, where `M` is the most by which the bounds let the row be missed.

    Returns `source` with such rows, further ones for indicators with two limits, and the loose indicators.
    """
    indicators, rows = source.indicators, source.indicators.rows
    matrix = sparse.csr_array(
        (source.matrix.data, source.matrix.indices, source.matrix.indptr),
        shape=(len(source.row_lower), width),
    )
    fixed = lower[indicators.switches] == upper[indicators.switches]
    always = fixed & (lower[indicators.switches] == indicators.values)
    plain = without_disjunctions(source, rows[~always])
    excess, factor = _factors(source, lower, upper, largest)
    excess[:, fixed] = 0
    usable = (excess > 0) & (factor < largest)
    loose = np.flatnonzero(((excess > 0) & ~usable).any(axis=0))

    # Side 0 is the upper limit. `off` is `1 - switch` or `switch`, as the value is 1 or 0.
    side, at = np.nonzero(usable)
    signed, on = np.where(side == 0, 1, -1) * factor[side, at], indicators.values[at]
    terms = scaled_rows(
        ones_at(np.arange(len(at)), indicators.switches[at], (len(at), width)), signed * (2 * on - 1)
    )
    limit = np.where(side == 0, source.row_upper[rows[at]], source.row_lower[rows[at]]) + signed * on
    low, high = np.where(side == 0, -np.inf, limit), np.where(side == 0, limit, np.inf)
    further: Flags = (side == 1) & usable[0, at]
    inside, outside = np.flatnonzero(~further), np.flatnonzero(further)
    base_low, base_high = plain.row_lower.copy(), plain.row_upper.copy()
    base_low[rows[at[inside]]], base_high[rows[at[inside]]] = low[inside], high[inside]
    placed = ones_at(rows[at[inside]], inside, (matrix.shape[0], len(at))) @ terms
    names = ChosenNames(source.row_names, rows[at[outside]])
    again = matrix[rows[at[outside]]] + terms[outside]
    return (
        plain._with(matrix=sparse.csr_array(matrix + placed), row_lower=base_low, row_upper=base_high),
        Rows(sparse.csr_array(again), low[outside], high[outside], names, indicators.switches[at[outside]]),
        loose,
    )


def _factors(source: Program, lower: Floats, upper: Floats, largest: float) -> tuple[Floats, Floats]:
    """By how much each indicator's upper and lower limit can be missed, and the same rounded up."""
    rows = source.indicators.rows
    matrix, limits = source.matrix[rows], np.array([source.row_upper[rows], -source.row_lower[rows]])
    least, most = activity_limits(matrix, lower, upper)
    with np.errstate(invalid="ignore"):
        excess = np.where(np.isinf(limits), -limits, np.array([most, -least]) - limits).clip(0)
    noise = ROUNDING * (abs(matrix) @ np.minimum(np.maximum(-lower, upper), largest))
    return excess, np.ceil((excess + noise - ROW_SLACK / 10) * GRID) / GRID

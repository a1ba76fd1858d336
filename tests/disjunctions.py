"""Random programs with ordered sets and indicators, and their optima by trying every choice."""

from itertools import product

import numpy as np
from scipy.optimize import linprog

from brickwork import Program

INF = np.inf


def random_program(rng, bounded=False, large=1e4):
    """Two binary columns come first. Of the others, some are integer, semi-continuous or unbounded."""
    columns, rows = rng.integers(4, 8), rng.integers(1, 5)
    lower = rng.choice(
        [0, 0, 0, 0, -3, -2.5, 1 if rng.random() < 0.3 else 0, -4 if bounded else -INF], columns
    )
    upper = rng.choice([1, 2, 4.5, large, *[INF, INF] * (not bounded)], columns)
    lower[:2], upper[:2] = 0, 1
    integer = (upper - lower <= 2) & (rng.random(columns) < 0.5)
    integer[:2] = True
    middle = rng.integers(-3, 7, rows)
    return Program(
        rng.integers(-6, 7, columns) * rng.choice([1, 0.37]),
        rng.integers(-3, 5, (rows, columns)) * (rng.random((rows, columns)) < 0.7),
        middle - rng.choice([0, 3, INF, INF], rows),
        middle + rng.choice([0, 2, 2, INF], rows),
        lower,
        upper,
        integer,
        rng.random() < 0.5,
        offset=3,
        semicontinuous=(lower == 1) & (rng.random(columns) < 0.7),
        sos=[
            (rng.integers(1, 3), rng.permutation(columns)[: rng.integers(1, 5)])
            for _ in range(rng.integers(0, 3))
        ],
        indicators={row: (rng.integers(2), rng.integers(2)) for row in range(rows) if rng.random() < 0.4},
    )


def linear_parts(program):
    """The bounds of the columns and of the rows, for each way to make all discrete choices."""
    sets, indicators = program.sos, program.indicators
    members = [sets.columns[start:end] for start, end in zip(sets.starts, sets.starts[1:], strict=False)]
    zeros = [
        [np.delete(own, np.s_[first : first + width]) for first in range(max(len(own) - width + 1, 1))]
        for own, width in zip(members, sets.widths, strict=True)
    ]
    ranges = [
        ([(k, k) for k in np.arange(np.ceil(low), high + 0.01)] if whole else [(low, high)])
        + [(0, 0)] * int(gap)
        for low, high, whole, gap in zip(
            program.lower, program.upper, program.integer, program.semicontinuous, strict=True
        )
    ]
    for bounds, chosen in product(product(*ranges), product(*zeros)):
        (lower, upper), zero = np.array(bounds, float).T, np.concatenate([[], *chosen]).astype(int)
        if (lower[zero] <= 0).all() and (upper[zero] >= 0).all():
            lower[zero] = upper[zero] = 0
            row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
            off = indicators.rows[lower[indicators.switches] != indicators.values]
            row_lower[off], row_upper[off] = -INF, INF
            yield lower, upper, row_lower, row_upper


def optimum(program):
    """`None` if it is infeasible, and infinite if it is unbounded."""
    sign, matrix, values = -1 if program.maximize else 1, program.matrix.toarray(), []
    for lower, upper, row_lower, row_upper in linear_parts(program):
        limits = np.append(row_upper, -row_lower)
        rows = np.vstack([matrix, -matrix])[limits < INF], limits[limits < INF]
        bounds = np.column_stack([lower, upper])
        found = linprog(sign * program.cost, *rows, bounds=bounds)
        if found.status == 0:
            values.append(found.fun)
        elif linprog(0 * program.cost, *rows, bounds=bounds).status == 0:
            return -sign * INF
    return sign * min(values) + program.offset if values else None

"""Seeded programs with a forest of linking rows or columns, and answers from outside the package."""

from fractions import Fraction

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import linprog

from brickwork import Program


def tree_matrix(rng, widths, branching, leaf_columns, largest=3):
    """`widths[k]` rows at each node of level k, over all the columns below it."""
    if not widths:
        return np.zeros((0, leaf_columns), int)
    count = branching if len(widths) > 1 else 1
    parts = [tree_matrix(rng, widths[1:], branching, leaf_columns, largest) for _ in range(count)]
    below = block_diag(*parts)
    return np.vstack([rng.integers(-largest, largest + 1, (widths[0], below.shape[1])), below])


def random_program(rng, matrix, integer, open_share=0.0, span=3):
    """Shuffled, with ties in the costs, rows of all senses, and often no solution."""
    matrix = matrix[rng.permutation(len(matrix))][:, rng.permutation(matrix.shape[1])]
    rows, columns = matrix.shape
    lower = rng.integers(-1, 1, columns).astype(float)
    upper = lower + rng.integers(1, span, columns)
    level = matrix @ rng.integers(lower, upper + 1)
    level += rng.integers(-9, 10, rows) * (rng.random(rows) < rng.choice([0, 0, 0.8]))
    sense = rng.integers(0, 4, rows)
    row_lower = np.choose(sense, [level, level - 1, np.full(rows, -np.inf), level])
    row_upper = np.choose(sense, [level, level + 1, level, np.full(rows, np.inf)])
    upper[rng.random(columns) < open_share] = np.inf
    lower[rng.random(columns) < open_share / 3] = -np.inf
    reach = rng.choice([1, 9, 9])
    cost = rng.integers(-reach, reach + 1, columns)
    maximize = rng.random() < 0.5
    return Program(cost, matrix, row_lower, row_upper, lower, upper, integer, maximize, offset=2)


def feasible_points(program, reach=0):
    """All integer points, where an infinite bound counts as `reach`."""
    ends = (
        np.nan_to_num(end, posinf=reach, neginf=-reach).astype(int) for end in (program.lower, program.upper)
    )
    axes = [np.arange(low, high + 1) for low, high in zip(*ends, strict=True)]
    points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))
    levels = points @ program.matrix.toarray().T
    return points[((levels >= program.row_lower) & (levels <= program.row_upper)).all(axis=1)]


def brute_force(program, reach=0):
    values = feasible_points(program, reach) @ program.cost + program.offset
    if not len(values):
        return "infeasible", None
    return "optimal", values.max() if program.maximize else values.min()


def relaxation_by_highs(program):
    matrix, sign = program.matrix.toarray(), -1 if program.maximize else 1
    limits = np.concatenate([program.row_upper, -program.row_lower])
    rows = np.vstack([matrix, -matrix])[np.isfinite(limits)]
    known = (rows, limits[np.isfinite(limits)], None, None, np.column_stack([program.lower, program.upper]))
    if linprog(0 * program.cost, *known, options={"presolve": False}).status == 2:
        return "infeasible", None
    found = linprog(sign * program.cost, *known, options={"presolve": False})
    return ("optimal", sign * found.fun + program.offset) if found.status == 0 else ("unbounded", None)


def tight_rank(program, x):
    """Checks `x` exactly. Returns the rank of the constraints that it meets with equality."""
    normals = np.vstack([program.matrix.toarray(), np.eye(len(x))]).astype(int)
    lower, upper = np.r_[program.row_lower, program.lower], np.r_[program.row_upper, program.upper]
    levels = normals.astype(object) @ np.array(x, object)
    assert all(isinstance(value, Fraction) for value in x)
    assert all(
        low <= level <= high for low, level, high in zip(lower.tolist(), levels, upper.tolist(), strict=True)
    )
    tight = normals[
        [level in ends for level, *ends in zip(levels, lower.tolist(), upper.tolist(), strict=True)]
    ]
    return np.linalg.matrix_rank(tight) if len(tight) else 0

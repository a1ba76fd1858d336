"""Small integer programs with awkward numbers, against brute force in extended precision."""

import math

import numpy as np
from scipy import linalg

import brickwork
from brickwork import Program

SHAPES = ("rows", "rows", "rows", "columns", "none")
NUMBERS = ("plain", "large", "tiny", "spread", "near ties", "near 2^31", "near 2^53", "decimal")


def numbers(rng, kind, shape):
    small = rng.integers(-4, 10, shape).astype(float)
    match kind:
        case "large" | "tiny":
            return small * rng.uniform(1, 2) * 10.0 ** (rng.integers(4, 11) * (1 if kind == "large" else -1))
        case "spread":
            return small * 10.0 ** rng.integers(-4, 7, shape)
        case "near ties":
            return small * (1 + rng.integers(-2, 3, shape) * 10.0 ** -rng.integers(5, 13))
        case "near 2^31":
            return np.sign(small) * 2.0 ** rng.integers(30, 33) + small
        case "near 2^53":
            return np.sign(small) * 2.0 ** rng.integers(44, 52) + small
        case "decimal":
            return rng.integers(-400, 1000, shape) / 100
    return small


def awkward_program(seed):
    rng = np.random.default_rng(seed)
    shape = rng.choice(SHAPES)
    pattern = linalg.block_diag(
        *(np.ones((rng.integers(0, 3), rng.integers(1, 3))) for _ in range(rng.integers(2, 5)))
    )
    if shape == "columns":
        pattern = np.hstack([pattern, np.ones((len(pattern), rng.integers(1, 3)))])
    else:
        pattern = np.vstack(
            [pattern, np.ones((rng.integers(1, 4) if shape == "rows" else 5, pattern.shape[1]))]
        )
    rows, columns = pattern.shape
    kinds = rng.choice([rng.choice(NUMBERS), "plain"], rows)
    matrix = pattern * np.reshape([numbers(rng, kind, columns) for kind in kinds], pattern.shape)
    lower = rng.integers(-1, 2, columns) * rng.choice([1, 1000, 2**31], p=[0.9, 0.05, 0.05])
    upper = lower + rng.integers(1, 4 if columns < 7 else 3, columns)
    activity, step = matrix @ rng.integers(lower, upper + 1), np.abs(matrix).max(axis=1, initial=0)
    activity += step * rng.integers(-1, 2, rows) * (rng.random() < 0.15)
    below, above = (step * rng.choice([0, 0, 1, 2.5, np.inf], rows) for _ in range(2))
    limits = (
        activity - np.nan_to_num(below, nan=0, posinf=np.inf),
        activity + np.nan_to_num(above, nan=0, posinf=np.inf),
    )
    cost = numbers(rng, rng.choice(NUMBERS), columns)
    return Program(cost, matrix, *limits, lower, upper, True, maximize=rng.random() < 0.5)


def optima(program):
    """When minimising: the optimum, and the optimum of all that the checker's tolerance lets pass."""
    ranges = [np.arange(low, high + 1) for low, high in zip(program.lower, program.upper, strict=True)]
    points = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, len(ranges)).astype(np.longdouble)
    matrix = program.matrix.T.toarray().astype(np.longdouble)
    activity, size = points @ matrix, np.abs(points).max(axis=0) @ np.abs(matrix)
    missed = np.maximum(program.row_lower - activity, activity - program.row_upper)
    values = points @ program.cost * (-1 if program.maximize else 1)
    return [
        values[(missed <= slack).all(axis=1)].min(initial=math.inf) for slack in (0, 1.1e-6 + 1e-14 * size)
    ]


def fault(seed):
    """What is wrong with the result, if anything."""
    with np.errstate(invalid="ignore"):
        program = awkward_program(seed)
    exact, tolerated = optima(program)
    result, sign = (
        brickwork.solve(program, gap=0, threads=1, time_limit=20, method="blocks"),
        -1 if program.maximize else 1,
    )
    rounding = 1e-15 * np.abs(program.cost) @ np.maximum(np.abs(program.lower), np.abs(program.upper))
    said = f"{result.status} by {result.method}, {result.objective}, bound {result.bound}, not {sign * exact}"
    if result.status == "time_limit":
        return f"no end: {said}"
    if result.status == "unbounded" or (result.status == "infeasible" and exact < math.inf):
        return f"wrong status: {said}"
    if result.bound is not None and sign * result.bound > exact + rounding + 1e-9:
        return f"wrong bound: {said}"
    if result.objective is not None and sign * result.objective < tolerated - rounding:
        return f"wrong value: {said}"
    if result.status == "optimal" and sign * result.objective > exact + 1e-9 * max(abs(exact), 1) + rounding:
        return f"wrong optimum: {said}"
    return None

"""Random block programs with every kind of brick, and two oracles that know nothing of blocks."""

import math
from contextlib import suppress
from dataclasses import dataclass
from time import perf_counter

import highspy
import numpy as np
from scipy import linalg, sparse

from brickwork import Program
from brickwork._kernels import Stopped, Workers
from brickwork.model.checker import check
from brickwork.nfold.engine import solve_nfold
from brickwork.search.state import Search
from brickwork.structure.detection import LINKING, detect


@dataclass
class Brick:
    rows: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    inside: np.ndarray  # a feasible point


def limits_around(rng, activity, spread=3):
    """Each row becomes an upper limit, a lower limit, an equation or a range that holds `activity`."""
    sense = rng.choice(4, len(activity), p=[0.45, 0.2, 0.2, 0.15])
    below, above = (rng.integers(0, spread + 1, len(activity)) * (sense != 2) for _ in range(2))
    return np.where(sense == 0, -np.inf, activity - below), np.where(sense == 1, np.inf, activity + above)


def _brick(rng, rows, lower, upper, integer, spread=3):
    lower, upper = np.asarray(lower, float), np.asarray(upper, float)
    start = np.where(np.isfinite(lower), lower, np.minimum(upper, 0) - 1)
    inside = np.minimum(start + rng.integers(0, np.minimum(upper - start, 6) + 1), upper)
    integer = np.broadcast_to(integer, len(lower))
    return Brick(rows, *limits_around(rng, rows @ inside, spread), lower, upper, integer, inside)


def small(rng):
    columns = rng.integers(1, 4)
    lower = rng.integers(-2, 2, columns)
    rows = rng.integers(-3, 5, (rng.integers(0, 3), columns))
    return _brick(rng, rows, lower, lower + rng.integers(0, 3, columns), True)


def real(rng):
    columns = rng.integers(2, 4)
    return _brick(rng, rng.normal(size=(1, columns)), np.zeros(columns), np.ones(columns), True, 1)


def choice(rng):
    columns, one = rng.integers(2, 5), np.ones(1)
    return Brick(
        np.ones((1, columns)),
        one,
        one,
        np.zeros(columns),
        np.ones(columns),
        np.ones(columns, bool),
        np.eye(columns)[0],
    )


def wide(rng):
    return _brick(rng, np.zeros((0, 1)), [rng.integers(-5, 3)], [rng.integers(3, 9)], True)


def slack(rng):
    lower, upper = rng.choice([0, 0, 0, -2, -np.inf]), rng.choice([np.inf, np.inf, 3])
    return _brick(rng, np.zeros((0, 1)), [lower], [upper], rng.random() < 0.4)


def mixed(rng, whole_share=0.5):
    columns = rng.integers(2, 6)
    integer = rng.random(columns) < whole_share
    upper = np.where(integer | (rng.random(columns) < 0.7), rng.integers(1, 4, columns), np.inf)
    lower = np.where(integer | (rng.random(columns) < 0.9), rng.integers(-1, 1, columns), -np.inf)
    return _brick(rng, rng.integers(-3, 5, (rng.integers(1, 4), columns)), lower, upper, integer)


def linear(rng):
    return mixed(rng, whole_share=0)


def knapsack(rng):
    columns = rng.integers(8, 15)
    upper = rng.choice([1, 3, 20], columns)
    return _brick(rng, rng.integers(-2, 12, (1, columns)), np.zeros(columns), upper, True, 30)


def nested(rng):
    """Small bricks under linking rows of their own, in two levels."""
    groups = []
    for _ in range(2):
        groups.append(_tied(rng, [choice(rng) for _ in range(rng.integers(4, 7))]))
    return _tied(rng, groups)


def _tied(rng, bricks):
    whole = _side_by_side(bricks)
    row = rng.integers(0, 5, (1, len(whole.lower)))
    lower, upper = limits_around(rng, row @ whole.inside, 6)
    whole.rows = np.vstack([whole.rows, row])
    whole.row_lower, whole.row_upper = np.append(whole.row_lower, lower), np.append(whole.row_upper, upper)
    return whole


def endless(rng):
    """Integer columns without a bound."""
    return _brick(rng, rng.integers(1, 4, (1, 2)) * [1, -1], [0, 0], [np.inf, np.inf], True)


def real_knapsack(rng):
    """Real weights rule out a dynamic programme, and wide ranges a list."""
    columns = rng.integers(7, 10)
    weights, integer = rng.uniform(0.5, 2, (1, columns)), rng.random(columns) < 0.9
    brick = _brick(rng, weights, np.zeros(columns), np.full(columns, 40), integer)
    brick.row_lower[:], brick.row_upper[:] = -np.inf, weights @ brick.inside + 60
    return brick


def _side_by_side(bricks):
    parts = ("row_lower", "row_upper", "lower", "upper", "integer", "inside")
    joined = (np.concatenate([getattr(brick, part) for brick in bricks]) for part in parts)
    return Brick(linalg.block_diag(*(brick.rows for brick in bricks)), *joined)


def random_program(rng, kinds, bricks, linking_rows, most_copies=1):
    """A shuffled program, and its rows' blocks. One in five has linking limits that may be out of reach."""
    numbers = rng.choice(["whole", "whole", "decimal", "real"], 2)
    made, columns = [], []
    for _ in range(bricks):
        brick = kinds[rng.integers(len(kinds))](rng)
        width = len(brick.lower)
        entries = _numbers(rng, numbers[0], (linking_rows, width)) * (rng.random((linking_rows, width)) < 0.7)
        cost = _numbers(rng, numbers[1], width) * rng.choice([-1, 1])
        if np.isinf(brick.upper).any() and rng.random() < 0.8:
            cost = np.abs(cost) * (rng.random() < 0.7)
        if width == 1 and linking_rows and rng.random() < 0.5:
            entries = np.eye(linking_rows)[:, [rng.integers(linking_rows)]] * rng.choice([-1, 1])
        copies = rng.integers(1, most_copies + 1)
        made += [brick] * copies
        columns += [np.vstack([cost, entries])] * copies
    whole, top = _side_by_side(made), np.hstack(columns)
    activity = top[1:] @ whole.inside + (rng.random() < 0.2) * rng.integers(-9, 10, linking_rows)
    lower, upper = limits_around(rng, activity)
    if numbers[0] == "real" and top.shape[1] > 12:  # such equations would stall every solver
        upper += 2
    matrix = np.vstack([top[1:], whole.rows])
    rows, order = rng.permutation(len(matrix)), rng.permutation(top.shape[1])
    program = Program(
        top[0][order],
        matrix[rows][:, order],
        np.append(lower, whole.row_lower)[rows],
        np.append(upper, whole.row_upper)[rows],
        whole.lower[order],
        whole.upper[order],
        whole.integer[order],
        offset=rng.choice([0, 7.5]),
    )
    return program, np.where(rows < linking_rows, LINKING, 0)


def _numbers(rng, kind, shape):
    if kind == "real":
        return rng.normal(2, 3, shape)
    return rng.integers(-3, 9, shape) if kind == "whole" else rng.integers(-30, 90, shape) / 10


def cutting_stock(widths, demands, rolls, length):
    """Each roll has a column that says whether it is used, and one for each width."""
    cut = sparse.kron(sparse.eye_array(rolls), [[-length, *widths]])
    met = sparse.hstack([sparse.eye_array(len(widths), len(widths) + 1, k=1)] * rolls)
    lower, upper = np.append([-np.inf] * rolls, demands), np.append([0] * rolls, demands)
    used = np.tile(np.arange(len(widths) + 1) == 0, rolls)
    return Program(used * 1.0, sparse.vstack([cut, met]), lower, upper, 0, np.where(used, 1, np.inf), True)


def run_engine(program, row_blocks=None, threads=1, seconds=math.inf):
    """The search after the engine alone, with its solution checked."""
    search = Search(program, 0.0, perf_counter() + seconds, Workers(threads))
    with suppress(Stopped):
        solve_nfold(detect(program, row_blocks), search)
    search.deadline = math.inf
    if math.isfinite(search.best):
        assert check(program, search.solution(), search.best).accepted
    return search


def brute_force(program):
    """The optimum of a small integer program, `inf` if it has none, or None if it is too large."""
    if np.prod(program.upper - program.lower + 1) > 60_000:
        return None
    return (feasible_points(program) @ program.cost).min(initial=math.inf) + program.offset


def feasible_points(program):
    ranges = [np.arange(low, high + 1) for low, high in zip(program.lower, program.upper, strict=True)]
    points = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, len(ranges))
    activity = points @ program.matrix.T.toarray()
    return points[
        ((activity >= program.row_lower - 1e-9) & (activity <= program.row_upper + 1e-9)).all(axis=1)
    ]


def highs_optimum(program, nodes=20_000):
    """HiGHS's optimum, `inf` or `-inf`; None if it does not get there."""
    status, value = _highs(program, program.cost, nodes)
    if status in (highspy.HighsModelStatus.kUnbounded, highspy.HighsModelStatus.kUnboundedOrInfeasible):
        status, value = _highs(program, 0 * program.cost, nodes)[0], -math.inf
    if status == highspy.HighsModelStatus.kInfeasible:
        return math.inf
    return value + program.offset if status == highspy.HighsModelStatus.kOptimal else None


def _highs(program, cost, nodes):
    highs = highspy.Highs()
    options = {"output_flag": False, "presolve": "off", "mip_rel_gap": 0.0, "mip_max_nodes": nodes}
    options |= {"mip_heuristic_run_feasibility_jump": False, "mip_feasibility_tolerance": 1e-9}
    # The limit on nodes does not end an endless dive.
    for name, value in (options | {"time_limit": 30.0}).items():
        highs.setOptionValue(name, value)
    matrix = program.matrix
    limits = program.lower, program.upper, program.row_lower, program.row_upper
    entries = matrix.indptr, matrix.indices, matrix.data
    highs.passModel(
        len(cost),
        matrix.shape[0],
        matrix.nnz,
        2,
        1,
        0.0,
        cost,
        *limits,
        *entries,
        program.integer.astype(np.int32),
    )
    highs.run()
    return highs.getModelStatus(), highs.getObjectiveValue()

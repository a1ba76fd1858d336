"""Small random stochastic programs of every kind, and the ways to solve them that the tests compare."""

import math
from contextlib import suppress
from time import perf_counter

import highspy
import numpy as np

from brickwork._kernels import Stopped, Workers
from brickwork.model.checker import check
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.engine import solve_stochastic
from tests.hosts import WatchedHost

FIRST_STAGES = ("binary", "integer", "continuous", "mixed")
RECOURSES = ("integer", "mixed", "continuous")


def random_tree(seed, first, recourse, stages=2, *, local=False, branching=(2, 5)):
    """A shuffled program and its tree. Most have a planted solution; many first stages are infeasible.

    With `local`, a row holds columns only of its node and that node's parent.
    """
    rng = np.random.default_rng([seed, FIRST_STAGES.index(first), RECOURSES.index(recourse), stages])
    parent, level = [-1], [0]
    for _ in range(1, stages):
        above, start = level, len(parent)
        parent += [node for node in above for _ in range(rng.integers(*branching))]
        level = list(range(start, len(parent)))
    column_node = np.repeat(np.arange(len(parent)), rng.integers(1, 4, len(parent)))
    heights = np.append(rng.integers(0, 3), rng.integers(1, 3, len(parent) - 1))
    row_node = np.repeat(np.arange(len(parent)), heights)
    columns, rows, root = len(column_node), len(row_node), column_node == 0

    share = {"binary": 1, "integer": 1, "mixed": 0.5, "continuous": 0}
    integer = rng.random(columns) < np.where(root, share[first], share[recourse])
    lower = np.where(rng.random(columns) < 0.2, -2.0, 0.0)
    upper = lower + rng.integers(0, np.where(root, 12, 5), columns)
    if first == "binary":
        lower[root], upper[root] = 0, 1
    planted = np.rint(rng.uniform(lower, upper))
    cost = rng.integers(-9, 10, columns) * rng.choice([1, 0.25, rng.uniform(0.1, 100)])
    if first != "binary" and rng.random() < 0.3:
        upper[(cost > 0) & (rng.random(columns) < 0.5)] = np.inf

    sees = np.eye(len(parent), dtype=bool)
    for node in range(1, len(parent)):
        sees[node] |= np.arange(len(parent)) == parent[node] if local else sees[parent[node]]
    matrix = rng.integers(-4, 5, (rows, columns)) * sees[row_node][:, column_node] * rng.choice([1, 1, 0.1])
    activity = matrix @ planted + (rng.integers(-6, 7, rows) if rng.random() < 0.15 else 0)
    sense = rng.choice(4, rows, p=[0.42, 0.42, 0.08, 0.08])
    below, above = activity - rng.integers(0, 5, rows), activity + rng.integers(0, 5, rows)
    row_lower = np.choose(sense, [below, -np.inf, below, activity])
    row_upper = np.choose(sense, [np.inf, above, above, activity])

    i, j = rng.permutation(rows), rng.permutation(columns)
    program = Program(
        cost[j], matrix[i][:, j], row_lower[i], row_upper[i], lower[j], upper[j], integer[j], offset=seed % 3
    )
    return program, ScenarioTree(np.array(parent), column_node[j], row_node[i])


def optimum(program):
    """By HiGHS on the extensive form, called directly."""
    highs, matrix = highspy.Highs(), program.matrix
    for name in ("output_flag", "mip_heuristic_run_feasibility_jump", "mip_heuristic_run_rins"):
        highs.setOptionValue(name, False)
    for name, value in {"mip_rel_gap": 0.0, "presolve": "off", "mip_feasibility_tolerance": 1e-8}.items():
        highs.setOptionValue(name, value)
    highs.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz, 2, 1, program.offset, program.cost),
        *(program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr, matrix.indices, matrix.data, program.integer.astype(np.int32)),
    )
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def by_engine(program, tree, shards=1, gap=0.0, seconds=math.inf, forgetful=False):
    """The search after the engine alone has run, with its solution checked."""
    search = Search(program, gap, perf_counter() + seconds, Workers(2))
    with suppress(Stalled, Stopped):
        solve_stochastic(tree, search, WatchedHost(shards, forgetful) if shards > 1 else None)
    if search.best < math.inf:
        assert check(program, search.solution(), search.best).accepted
    return search

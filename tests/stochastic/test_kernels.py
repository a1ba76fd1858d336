"""The C++ loops, each against enumeration or HiGHS."""

import itertools
import math

import numpy as np
import pytest

import brickwork
from brickwork._kernels import Workers
from brickwork.model.program import Program
from brickwork.stochastic.box import Box
from brickwork.stochastic.presolve.bounds import narrowed
from brickwork.stochastic.presolve.grids import on_grids
from brickwork.stochastic.staging import StagedProgram, arrange
from brickwork.stochastic.subproblems.relaxations import Subproblems
from brickwork.stochastic.subproblems.shard import Shard
from tests.stochastic.trees import optimum, random_tree

WORKERS = Workers(2)


def scenarios(seed, recourse, stages):
    program, tree = random_tree(seed, "integer", recourse, stages, branching=(2, 3))
    program = program._with(upper=np.minimum(program.upper, program.lower + 2))
    staged = arrange(program, tree)[0]
    first = staged.first_stage()
    return staged.split(1)[0], Box(first.lower, first.upper)


def by_recursion(staged, node, known):
    """The least cost of a subtree, when `known` holds its ancestors' values."""
    program, rows = staged.program, slice(*staged.rows[node : node + 2])
    own, matrix, least = slice(*staged.columns[node : node + 2]), program.matrix.toarray()[rows], math.inf
    for point in Box(program.lower[own], program.upper[own]).listed().T:
        x = known.copy()
        x[own] = point
        activity = matrix @ x
        if (
            (program.row_lower[rows] - 1e-9 <= activity) & (activity <= program.row_upper[rows] + 1e-9)
        ).all():
            below = sum(by_recursion(staged, child, x) for child in np.flatnonzero(staged.parent == node))
            least = min(least, program.cost[own] @ point + below)
    return least


@pytest.mark.parametrize("seed", range(12))
def test_tables_agree_with_recursion(seed):
    staged, box = scenarios(seed, "integer", 2 + seed % 2)
    values, points = Shard(staged, None, WORKERS).tabulate(box), box.listed()
    for index in np.random.default_rng(seed).permutation(len(values))[:3]:
        known = np.zeros(len(staged.program.cost))
        known[: len(points)] = points[:, index]
        expected = sum(by_recursion(staged, child, known) for child in staged.block_nodes[:-1])
        assert values[index] == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_cuts_are_tight_at_their_point_and_hold_at_others(seed):
    staged, box = scenarios(seed, "continuous", 2)
    points = np.random.default_rng(seed).uniform(box.lower, box.upper, (4, len(box.lower)))
    blocks = Subproblems(staged, WORKERS)
    nodes = list(itertools.pairwise(staged.block_nodes.tolist()))
    true = np.array([[optimum(staged.below(point, *each)[0]) for each in nodes] for point in points])
    for point, values in zip(points, true, strict=True):
        cuts, feasible = blocks.relax(point, np.arange(blocks.count + 1)), np.isfinite(values)
        assert (cuts.constant + cuts.slope @ point)[feasible] == pytest.approx(values[feasible], abs=1e-7)
        assert (cuts.constant + points @ cuts.slope.T <= true + 1e-7).all()
        assert cuts.feasibility.exclude(point[:, None])[0] == (not feasible.all())
        assert not cuts.feasibility.exclude(points[np.isfinite(true).all(axis=1)].T).any()


@pytest.mark.parametrize("seed", range(8))
def test_branching_on_assignments_with_overflow(seed):
    rng, jobs, machines = np.random.default_rng(seed), 9, 3
    weight = rng.integers(3, 20, (machines, jobs)) * (1 if seed % 2 else 1.01)
    loads = np.hstack([np.kron(np.eye(machines), np.ones(jobs)) * weight.ravel(), -np.eye(machines)])
    once = np.hstack([np.tile(np.eye(jobs), machines), np.zeros((jobs, machines))])
    integer = np.arange(loads.shape[1]) < weight.size
    program = Program(
        np.append(-weight - rng.integers(0, 4, weight.shape), [30] * machines),
        np.vstack([loads, once]),
        [-np.inf] * machines + [1] * jobs,
        [31] * machines + [1] * jobs,
        upper=np.where(integer, 1, np.inf),
        integer=integer,
    )
    rows, columns = program.matrix.shape
    blocks = Subproblems(
        StagedProgram(program, np.array([-1, 0]), np.array([0, 0, columns]), np.array([0, 0, rows])), WORKERS
    )
    true = optimum(program)
    for cutoff, nodes in itertools.product((math.inf, true + 1.5, true - 0.5), (3, 10**5)):
        found = blocks.batch.solve(np.array([0]), nodes, cutoff=cutoff, gap=1e-9)
        (bound,), (value,) = found.bound, found.value
        assert bound - 1e-6 <= true <= value + 1e-6
        if nodes > 3:
            assert bound >= min(true, cutoff) - 1e-6
            assert value == pytest.approx(true if cutoff > true else math.inf)


def test_a_short_search_steps_around_penalties(data):
    model = brickwork.read(data / "smps" / "sslp_15_45_5.cor")
    staged = arrange(model.extensive_form, model.tree)[0]
    point = np.isin(np.arange(15), [0, 3, 7, 10]).astype(float)
    blocks = Subproblems(staged.split(1)[0], WORKERS)
    found = blocks.batch.solve(np.arange(5), 100, point, gap=1e-9)
    assert found.bound.sum() <= found.value.sum() <= 0.9 * found.bound.sum()


@pytest.mark.parametrize("first", ["integer", "continuous"])
def test_narrowing_and_grids_keep_the_optimum(first):
    changed = 0
    for seed in range(15):
        staged = arrange(*random_tree(seed, first, "mixed" if first == "integer" else "integer"))[0]
        program = narrowed(on_grids(staged.program, staged.first_columns)[0], WORKERS)
        crossed = (program.lower > program.upper).any()
        assert (math.inf if crossed else optimum(program)) == pytest.approx(optimum(staged.program), abs=1e-6)
        changed += (program.upper != staged.program.upper).any()
    assert changed >= 5

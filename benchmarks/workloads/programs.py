"""Seeded families of block-structured integer programs, as plain arrays.

Every family minimises `cost @ x` subject to `row_lower <= matrix @ x <= row_upper`.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

import brickwork
from benchmarks.workloads import everyday, variants
from benchmarks.workloads.arrays import Arrays


def _program(cost: ArrayLike, rows: list[tuple], upper: ArrayLike) -> Arrays:
    """Stack `(matrix, lower, upper)` groups of rows over integers in `[0, upper]`."""
    cost = np.ravel(cost).astype(float)
    matrix = sparse.vstack([sparse.csr_array(group[0]) for group in rows], format="csr", dtype=float)
    matrix.eliminate_zeros()
    low, high = (
        np.concatenate([np.broadcast_to(np.ravel(g[side]), g[0].shape[0]) for g in rows]).astype(float)
        for side in (1, 2)
    )
    upper = np.broadcast_to(np.ravel(upper), cost.shape).astype(float)
    return Arrays(cost, matrix, low, high, np.zeros_like(cost), upper, np.ones(cost.size, bool))


def _diagonal(blocks: NDArray) -> sparse.csr_array:
    """Block-diagonal matrix from an array of shape (blocks, rows, columns)."""
    count = len(blocks)
    return sparse.bsr_array((blocks.astype(float), np.arange(count), np.arange(count + 1))).tocsr()


def _offers(n: int, rng: Generator, budgets: int) -> tuple[NDArray, NDArray]:
    """Gain and spend of six offers to each customer; the first offer is 'none'."""
    face = np.array([0, 5, 10, 20, 35, 50])
    gain = np.round(rng.lognormal(4, 0.6, (n, 1)) * face ** rng.uniform(0.4, 0.9, (n, 1)))
    spend = np.round(face * rng.uniform(0.3, 1.0, (budgets, n, 6)))
    return gain, spend


def coupons(n: int, rng: Generator, budgets: int = 1) -> Arrays:
    """One offer to each of n customers, under shared budgets (multiple-choice knapsack)."""
    gain, spend = _offers(n, rng, budgets)
    choose_one = (_diagonal(np.ones((n, 1, 6))), 1, 1)
    within_budget = (spend.reshape(budgets, -1), -np.inf, np.floor(n * rng.uniform(6, 7, budgets)))
    return _program(-gain, [choose_one, within_budget], 1)


def coupons3(n: int, rng: Generator) -> Arrays:
    """`coupons` under three budgets."""
    return coupons(n, rng, budgets=3)


def uplift(n: int, rng: Generator) -> Arrays:
    """`coupons` as a prediction model gives it: real-valued gains and spends, two budgets."""
    face = np.array([0, 5, 10, 20, 35, 50])
    gain = rng.lognormal(0, 0.6, (n, 1)) * face ** rng.uniform(0.4, 0.9, (n, 1))
    spend = face * rng.beta(2, 5, (2, n, 6))
    choose_one = (_diagonal(np.ones((n, 1, 6))), 1, 1)
    return _program(-gain, [choose_one, (spend.reshape(2, -1), -np.inf, n * rng.uniform(2, 3, 2))], 1)


def regions(n: int, rng: Generator) -> Arrays:
    """`coupons` with a budget for each region of 50 customers as well (tree-fold)."""
    count = n // 50
    gain, spend = _offers(count * 50, rng, 2)
    choose_one = (_diagonal(np.ones((count * 50, 1, 6))), 1, 1)
    regional = (_diagonal(spend[0].reshape(count, 1, -1)), -np.inf, rng.integers(250, 400, count))
    national = (spend[1].reshape(1, -1), -np.inf, 5 * n)
    return _program(-gain, [choose_one, regional, national], 1)


def plants(n: int, rng: Generator) -> Arrays:
    """n plants make 0-4 batches of five products on two machines and share two resources.

    The plain LP is weak in every block, so branch-and-bound has n gaps to close at once.
    """
    hours = rng.integers(2, 12, (n, 2, 5))
    profit = rng.integers(20, 60, (n, 5)) + 4 * hours.sum(axis=1)
    machines = (_diagonal(hours), -np.inf, rng.integers(20, 45, (n, 2)))
    shared = (rng.integers(0, 6, (2, n * 5)), -np.inf, np.floor(n * rng.uniform(7, 8, 2)))
    return _program(-profit, [machines, shared], 4)


def quotas(n: int, rng: Generator) -> Arrays:
    """n crews of 12 kinds must meet three quotas exactly: every price is tied many times.

    Reduced costs fix almost nothing here; proximity is what keeps the search small.
    """
    kind = rng.integers(0, 12, n)
    effort = rng.integers(2, 8, (12, 1, 4))[kind]
    output = rng.integers(0, 4, (3, 12, 4))[:, kind].reshape(3, -1)
    shift = rng.integers(9, 16, 12)[kind]
    planted = np.zeros((n, 4), int)
    crew, job = np.arange(n), rng.integers(0, 4, n)
    planted[crew, job] = np.minimum(3, shift // effort[crew, 0, job])
    quota = output @ planted.ravel()
    wage = rng.integers(5, 30, (12, 4))[kind]
    return _program(wage, [(_diagonal(effort), -np.inf, shift), (output, quota, quota)], 3)


def lots(n: int, rng: Generator) -> Arrays:
    """Lot sizing of n items over four periods of shared capacity (mixed-integer blocks).

    A block's columns are four set-ups, four amounts made and four amounts in stock.
    """
    demand = rng.integers(10, 100, (n, 4))
    eye, zero = np.eye(4), np.zeros((4, 4))
    balance = np.tile(np.hstack([zero, eye, np.eye(4, k=-1) - eye]), (n, 1, 1))
    setup = np.tile(np.hstack([zero, eye, zero]), (n, 1, 1))
    setup[:, range(4), range(4)] = -demand[:, ::-1].cumsum(axis=1)[:, ::-1]
    capacity = np.hstack([minutes * np.hstack([eye, zero, zero]) for minutes in rng.integers(5, 20, n)])
    capacity += np.tile(np.hstack([zero, eye, zero]), n)
    cost = np.hstack([rng.integers(100, 400, (n, 4)), np.zeros((n, 4)), rng.integers(1, 4, (n, 4))])
    rows = [(_diagonal(balance), demand, demand), (_diagonal(setup), -np.inf, 0), (capacity, -np.inf, 85 * n)]
    is_setup = np.tile(np.arange(12) < 4, n)
    return replace(_program(cost, rows, np.where(is_setup, 1, np.inf)), integer=is_setup)


def stock(n: int, rng: Generator) -> Arrays:
    """Order 0-30 crates of three parts, then build kits in each of n scenarios (two-stage).

    Costs are summed over equally likely scenarios, so that they stay integers.
    """
    need = rng.integers(1, 8, (3, 5))
    price = 8 * need.sum(axis=0) + rng.integers(0, 40, (n, 5))
    crate = rng.integers(2, 4, (n, 3, 1)) * np.eye(3)
    rows = sparse.hstack([sparse.csr_array(-crate.reshape(-1, 3)), _diagonal(np.tile(need, (n, 1, 1)))])
    cost = np.concatenate([n * rng.integers(14, 20, 3), -price.ravel()])
    upper = np.concatenate([[30, 30, 30], rng.integers(0, 5, n * 5)])
    return _program(cost, [(rows, -np.inf, rng.integers(0, 4, n * 3))], upper)


def stages(n: int, rng: Generator) -> Arrays:
    """Buy small and large machines at each node of a four-stage tree with about n leaves.

    What was bought on the path from the root must cover each node's demand (multistage).
    """
    branching = max(2, round(n ** (1 / 3)))
    paths, demand, cost = [[0]], [10], []
    for node in range(sum(branching**depth for depth in range(4))):
        depth = len(paths[node]) - 1
        cost.append((rng.integers([30, 65], [40, 85]) + 15 * depth) * branching ** (3 - depth))
        for _ in range(branching if depth < 3 else 0):
            paths.append([*paths[node], len(paths)])
            demand.append(demand[node] + int(rng.integers(0, 15)))
    node_of = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    ancestors = sparse.csr_array((np.ones(len(node_of)), (node_of, np.concatenate(paths))))
    return _program(cost, [(sparse.kron(ancestors, [[3, 7]]), demand, np.inf)], 8)


FAMILIES: dict[str, Callable[[int, Generator], Arrays]] = (
    {
        family.__name__: family
        for family in (coupons, coupons3, uplift, regions, plants, quotas, lots, stock, stages)
    }
    | everyday.FAMILIES
    | variants.FAMILIES
)


def arrays(family: str, n: int, seed: int = 1, shuffle: bool = True) -> Arrays:
    rng = np.random.default_rng(seed)
    made = FAMILIES[family](n, rng)
    return made.shuffled(rng) if shuffle else made


def generate(family: str, n: int, seed: int = 1, shuffle: bool = True) -> "brickwork.Program":
    """A member of a family, ready for `brickwork.solve`."""
    return brickwork.Program(**vars(arrays(family, n, seed, shuffle)))

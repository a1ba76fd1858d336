"""Time the algorithms of chapters 1 to 3: `python -m benchmarks.theory_sizes [WORD] [--seed N]`."""

import argparse
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import perf_counter

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import block_diag

from benchmarks.workloads.programs import coupons, generate
from brickwork import Program, solve, theory

TIME_LIMIT = 60
LINEAR = (theory.solve_parametric, theory.solve_through_dual)


def line_sums(*sides: int) -> NDArray[np.int64]:
    """The sums along every line of a table with these sides."""
    cells = np.eye(np.prod(sides), dtype=np.int64).reshape(*sides, -1)
    return np.vstack([cells.sum(axis).reshape(-1, cells.shape[-1]) for axis in range(len(sides))])


def machines(branching: list[int], rng: Generator) -> Program:
    """Two kinds of machine are bought at each node of a tree, to cover the demand of it and all below."""
    paths, demand, cost = [[0]], [20], []
    for path in paths:
        stage = len(path) - 1
        cost.append((rng.integers([30, 65], [40, 85]) + 15 * stage) * np.prod(branching[stage:], dtype=int))
        for _ in range(branching[stage] if stage < len(branching) else 0):
            paths.append([*path, len(paths)])
            demand.append(demand[path[-1]] + int(rng.integers(0, 40)))
    nodes = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    ancestors = sparse.csr_array((np.ones(len(nodes)), (nodes, np.concatenate(paths))))
    return Program(np.ravel(cost), sparse.kron(ancestors, [[3, 7]]), demand, upper=30, integer=True)


def one_kind_first(program: Program) -> Program:
    """A program of `machines` whose first stage has only the larger kind, and so one column."""
    return Program(program.cost[1:], program.matrix[:, 1:], program.row_lower, upper=30, integer=True)


def large_limits(limit: int, rng: Generator, bricks: int = 3, rows: int = 1) -> Program:
    """An n-fold program with three columns in each brick, whose bounds and limits are near `limit`."""
    own = block_diag(*rng.integers(1, 4, (bricks, 1, 3)))
    matrix = np.vstack([rng.integers(1, 4, (rows, 3 * bricks)), own]).astype(object)
    cost, shares = rng.integers(1, 100, 3 * bricks), rng.integers(1, 100, 3 * bricks).tolist()
    target = matrix @ [limit * share // 100 + share % 7 for share in shares]
    return Program(cost, matrix, target, target, upper=limit + 6, integer=True)


def cases(seed: int) -> Iterator[tuple[str, Callable[..., theory.ExactResult], Program]]:
    rng = np.random.default_rng(seed)
    yield "coupons 10^4, r = 1", theory.solve_parametric, generate("coupons", 10**4, seed)
    yield "coupons 200, r = 2", theory.solve_parametric, Program(**vars(coupons(200, rng, budgets=2)))
    yield "plants 200, r = 2", theory.solve_parametric, generate("plants", 200, seed)
    yield "coupons 10^3", theory.solve_by_proximity, generate("coupons", 10**3, seed)
    yield "regions 100, tree-fold", theory.solve_by_proximity, generate("regions", 100, seed)
    yield "100 scenarios", theory.solve_through_dual, machines([100], rng)
    yield "100 scenarios", theory.solve_by_enumeration, machines([100], rng)
    yield "three stages, 10 by 10", theory.solve_by_enumeration, machines([10, 10], rng)
    yield "100 scenarios, radius 30", partial(theory.solve_by_enumeration, radius=30), machines([100], rng)
    yield "3 bricks, limits 10^6", theory.solve_by_proximity, large_limits(10**6, rng)


def by_highs(program: Program, relax: bool) -> str:
    """Its optimum, or the range that it has proved at the time limit."""
    result = solve(program, gap=0, time_limit=TIME_LIMIT, method="highs", relax=relax)
    ends = [result.objective] if result.status == "optimal" else [result.bound, result.objective]
    return " to ".join("?" if end is None else f"{end:.10g}" for end in ends)


def compare_graver(matrix: NDArray[np.int64]) -> str:
    began = perf_counter()
    basis = theory.graver_basis(matrix)
    line = f"{len(basis)} pairs in {perf_counter() - began:.3f} s"
    if not (command := shutil.which("4ti2-graver")):
        return f"{line}; 4ti2 is not installed"
    with tempfile.TemporaryDirectory() as folder:
        stem = Path(folder) / "matrix"
        np.savetxt(stem.with_suffix(".mat"), matrix, "%d", header="{} {}".format(*matrix.shape), comments="")
        began = perf_counter()
        subprocess.run([command, "-q", stem], check=True, capture_output=True)
        seconds = perf_counter() - began
        theirs = np.loadtxt(stem.with_suffix(".gra"), np.int64, skiprows=1, ndmin=2)
    same = sorted(np.vstack([basis, -basis]).tolist()) == sorted(np.vstack([theirs, -theirs]).tolist())
    return f"{line}; 4ti2 finds {'the same' if same else 'OTHERS'} in {seconds:.3f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word", nargs="?", default="", help="run only the cases that mention it")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print("| Input | Function | Status | Objective | Rounds | Operations | Seconds | HiGHS |")
    print("|---" * 8 + "|")
    for name, solver, program in cases(arguments.seed):
        function = getattr(solver, "func", solver).__name__
        if arguments.word in f"{name} {function}":
            began = perf_counter()
            result = solver(program, time_limit=TIME_LIMIT)
            seconds = perf_counter() - began
            value = "" if result.objective is None else f"{float(result.objective):.10g}"
            print(
                f"| {name} | `{function}` | {result.status} | {value} | {result.rounds} "
                f"| {result.operations} | {seconds:.1f} | {by_highs(program, solver in LINEAR)} |",
                flush=True,
            )
    if arguments.word in "graver_basis":
        print(f"\nGraver basis of the line sums of 3x3x3 tables: {compare_graver(line_sums(3, 3, 3))}")


if __name__ == "__main__":
    main()

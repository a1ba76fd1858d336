"""Mixed-integer programs of many bricks or scenarios, whole and in shards, against HiGHS and SCIP.

The peers get the program as it was drawn. Ours is scaled by powers of two, which changes no digit.
"""

import math
from contextlib import suppress
from time import perf_counter

import numpy as np
import pyscipopt
from scipy import sparse

import brickwork
from brickwork import Program
from brickwork._kernels import Workers
from brickwork.model.checker import check
from brickwork.model.derived import without_huge_bounds
from brickwork.model.tolerances import HUGE_BOUND
from brickwork.nfold.engine import solve_nfold
from brickwork.nfold.sharded.splitting import solve_in_shards
from brickwork.search.state import Search, Stalled
from brickwork.search.supervision import supervise
from brickwork.stochastic.engine import solve_stochastic
from brickwork.structure.detection import detect
from tests.hosts import WatchedHost
from tests.nfold import programs as made
from tests.stochastic.trees import FIRST_STAGES, RECOURSES, random_tree

BRICKS = [made.small, made.real, made.choice, made.wide, made.slack, made.mixed, made.linear]
RARE_BRICKS = [made.knapsack, made.nested, made.endless]
# Nearly all take milliseconds. What is claimed at this limit must hold too.
SECONDS = 0.5


def drawn(rng):
    """A program, and what runs its engine alone on a search and a host."""
    if rng.random() < 0.35:
        kinds = rng.choice(FIRST_STAGES), rng.choice(RECOURSES), rng.choice([2, 2, 3])
        program, tree = random_tree(int(rng.integers(2**31)), *kinds, local=rng.random() < 0.3)
        return program, lambda search, host: solve_stochastic(tree, search, host)
    kinds = [*rng.choice(BRICKS, rng.integers(1, 4))] * 3 + [rng.choice(RARE_BRICKS)] * (rng.random() < 0.1)
    program, rows = made.random_program(
        rng, kinds, rng.integers(3, 13), rng.integers(0, 4), rng.integers(1, 3)
    )

    def engine(search, host):
        if (bricks := detect(search.program, rows)).kind != "none":
            solve_in_shards(bricks, search, host, 1) if host else solve_nfold(bricks, search)

    return program, engine


def scaled(program, rng):
    """The program with large or tiny rows and costs, and the factor of its objective."""
    rows = 2.0 ** (rng.integers(-6, 21, len(program.row_lower)) * (rng.random() < 0.4))
    rows[rng.random(len(rows)) < 0.5] = 1
    factor = 2.0 ** rng.choice([0, rng.integers(-10, 34)])
    limits = program.row_lower * rows, program.row_upper * rows, program.lower, program.upper
    matrix = sparse.diags_array(rows) @ program.matrix
    return Program(
        program.cost * factor, matrix, *limits, program.integer, offset=program.offset * factor
    ), factor


def with_huge_bounds(program, rng):
    """Users write 1e9 for no bound. That changes no optimum but an unbounded one."""
    huge = 10.0 ** rng.integers(4, 16)
    return program._with(lower=np.maximum(program.lower, -huge), upper=np.minimum(program.upper, huge))


def claims(program, engine, rng):
    """Who answered, the value of its solution, its bound, and whether it calls that the optimum."""
    threads, way = int(rng.integers(1, 3)), rng.choice(["solve", "engine", "shards"])
    if way == "solve":
        result = brickwork.solve(program, gap=0, threads=threads, time_limit=SECONDS)
        value = {"unbounded": -math.inf}.get(
            result.status, math.inf if result.x is None else result.objective
        )
        bound = {"infeasible": math.inf}.get(
            result.status, -math.inf if result.bound is None else result.bound
        )
        return result.method, value, bound, result.status in ("optimal", "infeasible", "unbounded")
    search = Search(without_huge_bounds(program, HUGE_BOUND), 0.0, perf_counter() + SECONDS, Workers(threads))
    host = WatchedHost(int(rng.integers(1, 4)), forgetful=rng.random() < 0.2) if way == "shards" else None

    def work():
        with suppress(Stalled):
            engine(search, host)

    supervise(work, search)
    if math.isfinite(search.best) and not check(program, search.solution(), search.best).accepted:
        return way, math.inf, -math.inf, False  # `solve` would drop all that this engine said
    return way, search.best, search.bound, search.done


def scip_optimum(program):
    """As `highs_optimum`."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/time": 20, "numerics/feastol": 1e-7, "presolving/maxrounds": 0})
    model.setParams({"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False})

    def side(value):
        return None if math.isinf(value) else value

    columns = zip(program.cost, program.lower, program.upper, program.integer, strict=True)
    x = [
        model.addVar("", "CI"[int(whole)], side(low), side(high), cost) for cost, low, high, whole in columns
    ]
    for row, low, high in zip(program.matrix.toarray(), program.row_lower, program.row_upper, strict=True):
        total = pyscipopt.quicksum(row[j] * x[j] for j in np.flatnonzero(row))
        model.addCons(pyscipopt.ExprCons(total, side(low), side(high)))
    model.optimize()
    if model.getStatus() == "optimal":
        return model.getObjVal() + program.offset
    return {"infeasible": math.inf, "unbounded": -math.inf}.get(model.getStatus())


def contradiction(optimum, value, bound, done):
    play = 2e-6 * max(abs(optimum), 1) if math.isfinite(optimum) else 0
    if bound > optimum + play:
        return "wrong bound"
    if value < optimum - 100 * play:  # a solution may use the checker's tolerance
        return "wrong value"
    return "wrong optimum" if done and value > optimum + play else None


def fault(seed):
    """What is wrong with the result, if both peers find fault with it."""
    rng = np.random.default_rng(seed)
    program, engine = drawn(rng)
    ours, factor = scaled(program, rng)
    optima = [made.highs_optimum(program, nodes=1000)]
    if rng.random() < 0.3 and optima[0] not in (None, -math.inf):
        ours = with_huge_bounds(ours, rng)
    who, value, bound, done = claims(ours, engine, rng)
    said = value / factor, bound / factor, done
    if optima[0] is None or contradiction(optima[0], *said):
        optima.append(scip_optimum(program))
    found = [contradiction(optimum, *said) for optimum in optima if optimum is not None]
    return (
        f"{found[0]} by {who}: {said[0]}, bound {said[1]}; the peers say {optima}"
        if found and all(found)
        else None
    )

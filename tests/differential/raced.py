"""`solve` as users call it, against HiGHS: raced or not, on one thread or two, stopped at random times."""

import math

import numpy as np

import brickwork
from brickwork.model.checker import check
from tests.differential import branching
from tests.nfold.programs import highs_optimum
from tests.stochastic.families import FAMILIES

SECONDS = 3


def fault(seed):
    rng = np.random.default_rng(seed)
    program = (branching.drawn(seed // 2) if seed % 2 else FAMILIES[seed // 2 % len(FAMILIES)](rng))[0]
    if (optimum := highs_optimum(program, nodes=1_000)) is None:
        return None
    sign = rng.choice([1, -1])
    stated = program._with(cost=sign * program.cost, offset=sign * program.offset, maximize=sign < 0)
    options = {"method": rng.choice(["auto", "blocks"]), "threads": int(rng.integers(1, 3))}
    result = brickwork.solve(stated, 0, rng.choice([SECONDS, rng.uniform(0, 0.2) ** 2]), **options)
    slack = 3e-6 * max(1, abs(optimum)) if math.isfinite(optimum) else 0
    value = math.inf if result.objective is None else sign * result.objective
    bound = -math.inf if result.bound is None else sign * result.bound
    claimed = {"optimal": value, "infeasible": math.inf, "unbounded": -math.inf}.get(result.status, optimum)
    if result.x is not None and not check(stated, result.x, result.objective).accepted:
        return f"the solution fails its check, with {options}"
    if (
        bound > optimum + slack
        or value < optimum - slack
        or not optimum - slack <= claimed <= optimum + slack
    ):
        return f"{result.status}, {bound} to {value}, not {optimum}, with {options}"
    return None

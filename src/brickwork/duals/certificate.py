"""Tests duals by dual feasibility and strong duality. Programs minimise."""

import math

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.model.tolerances import DUAL_FEASIBILITY, DUAL_NOISE


def signed(program: Program, duals: Floats) -> Floats:
    """Without the parts that would price a limit which does not exist."""
    duals = np.where(np.isinf(program.row_lower), np.minimum(duals, 0), duals)
    return np.where(np.isinf(program.row_upper), np.maximum(duals, 0), duals)


def reduced_costs(program: Program, duals: Floats) -> Floats:
    """`cost - duals @ matrix`, and 0 where that is only noise."""
    reduced = program.cost - program.matrix.T @ duals
    return np.where(np.abs(reduced) <= DUAL_NOISE * _sizes(program, duals), 0.0, reduced)


def duality_gap(program: Program, x: Floats, duals: Floats) -> float:
    """The cost of `x` less the dual objective, relative to the cost's terms. `inf` for infeasible duals."""
    duals = signed(program, duals)
    reduced = reduced_costs(program, duals)
    bounds = np.where(reduced > 0, program.lower, program.upper)
    allowed = DUAL_FEASIBILITY * (_sizes(program, duals) + np.abs(program.cost).mean())
    if not np.isfinite(reduced).all() or (np.isinf(bounds) & (np.abs(reduced) > allowed)).any():
        return math.inf
    activity = np.asarray(program.matrix @ x)
    limits = np.where(duals > 0, program.row_lower, np.where(duals < 0, program.row_upper, activity))
    gap = duals @ (activity - limits) + reduced @ (x - np.where(np.isinf(bounds), x, bounds))
    return float(gap / (np.abs(program.cost * x).sum() + np.abs(program.cost).mean() or 1.0))


def _sizes(program: Program, duals: Floats) -> Floats:
    return np.asarray(np.abs(program.cost) + abs(program.matrix).T @ np.abs(duals))

"""Puts the columns in the order that chapter 3 assumes, in which each block's first column is its root."""

from collections.abc import Callable

import numpy as np

from brickwork.structure.treedepth import primal_forest
from brickwork.theory.exact.program import Exact, scatter
from brickwork.theory.exact.rounds import Algorithm, Outcome, Ray


def forest_order(program: Exact) -> tuple[list[int], int]:
    """The columns by their level in an elimination forest, and its depth."""
    forest = primal_forest(program.pattern())
    return np.argsort(forest.level, kind="stable").tolist(), forest.depth


def joined(blocks: list[tuple[list[int], Exact]], outcomes: list[Outcome]) -> Outcome:
    """The outcome of a program from those of its blocks. A ray comes without its direction."""
    if any(outcome is None for outcome in outcomes):
        return None
    parts = [(columns, x) for (columns, _), x in zip(blocks, outcomes, strict=True) if isinstance(x, tuple)]
    return scatter(parts, sum(len(x) for _, x in parts)) if len(parts) == len(blocks) else Ray(())


def in_order(
    program: Exact, order: list[int], solve: Callable[[Exact], Algorithm[Outcome]]
) -> Algorithm[Outcome]:
    ordered = program.part(order, program.rows)
    return joined([(order, ordered)], [(yield from solve(ordered))])

"""Linear programs by parametric search along an elimination forest of their rows (Cor. 2.15 to 2.17)."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import partial

from brickwork.structure.treedepth import dual_forest
from brickwork.theory.exact.program import Exact, Range, Row
from brickwork.theory.exact.rationals import ONE, ZERO
from brickwork.theory.exact.results import OutOfReach
from brickwork.theory.exact.rounds import Algorithm, Outcome, Ray, Solver
from brickwork.theory.exact.simplex import Simplex
from brickwork.theory.exact.symbolic import Number
from brickwork.theory.exact.vertex import linking_rows, to_vertex
from brickwork.theory.linear.parametric import Brick, Linked

# Up to this many rows, a brick is solved sooner by the simplex method than by a search of its own.
SMALL_BRICK = 12
# The same if that search would have several prices. Measured on the duals of scenario trees.
SMALL_LINKED_BRICK = 64
# Each price multiplies the work by about twenty, so rows beyond these stay in a small brick if they fit.
FEW_PRICES = 3
# From this many nested prices on, the plain search takes minutes on a handful of columns, so it reuses its
# samples. A dual is searched twice for each column, so its turn comes sooner.
MANY_PRICES, MANY_DUAL_PRICES = 5, 4
# An estimate of the comparisons beyond which a run would take hours.
MOST_WORK = 1e10


def with_levels(program: Exact) -> Exact:
    levels = dual_forest(program.pattern()).level.tolist()
    return replace(program, rows=[row._replace(level=k) for row, k in zip(program.rows, levels, strict=True)])


def solve_column(bounds: Range, cost: Sequence[Number]) -> Algorithm[Outcome]:
    """The base case (2.10)."""
    (sign,) = yield [cost[0]]
    end = bounds[sign < 0] if sign else next((end for end in bounds if end is not None), ZERO)
    return Ray((-ONE * sign,)) if end is None else (end,)


def split(block: Exact, nested: bool, repeats: float) -> tuple[list[Row], Exact, float]:
    """The rows to price, the rest, and about how often the rest is solved if the block is `repeats` times."""
    rows, rest = linking_rows(block)
    if not nested and len(rows) > FEW_PRICES and len(block.rows) <= SMALL_BRICK:
        rows, rest = rows[:1], replace(rest, rows=[*rows[1:], *rest.rows])
    size = len(block.cost)
    repeats *= math.pow(2 * math.log2(size + 1), min(len(rows), 100))
    if repeats * size > MOST_WORK:
        raise OutOfReach(
            "the program is out of reach of the parametric search, whose work is exponential in the number "
            f"of nested linking rows: it has {rows[-1].level + 1} or more; use the method 'auto'"
        )
    return rows, rest, repeats


def _suits_simplex(brick: Exact) -> bool:
    rows = len(brick.rows)
    return rows <= SMALL_BRICK or (rows <= SMALL_LINKED_BRICK and len(linking_rows(brick)[0]) > 1)


class _Plan:
    """Builds the solver of each block. With `nested`, every row is priced and the bricks are columns."""

    def __init__(self, nested: bool, many_prices: int) -> None:
        self.nested, self.many_prices = nested, many_prices
        self.simplices: dict[object, Simplex] = {}  # equal bricks share their pivots

    def solver(self, block: Exact, repeats: float, top: bool) -> Solver:
        if not block.rows:
            return partial(solve_column, block.bounds[0])
        if not (top or self.nested) and _suits_simplex(block):
            key = block.shape
            if key not in self.simplices:
                self.simplices[key] = Simplex(block)
            return copy(self.simplices[key]).solve
        rows, rest, repeats = split(block, self.nested, repeats)
        bricks = [Brick(columns, self.solver(brick, repeats, False)) for columns, brick in rest.blocks()]
        prices = 1 + max(row.level for row in block.rows) if self.nested else len(rows)
        return Linked(rows, bricks, reuse=prices >= self.many_prices).solve


def parametric_lp(program: Exact, nested: bool, vertex: bool = True) -> Algorithm[Outcome]:
    """An optimal solution of a program whose rows have their levels."""
    if program.contradictory:
        return None
    equations = program.with_slacks()
    plan = _Plan(nested, MANY_PRICES if vertex else MANY_DUAL_PRICES)
    blocks = [Brick(columns, plan.solver(block, 1, True)) for columns, block in equations.blocks()]
    outcome = yield from Linked([], blocks).solve(equations.cost)
    if isinstance(outcome, Ray):
        return Ray(outcome.direction[: len(program.cost)])
    if outcome is None:
        return None
    return (to_vertex(equations, outcome) if vertex else outcome)[: len(program.cost)]

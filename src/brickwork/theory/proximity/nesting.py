"""Integer programs along an elimination forest of their rows: few rows, n-fold and tree-fold."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from gmpy2 import mpq

from brickwork.theory.exact.program import Exact
from brickwork.theory.exact.results import Watcher
from brickwork.theory.exact.rounds import Algorithm, Outcome, Ray, Solver
from brickwork.theory.exact.symbolic import Number
from brickwork.theory.lattice.augmentation import SmallBases
from brickwork.theory.linear.mixtures import optimal_vertex
from brickwork.theory.linear.nesting import split, with_levels
from brickwork.theory.linear.parametric import Brick, Linked, ParametricSearch
from brickwork.theory.proximity.blocks import LinkedBlock, Member
from brickwork.theory.proximity.boxes import integer_points
from brickwork.theory.proximity.leaves import Column, IntegerBrick, Listed
from brickwork.theory.proximity.programme import Tally


class _Plan:
    """Builds the solver of each block. With `nested`, no brick is listed."""

    def __init__(self, nested: bool) -> None:
        self.nested = nested
        self.lists: dict[object, Listed | None] = {}
        self.tally, self.bases = Tally(), SmallBases()

    def block(self, block: Exact, repeats: float = 1, top: bool = False) -> LinkedBlock | Column:
        if not block.rows:
            return Column(block.bounds[0])
        rows, rest, repeats = split(block, self.nested, repeats)
        members = [Member(j, part, self.brick(part, repeats)) for j, part in rest.blocks()]
        return LinkedBlock(block, rows, members, self.tally, self.bases, top)

    def brick(self, brick: Exact, repeats: float) -> IntegerBrick:
        if self.nested or not brick.rows:
            return self.block(brick, repeats)
        shape = brick.shape
        if shape not in self.lists:
            points = integer_points(brick)
            self.lists[shape] = None if points is None else Listed(points)
        return self.lists[shape] or self.block(brick, repeats)


def proximity_ip(program: Exact, nested: bool, watcher: Watcher) -> Algorithm[Outcome]:
    """An integer optimum."""
    integers = program.for_integers()
    if integers.contradictory:
        return None
    equations, plan = with_levels(integers).with_slacks(), _Plan(nested)
    blocks = [(columns, plan.block(block, top=True)) for columns, block in equations.blocks()]

    def solver(block: LinkedBlock | Column) -> Solver:
        if isinstance(block, LinkedBlock) and len(blocks) == 1:
            return partial(block.solve, watcher=watcher)
        return block.solve

    outcome = yield from Linked([], [Brick(j, solver(block)) for j, block in blocks]).solve(equations.cost)
    return _without_slacks(outcome, len(program.cost))


def hull_lp(program: Exact, nested: bool) -> Algorithm[Outcome]:
    """An optimal vertex over the integer hulls of the top bricks."""
    program = replace(program, bounds=[bounds.integers() for bounds in program.bounds])
    if program.contradictory:
        return None
    plan, solvers = _Plan(nested), []
    for columns, block in with_levels(program).blocks():
        solver: Solver = Column(block.bounds[0]).solve
        if block.rows:
            # The value depends on which rows link, so all of them are priced, and none is rounded.
            rows, rest, repeats = split(block, True, 1)
            rest = rest.for_integers()
            if rest.contradictory:
                return None
            equations = replace(rest, rows=[*rows, *rest.rows]).with_slacks()
            bricks = replace(equations, rows=equations.rows[len(rows) :]).blocks()
            linked = Linked(
                equations.rows[: len(rows)], [Brick(j, plan.brick(part, repeats).solve) for j, part in bricks]
            )
            solver = partial(_hull_vertex, linked, equations.cost)
        solvers.append(Brick(columns, solver))
    return (yield from Linked([], solvers).solve(program.cost))


def _hull_vertex(linked: Linked, padded: Sequence[mpq], cost: Sequence[Number]) -> Algorithm[Outcome]:
    """`padded` is the same cost, with zeros for the slack columns."""
    mixture = yield from ParametricSearch(linked, padded).run()
    if mixture is None:
        return None
    x = Ray(mixture.vector()) if mixture.is_ray else (yield from optimal_vertex(linked, padded, mixture))
    return _without_slacks(x, len(cost))


def _without_slacks(outcome: Outcome, columns: int) -> Outcome:
    if isinstance(outcome, Ray):
        return Ray(outcome.direction[:columns])
    return outcome and outcome[:columns]

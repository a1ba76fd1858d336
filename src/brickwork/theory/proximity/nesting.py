"""Integer programs along an elimination forest of their rows: few rows, n-fold and tree-fold."""

from functools import partial

from brickwork.theory.exact.program import Exact
from brickwork.theory.exact.results import Watcher
from brickwork.theory.exact.rounds import Algorithm, Outcome, Ray, Solver
from brickwork.theory.linear.mixtures import optimal_vertex
from brickwork.theory.linear.nesting import split, with_levels
from brickwork.theory.linear.parametric import Brick, Linked, ParametricSearch
from brickwork.theory.proximity.blocks import LinkedBlock, Member
from brickwork.theory.proximity.boxes import integer_points
from brickwork.theory.proximity.leaves import Column, IntegerBrick, Listed


class _Plan:
    """Builds the solver of each block. With `nested`, no brick is listed."""

    def __init__(self, nested: bool) -> None:
        self.nested = nested
        self.lists: dict[object, Listed | None] = {}

    def block(self, block: Exact, repeats: float = 1) -> LinkedBlock | Column:
        if not block.rows:
            return Column(block.bounds[0])
        rows, rest, repeats = split(block, self.nested, repeats)
        return LinkedBlock(
            block, rows, [Member(j, part, self.brick(part, repeats)) for j, part in rest.blocks()]
        )

    def brick(self, brick: Exact, repeats: float) -> IntegerBrick:
        if self.nested or not brick.rows:
            return self.block(brick, repeats)
        shape = brick.shape
        if shape not in self.lists:
            points = integer_points(brick)
            self.lists[shape] = None if points is None else Listed(points)
        return self.lists[shape] or self.block(brick, repeats)


def proximity_ip(program: Exact, nested: bool, watcher: Watcher, relaxed: bool = False) -> Algorithm[Outcome]:
    """An integer optimum, or if `relaxed` an optimal vertex over the integer hulls of the top bricks."""
    integers = program.for_integers()
    if integers.contradictory:
        return None
    equations, plan = with_levels(integers).with_slacks(), _Plan(nested)
    blocks = [(columns, plan.block(block)) for columns, block in equations.blocks()]

    def solver(block: LinkedBlock | Column) -> Solver:
        if isinstance(block, Column):
            return block.solve
        if relaxed:
            return lambda cost: _hull_vertex(block)
        return partial(block.solve, watcher=watcher) if len(blocks) == 1 else block.solve

    outcome = yield from Linked([], [Brick(j, solver(block)) for j, block in blocks]).solve(equations.cost)
    if isinstance(outcome, Ray):
        return Ray(outcome.direction[: len(program.cost)])
    return outcome and outcome[: len(program.cost)]


def _hull_vertex(block: LinkedBlock) -> Algorithm[Outcome]:
    mixture = yield from ParametricSearch(block.linked, block.block.cost).run()
    if mixture is None or mixture.is_ray:
        return None if mixture is None else Ray(mixture.vector())
    return (yield from optimal_vertex(block.linked, block.block.cost, mixture))

"""Integer bricks that have no linking rows of their own: one column, or a list of points."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from gmpy2 import mpq

from brickwork.theory.exact.program import Range
from brickwork.theory.exact.rationals import ONE, ZERO, Sparse, Vector
from brickwork.theory.exact.rounds import Algorithm, Outcome, least, sign_of
from brickwork.theory.exact.symbolic import Number, plus
from brickwork.theory.linear.nesting import solve_column
from brickwork.theory.proximity.boxes import outer_points
from brickwork.theory.proximity.programme import Window


class Request(NamedTuple):
    """What the programme asks of a brick, in the brick's own columns."""

    cost: Sequence[Number]
    ceiling: Number | None  # no dearer point is wanted
    centre: Vector
    box: Sequence[Range]
    rows: Sequence[Sparse]  # of points with equal loads on these, only the cheapest is wanted
    window: Window


class IntegerBrick(Protocol):
    def solve(self, cost: Sequence[Number]) -> Algorithm[Outcome]:
        """The cheapest integer point: the linear program over the integer hull."""

    def options(self, request: Request) -> Algorithm[list[Vector]]:
        """The problems (2.9) for all loads at once. Whatever is left out is noted in the window."""


class Column:
    def __init__(self, bounds: Range) -> None:
        self.bounds = bounds

    def solve(self, cost: Sequence[Number]) -> Algorithm[Outcome]:
        return solve_column(self.bounds, cost)

    def options(self, request: Request) -> Algorithm[list[Vector]]:
        (cost,), ceiling, (centre,), (box,), _, window = request
        near = box.meet(Range(centre - window.radius, centre + window.radius).integers())
        assert near.low is not None
        assert near.high is not None
        outside = [box.meet(Range(None, near.low - 1)), box.meet(Range(near.high + 1, None))]
        for part in (part for part in outside if not part.empty):
            cheapest = yield from solve_column(part, [cost])
            assert isinstance(cheapest, tuple)  # the prices leave no brick unbounded
            if ceiling is not None and (yield from sign_of(cost * cheapest[0] - ceiling)) > 0:
                window.beyond = True
            else:
                window.clipped = True
        if isinstance(cost, mpq) and isinstance(ceiling, mpq) and cost:
            cheap = near.meet(Range(None, ceiling).times(ONE / cost).integers())
            window.priced_out |= cheap != near
            near = cheap
        values = range(int(near.low or 0), int(near.high or 0) + 1)
        window.spend(max(values.stop - values.start, 0))
        return [(mpq(value),) for value in values]


class Listed:
    """The plain exact solver for a small brick. Ties go to the lexicographically first point, a vertex."""

    def __init__(self, points: list[Vector]) -> None:
        self.points = points
        self.outer = outer_points(points)
        self.supports = [[(j, value) for j, value in enumerate(x) if value] for x in self.outer]

    def solve(self, cost: Sequence[Number]) -> Algorithm[Outcome]:
        if not self.points:
            return None
        values: list[Number] = []
        for support in self.supports:
            total: Number = ZERO
            for column, value in support:
                total = plus(total, cost[column] * value)
            values.append(total)
        return self.outer[(yield from least(values))]

    def options(self, request: Request) -> Algorithm[list[Vector]]:
        yield from ()
        return self.points

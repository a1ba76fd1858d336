"""The parametric search of Norton, Plotkin and Tardos, with the bricks' comparisons batched (Thm 2.1).

The Lagrangian `L(prices) = min cost @ x + prices @ (target - linking @ x)` is concave. The bricks' solvers
run at its unknown maximum. Each of their comparisons is a hyperplane of prices; Megiddo's search picks the
few that matter, and the same search, in one dimension less, finds the side of those.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gmpy2 import mpq

from brickwork.theory.exact.program import NONNEGATIVE, ONLY_ZERO, Exact, Range, Row, scatter
from brickwork.theory.exact.rationals import ONE, ZERO, Vector, activity, inner, sign, unit_vectors
from brickwork.theory.exact.rounds import Algorithm, Outcome, Ray, Solver, answered, least, sign_of, together
from brickwork.theory.exact.simplex import simplex
from brickwork.theory.exact.symbolic import Number, dot, number_of, plus, terms_of, unknown
from brickwork.theory.exact.trace import record
from brickwork.theory.linear.cell import Cell
from brickwork.theory.linear.megiddo import locate


class Brick(NamedTuple):
    columns: Sequence[int]
    solve: Solver


@dataclass(frozen=True)
class Linked:
    """Bricks, and the equations that link them."""

    rows: Sequence[Row]
    bricks: Sequence[Brick]
    reuse: bool = False  # whether the search may settle a subspace by the samples that it has met

    def priced(self, cost: Sequence[Number], prices: Sequence[Number]) -> list[Number]:
        reduced = list(cost)
        for row, price in zip(self.rows, prices, strict=True):
            charge = -price
            for column, entry in row.entries.items():
                reduced[column] = plus(reduced[column], charge * entry)
        return reduced

    def solve_bricks(self, cost: Sequence[Number]) -> Algorithm[list[Outcome]]:
        return together(brick.solve([cost[column] for column in brick.columns]) for brick in self.bricks)

    def solve(self, cost: Sequence[Number]) -> Algorithm[Outcome]:
        """An optimal solution. This is again a linear algorithm, so it can serve a brick (Cor. 2.17)."""
        found = yield from ParametricSearch(self, cost).run()
        if found is None:
            return None
        return Ray(found.vector()) if found.is_ray else found.vector()


class Sample(NamedTuple):
    """A vertex of each brick, or a ray."""

    x: Vector
    is_ray: bool


@dataclass(frozen=True)
class Mixture:
    """A combination of samples: a point of the product of the bricks, or a ray."""

    parts: list[tuple[mpq, Sample]]
    cost: Number
    residual: Vector  # target - linking @ x; a ray has no target
    is_ray: bool

    def value(self, prices: Sequence[Number]) -> Number:
        return self.cost + dot(prices, self.residual)

    def vector(self) -> Vector:
        weights = [weight for weight, _ in self.parts]
        return tuple(inner(weights, values) for values in zip(*(s.x for _, s in self.parts), strict=True))


class _Settled(Exception):
    """The answer on a hyperplane is the answer on the whole subspace."""

    def __init__(self, found: Mixture | None) -> None:
        self.found = found


class ParametricSearch:
    def __init__(self, linked: Linked, cost: Sequence[Number]) -> None:
        self.linked, self.cost = linked, cost
        self.outer = max((len(terms_of(number)) for number in cost), default=1)  # terms of outer searches
        self.evaluations: list[tuple[Number, Sequence[Number]]] = []  # L(prices), and those prices
        self.met: dict[Sample, Mixture] = {}
        self.reached: Number | None = None  # the highest value of L so far

    def run(self) -> Algorithm[Mixture | None]:
        count = len(self.linked.rows)
        return self._on([ZERO] * count, unit_vectors(count))

    def best_prices(self) -> Algorithm[Sequence[Number]]:
        """After a run that found an optimum: prices at which the Lagrangian has the same value."""
        return self.evaluations[(yield from least([-value for value, _ in self.evaluations]))][1]

    def _on(self, origin: Sequence[Number], axes: list[Vector]) -> Algorithm[Mixture | None]:
        """The algorithm A_k: maximise L on `origin + span(axes)`. The result's residual is normal to that."""
        if not self.linked.reuse:
            return (yield from self._search(origin, axes))
        # The samples bound L from above. Where they leave no better prices, their mixture is a wall as good.
        known = (yield from _restricted_program(list(self.met.values()), origin, axes)) if axes else None
        if known and (known.is_ray or not (yield from self._exceeds(known.value(origin)))):
            return known
        found = yield from self._search(origin, axes)
        if found and not found.is_ray and (yield from self._exceeds(found.value(origin))):
            self.reached = found.value(origin)
        return found

    def _exceeds(self, value: Number) -> Algorithm[bool]:
        return self.reached is None or (yield from sign_of(value - self.reached)) > 0

    def _search(self, origin: Sequence[Number], axes: list[Vector]) -> Algorithm[Mixture | None]:
        cell, columns = Cell(), list[Mixture]()

        def side(normal: Vector, offset: Number) -> Algorithm[int]:
            if known := (yield from cell.side(normal, offset)):
                return known
            pivot = next(k for k, entry in enumerate(normal) if entry)
            across = tuple(entry / normal[pivot] for entry in axes[pivot])
            within = [
                tuple(a - entry * b for a, b in zip(axis, across, strict=True))
                for k, (axis, entry) in enumerate(zip(axes, normal, strict=True))
                if k != pivot
            ]
            found = yield from self._on([a - offset * b for a, b in zip(origin, across, strict=True)], within)
            # The residual is a supergradient: on its far side no prices beat the best on the hyperplane.
            rising = sign(inner(across, found.residual)) if found else 0
            if not found or not rising:
                raise _Settled(found)
            columns.append(found)
            cell.add(normal, offset, rising)
            return rising

        def answer(batch: list[Number]) -> Algorithm[list[int]]:
            padded = (terms + (ZERO,) * (width - len(terms)) for terms in map(terms_of, batch))
            planes = [(terms[self.outer :], number_of(terms[: self.outer])) for terms in padded]
            return locate(planes, len(axes), side)

        width = self.outer + len(axes)
        hidden = [unknown(position, width) for position in range(self.outer, width)]
        prices = [plus(start, dot(hidden, [axis[i] for axis in axes])) for i, start in enumerate(origin)]
        evaluation = self._evaluate(prices)
        try:
            last = yield from (answered(evaluation, answer) if axes else evaluation)
        except _Settled as settled:
            return settled.found
        if last and not last.is_ray and not columns:  # without walls, the sample is best at all these prices
            self.evaluations.append((last.value(origin), origin))
        if last and origin and not axes and self.outer == 1:
            record("prices", prices=origin, residual=last.residual, bounded=not last.is_ray)
        if last is None or not axes:
            return last
        return (yield from _restricted_program([*columns, last], origin, axes))

    def _evaluate(self, prices: Sequence[Number]) -> Algorithm[Mixture | None]:
        """The algorithm E: all bricks side by side."""
        linked = self.linked
        outcomes = yield from linked.solve_bricks(linked.priced(self.cost, prices))
        if any(outcome is None for outcome in outcomes):
            return None
        found = [(brick.columns, outcome) for brick, outcome in zip(linked.bricks, outcomes, strict=True)]
        rays = [(columns, ray.direction) for columns, ray in found if isinstance(ray, Ray)]
        x = scatter(rays or [(columns, x) for columns, x in found if isinstance(x, tuple)], len(self.cost))
        sample = Sample(x, bool(rays))
        if linked.reuse:
            for part in [Sample(scatter([ray], len(x)), True) for ray in rays] or [sample]:
                if part not in self.met:
                    self.met[part] = self._alone(part)
        return self._alone(sample)

    def _alone(self, sample: Sample) -> Mixture:
        x, is_ray = sample
        residual = tuple(
            (ZERO if is_ray else row.target) - activity(row.entries, x) for row in self.linked.rows
        )
        return Mixture([(ONE, sample)], dot(self.cost, x), residual, is_ray)


def _restricted_program(
    columns: list[Mixture], origin: Sequence[Number], axes: list[Vector]
) -> Algorithm[Mixture | None]:
    """The best combination of what the search has met. The walls and the last cell prove it optimal."""
    rows = [
        Row({k: a for k, column in enumerate(columns) if (a := inner(axis, column.residual))}, ONLY_ZERO)
        for axis in axes
    ]
    points = {k: ONE for k, column in enumerate(columns) if not column.is_ray}
    values = [column.value(origin) for column in columns]

    def weights_adding_to(total: mpq) -> Algorithm[Outcome]:
        mass = Row(points, Range(total, total))
        return simplex(Exact([ZERO] * len(values), [NONNEGATIVE] * len(values), [*rows, mass]), values)

    outcome = yield from weights_adding_to(ONE)
    if outcome is None:
        # Too few points may have been met because no prices are bounded. Only otherwise is it infeasible.
        outcome = yield from weights_adding_to(ZERO)
        if not isinstance(outcome, Ray):
            return None
    weights = outcome.direction if isinstance(outcome, Ray) else outcome
    return Mixture(
        [
            (w * v, sample)
            for w, column in zip(weights, columns, strict=True)
            if w
            for v, sample in column.parts
        ],
        dot([column.cost for column in columns], weights),
        tuple(inner(weights, entries) for entries in zip(*(c.residual for c in columns), strict=True)),
        isinstance(outcome, Ray),
    )

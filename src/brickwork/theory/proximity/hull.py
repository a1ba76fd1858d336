"""A brick's integer hull, known only through an algorithm that optimises over its integer points."""

from collections.abc import Sequence

from gmpy2 import mpq

from brickwork.theory.exact.program import EVERYTHING, NONNEGATIVE, Exact, Range, Row
from brickwork.theory.exact.rationals import ONE, ZERO, Sparse, Vector, inner
from brickwork.theory.exact.rounds import Ray, at_once
from brickwork.theory.exact.simplex import simplex
from brickwork.theory.lattice.augmentation import augmented


def conic_weights(generators: Sequence[Vector], target: Vector) -> Vector | None:
    """Nonnegative multiples of the generators that add up to `target`, if any do.

    They are a basic solution, so the generators in use are independent (Carathéodory).
    """
    rows = [Row(_sparse([vector[j] for vector in generators]), Range(a, a)) for j, a in enumerate(target)]
    weights = at_once(simplex(Exact([ZERO] * len(generators), [NONNEGATIVE] * len(generators), rows)))
    return weights if isinstance(weights, tuple) else None


class Hull:
    """Generates the points and rays that a question needs, by cutting planes in the space of inequalities."""

    def __init__(self, steps: Sequence[Vector], bounds: Sequence[Range], start: Vector) -> None:
        self.steps, self.bounds = steps, bounds
        self.points, self.rays = [start], list[Vector]()

    def holds(self, x: Vector) -> bool:
        return bool(self._least_slack(x, [Range(-ONE, ONE)] * len(x), []) >= 0)

    def exit(self, x: Vector, direction: Vector) -> mpq:
        """How many times `direction` can be added to `x`, which the hull holds. It must not be for ever."""
        return self._least_slack(x, [EVERYTHING] * len(x), [Row(_sparse(direction), Range(ONE, ONE))])

    def point_on_face(self, x: Vector) -> Vector:
        """An integer point on the least face that holds `x`, which one of the other methods has placed."""
        generators = [*((*point, ONE) for point in self.points), *((*ray, ZERO) for ray in self.rays)]
        weights = conic_weights(generators, (*x, ONE))
        assert weights is not None
        return next(point for point, weight in zip(self.points, weights, strict=False) if weight)

    def _least_slack(self, x: Vector, normals: list[Range], scaling: list[Row]) -> mpq:
        """The least `limit - normal @ x` of the inequalities `normal @ y <= limit` that the hull obeys."""
        cost, below = (*(-a for a in x), ONE), Range(None, ZERO)
        while True:
            rows = [Row(_sparse((*point, -ONE)), below) for point in self.points]
            rows += [Row(_sparse(ray), below) for ray in self.rays]
            found = at_once(simplex(Exact(cost, [*normals, EVERYTHING], [*scaling, *rows])))
            assert isinstance(found, tuple)
            *normal, limit = found
            furthest = augmented(self.steps, self.points[0], self.bounds, tuple(-a for a in normal))
            if isinstance(furthest, Ray):
                self.rays.append(furthest.direction)
            elif inner(normal, furthest) > limit:
                self.points.append(furthest)
            else:
                return inner(cost, found)


def _sparse(values: Sequence[mpq]) -> Sparse:
    return {k: value for k, value in enumerate(values) if value}

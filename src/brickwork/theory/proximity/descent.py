"""The proof of Lem. 2.7: round along Graver elements, and where that leaves the face, descend to its rim."""

from brickwork.theory.exact.program import Exact
from brickwork.theory.exact.rationals import Vector, activity, floor
from brickwork.theory.exact.results import NOBODY
from brickwork.theory.exact.rounds import at_once
from brickwork.theory.exact.trace import record, told_to
from brickwork.theory.lattice.augmentation import feasible_steps, graver_steps, moved
from brickwork.theory.proximity.hull import Hull, conic_weights
from brickwork.theory.proximity.nesting import proximity_ip


def descended(brick: Exact, given: Vector) -> Vector | None:
    """An integer point on the least face of the brick's integer hull that holds `given`, if one does."""
    equations = brick.with_slacks()
    x = (*given, *(activity(row.entries, given) for row in brick.rows if not row.limits.single))
    if not equations.accepts(x):
        return None
    with told_to(None):
        start = at_once(proximity_ip(equations.without_cost(), False, NOBODY))
    if not isinstance(start, tuple):
        return None
    hull = Hull(graver_steps(equations), equations.bounds, start)
    if not hull.holds(x):
        return None
    while True:
        rounded = hull.point_on_face(x)
        edges = _edges(feasible_steps(hull.steps, rounded, equations.bounds))
        weights = conic_weights(edges, moved(x, rounded, -1))
        assert weights is not None  # the feasible Graver elements generate the hull's cone at a point
        for step, weight in zip(edges, weights, strict=True):
            rounded = moved(rounded, step, floor(weight))
        # The elements in use run along the face, so a point that is feasible lies on it.
        inside = equations.accepts(rounded)
        record(
            "face",
            x=x[: len(given)],
            elements=sum(map(bool, weights)),
            rounded=rounded[: len(given)],
            inside=inside,
        )
        if inside:
            return rounded[: len(given)]
        direction = moved(rounded, x, -1)
        x = moved(x, direction, hull.exit(x, direction))


def _edges(steps: list[Vector]) -> list[Vector]:
    """The steps that generate the same cone, without those that the others add up to: its extreme rays."""
    kept = list(steps)
    for step in reversed(steps):  # the longest go first
        others = [other for other in kept if other != step]
        if conic_weights(others, step) is not None:
            kept = others
    return kept

"""How far an integer optimum can lie from the optimum over the bricks' integer hulls (§2.3)."""

from collections.abc import Sequence

from gmpy2 import mpq

from brickwork.theory.exact.program import NONNEGATIVE, Exact, Range, Row
from brickwork.theory.exact.rationals import ONE, ZERO, Vector
from brickwork.theory.exact.rounds import Meter
from brickwork.theory.exact.simplex import Simplex


def hull_distance_bound(rows: int, largest_entry: int, graver_norm: int, face_dimension: int) -> int:
    """Thm 2.5 in the 1-norm, when at most `rows` bricks are fractional, each in a face of that dimension."""
    rounding = rows * face_dimension**2 * graver_norm  # Lem. 2.6 and 2.7
    prefix_sums = (rows * largest_entry * rounding + 1) * (2 * rows * largest_entry * graver_norm + 1) ** rows
    # Thm 2.10 counts Graver elements, each of which has a norm of its own.
    return int(rounding + prefix_sums * graver_norm)


def nearest_on_face(points: Sequence[Vector], x: Vector) -> Vector | None:
    """The point nearest to `x` on the least face of their hull that holds it (Lem. 2.7), if one does."""
    rows = [Row({k: p[j] for k, p in enumerate(points) if p[j]}, Range(a, a)) for j, a in enumerate(x)]
    rows.append(Row(dict.fromkeys(range(len(points)), ONE), Range(ONE, ONE)))
    mixtures = Simplex(Exact([ZERO] * len(points), [NONNEGATIVE] * len(points), rows))

    def distance(k: int) -> mpq:
        return sum((abs(a - b) for a, b in zip(points[k], x, strict=True)), ZERO)

    # A point is on that face exactly if it has weight in some mixture that gives x.
    for k in sorted(range(len(points)), key=distance):
        weights = Meter().run(mixtures.solve([-ONE * (other == k) for other in range(len(points))]))
        if isinstance(weights, tuple) and weights[k]:
            return points[k]
    return None

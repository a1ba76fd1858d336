"""From an optimal mixture of the bricks' vertices to an optimal vertex, knowing only the bricks' solvers."""

from collections.abc import Sequence

from gmpy2 import mpq

from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.program import NONNEGATIVE, ONLY_ZERO, Exact, Range, Row, scatter
from brickwork.theory.exact.rationals import ONE, ZERO, Sparse, Vector
from brickwork.theory.exact.rounds import Algorithm, answered, charge, lexicographic
from brickwork.theory.exact.symbolic import unknown
from brickwork.theory.exact.vertex import to_vertex
from brickwork.theory.linear.parametric import Brick, Linked, Mixture, Sample


def few_mixed(linked: Linked, mixture: Mixture) -> tuple[Vector, list[Brick]]:
    """A solution as good, in which all bricks but the r or fewer returned keep one sample (Lem. 2.6)."""
    x = list(mixture.vector())
    options: list[tuple[int, Sample]] = []
    weights: list[mpq] = []
    convexity = []
    charge(len(linked.bricks) * len(mixture.parts))
    for index, brick in enumerate(linked.bricks):
        heed_limit()
        shares: dict[Sample, mpq] = {}
        for weight, sample in mixture.parts:
            own = Sample(tuple(sample.x[column] for column in brick.columns), sample.is_ray)
            if any(own.x) or not own.is_ray:
                shares[own] = shares.get(own, ZERO) + weight
        if len(shares) > 1:
            points = {len(options) + k: ONE for k, own in enumerate(shares) if not own.is_ray}
            convexity.append(Row(points, ONLY_ZERO, len(linked.rows)))
            options += [(index, own) for own in shares]
            weights += shares.values()
    loads = [
        Row(
            {k: a for k, (i, own) in enumerate(options) if (a := _load(row, linked.bricks[i], own.x))},
            ONLY_ZERO,
            level,
        )
        for level, row in enumerate(linked.rows)
    ]
    # The walk to a vertex keeps each row as it is, so their targets need not be stated.
    moved = to_vertex(Exact([ZERO] * len(options), [NONNEGATIVE] * len(options), loads + convexity), weights)
    used = [0] * len(linked.bricks)
    for (index, own), before, after in zip(options, weights, moved, strict=True):
        used[index] += after > 0
        for column, value in zip(linked.bricks[index].columns, own.x, strict=True):
            x[column] += (after - before) * value
    return tuple(x), [brick for brick, count in zip(linked.bricks, used, strict=True) if count > 1]


def optimal_vertex(linked: Linked, cost: Sequence[mpq], mixture: Mixture) -> Algorithm[Vector]:
    """Search the few mixed bricks again, with ties broken lexicographically, which leaves only a vertex.

    It is one if the solvers return vertices and the columns are bounded from below.
    """
    x, mixed = few_mixed(linked, mixture)
    columns = [column for brick in mixed for column in brick.columns]
    place = {column: k for k, column in enumerate(columns)}
    rows = []
    for row in linked.rows:
        entries: Sparse = {place[j]: row.entries[j] for j in columns if j in row.entries}
        target = sum((a * x[columns[k]] for k, a in entries.items()), ZERO)
        rows.append(Row(entries, Range(target, target)))
    few = Linked(rows, [Brick([place[j] for j in brick.columns], brick.solve) for brick in mixed])
    perturbed = [unknown(k + 1, len(columns) + 1) + cost[column] for k, column in enumerate(columns)]
    vertex = yield from answered(few.solve(perturbed), lexicographic)
    return scatter([(range(len(x)), x), (columns, vertex)], len(x)) if isinstance(vertex, tuple) else x


def _load(row: Row, brick: Brick, x: Vector) -> mpq:
    return sum((row.entries.get(j, ZERO) * value for j, value in zip(brick.columns, x, strict=True)), ZERO)

"""The proximity of a small program (Def. 3.9), found exactly.

The integer solution in the definition may be replaced by any other in its box, until it is alone there. So
the proximity is the supremum of |x - z| over fractional x and integer z with no other solution between them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from gmpy2 import mpq

from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.program import Exact, Range, Row
from brickwork.theory.exact.rationals import ZERO, Vector, inner, unit_vectors
from brickwork.theory.exact.results import OutOfReach
from brickwork.theory.exact.rounds import at_once
from brickwork.theory.exact.simplex import simplex
from brickwork.theory.lattice.augmentation import feasible_steps, graver_steps, moved
from brickwork.theory.proximity.boxes import integer_points


def proximity_of(program: Exact) -> mpq:
    equations = replace(program, rows=list(map(_whole, program.rows))).with_slacks()
    integers = equations.for_integers()
    points = [] if integers.contradictory else integer_points(integers)
    if points is None:
        raise OutOfReach("the proximity is out of reach: the program has too many integer points to list")
    steps, farthest = graver_steps(integers) if points else [], ZERO
    for z in points:
        # If another solution lies between z and x, then one does that is a Graver element away from z.
        neighbours = feasible_steps(steps, z, integers.bounds)
        for axis in unit_vectors(len(z)):
            for way in (1, -1):
                farthest = _farthest(equations, z, neighbours, tuple(way * a for a in axis), farthest)
    return farthest


def _farthest(program: Exact, z: Vector, neighbours: Sequence[Vector], direction: Vector, best: mpq) -> mpq:
    """Branch on a column in which x falls short of a neighbour, unless that cannot beat `best`.

    Each branch holds z strictly inside its new bounds, so closing them keeps the supremum.
    """
    waiting = [list(program.bounds)]
    while waiting:
        heed_limit()
        bounds = waiting.pop()
        x = at_once(simplex(Exact([-a for a in direction], bounds, program.rows)))
        if x is None:
            continue
        assert isinstance(x, tuple)  # a ray would have made the list of points endless
        away = moved(x, z, -1)
        if (distance := inner(direction, away)) <= best:
            continue
        passed = [step for step in neighbours if all(a / s > 1 for a, s in zip(away, step, strict=True) if s)]
        if not passed:
            best = distance
            continue
        for j, entry in enumerate(max(passed, key=lambda step: step.count(ZERO))):
            if entry:
                short = Range(None, z[j] + entry) if entry > 0 else Range(z[j] + entry, None)
                waiting.append([*bounds[:j], bounds[j].meet(short), *bounds[j + 1 :]])
    return best


def _whole(row: Row) -> Row:
    """Integer entries make the slack an integer. The limits are not rounded, which would move x."""
    scale = mpq(math.lcm(*(int(entry.denominator) for entry in row.entries.values())))
    return Row({column: entry * scale for column, entry in row.entries.items()}, row.limits.times(scale))

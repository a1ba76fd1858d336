"""The solvers and bounds of chapters 2 and 3, as functions of a `Program`."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from brickwork.model.arguments import whole_number
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.theory.exact.rationals import integer_rows, rational_vector
from brickwork.theory.exact.results import ExactResult, OutOfReach
from brickwork.theory.proximity.bounds import hull_distance_bound, nearest_on_face
from brickwork.theory.proximity.boxes import integer_points
from brickwork.theory.running import Methods, admitted, exact_result


def solve_parametric(
    program: Program, *, nested: bool = False, time_limit: float | None = None
) -> ExactResult:
    """An optimum of the linear relaxation, by parametric search (Thm 2.1, Cor. 2.15 to 2.17).

    The solution is a vertex if no column is free.
    It runs on the program, or through its dual if the columns have the shallower elimination forest.
    Small bricks go to the simplex method, unless `nested` asks for a search at every level.

    >>> solve_parametric(Program([3, 4], [[2, 3]], row_upper=6, upper=2, maximize=True)).x
    (Fraction(2, 1), Fraction(2, 3))
    """
    return exact_result(Methods(nested).parametric, program, "solve_parametric", time_limit, integer=False)


def solve_through_dual(
    program: Program, *, nested: bool = False, time_limit: float | None = None
) -> ExactResult:
    """The linear relaxation by parametric search on its dual, and complementary slackness (Lem. 3.3, 3.4)."""
    return exact_result(
        Methods(nested).through_dual, program, "solve_through_dual", time_limit, integer=False
    )


def solve_hull_relaxation(
    program: Program, *, nested: bool = False, time_limit: float | None = None
) -> ExactResult:
    """The relaxation in which each brick ranges over its integer hull (§2.3).

    With r linking rows, at most r bricks of the solution are fractional (Lem. 2.6).
    """
    return exact_result(Methods(nested).hull, program, "solve_hull_relaxation", time_limit, integer=True)


def solve_by_proximity(
    program: Program, *, nested: bool = False, time_limit: float | None = None
) -> ExactResult:
    """An integer optimum, by the hull relaxation and the binary-tree programme (Thm 2.11, Cor. 2.12 to 2.14).

    Small bricks are lists of their points, unless `nested` asks for the same algorithm at every level.

    >>> solve_by_proximity(Program([3, 4], [[2, 3]], row_upper=6, upper=2, integer=True, maximize=True)).x
    (Fraction(0, 1), Fraction(2, 1))
    """
    return exact_result(Methods(nested).proximity, program, "solve_by_proximity", time_limit, integer=True)


def solve_by_enumeration(
    program: Program, *, nested: bool = False, time_limit: float | None = None
) -> ExactResult:
    """An integer optimum, by recursion over an elimination forest of the columns (Thm 3.5, 3.6).

    The relaxations go to the simplex method, unless `nested` asks for `solve_through_dual`.
    """
    return exact_result(
        Methods(nested).enumeration, program, "solve_by_enumeration", time_limit, integer=True
    )


def nearby_integer_point(brick: Program, x: ArrayLike) -> tuple[int, ...]:
    """The integer point nearest to `x` on the least face of the brick's integer hull that holds `x`.

    If that face has dimension k, the distance in the 1-norm is at most k² times the brick's Graver norm
    (Lem. 2.7). The brick must be small enough to list.

    >>> nearby_integer_point(Program([0, 0], [[2, 3]], 12, 12, integer=True), [2.25, 2.5])
    (3, 2)
    """
    exact, point = admitted(brick, True, "nearby_integer_point").for_integers(), rational_vector(x, "x")
    if len(point) != len(exact.cost):
        raise InputError(f"x has {len(point)} entries, but the brick has {len(exact.cost)} columns")
    points = [] if exact.contradictory else integer_points(exact)
    if points is None:
        raise OutOfReach("the brick has too many integer points to list")
    if (nearest := nearest_on_face(points, point)) is None:
        raise InputError("x is not in the brick's integer hull")
    return tuple(map(int, nearest))


def hull_proximity_bound(linking_rows: int, largest_entry: int, graver_norm: int) -> int:
    """Thm 2.5: an optimal vertex of the hull relaxation is this near an integer optimum, in the 1-norm.

    >>> hull_proximity_bound(1, 1, 2)
    32
    """
    rows = whole_number(linking_rows, "linking_rows", 0)
    entry, norm = whole_number(largest_entry, "largest_entry", 1), whole_number(graver_norm, "graver_norm", 1)
    return hull_distance_bound(rows, entry, norm, rows)


def column_proximity_bound(matrix: ArrayLike) -> int:
    """Lem. 3.12: each optimum of the relaxation is this near an integer optimum, in the maximum norm.

    >>> column_proximity_bound([[2, 3]])
    216
    """
    rows = integer_rows(matrix, "matrix")
    width = len(rows[0]) if rows else 1
    return int((width * max([1, *(abs(entry) for row in rows for entry in row)])) ** (width + 1))


def far_relaxation(bricks: int) -> Program:
    """Lem. 2.4's program, for an odd number of bricks: its relaxation is far from its integer optimum.

    The costs are those for ε = 1/10, times 10.

    >>> solve_parametric(far_relaxation(5)).x[-1], solve_by_proximity(far_relaxation(5)).x[-1]
    (Fraction(0, 1), Fraction(4, 1))
    """
    n = whole_number(bricks, "bricks", 3)
    if n % 2 == 0:
        raise InputError(f"bricks must be odd, not {n}")
    linking = np.append(np.ones(2 * n - 2), [-1, -1])[None]
    matrix = sparse.vstack([sparse.csr_array(linking), sparse.kron(sparse.eye_array(n), np.array([[2, 3]]))])
    target = [3 * (n - 1) // 2 - 3 * n, *[3] * (n - 1), 6 * n]
    return Program([21, 29] * n, sparse.csr_array(matrix), target, target, integer=True, maximize=True)

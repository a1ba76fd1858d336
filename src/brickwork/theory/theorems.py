"""The solvers and bounds of chapters 2 and 3, as functions of a `Program`."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from brickwork.model.arguments import whole_number
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.theory.exact.limit import refused_after
from brickwork.theory.exact.rationals import distance, fraction, integer_rows, rational_vector
from brickwork.theory.exact.results import ExactResult
from brickwork.theory.exact.towers import Tower, printable, printable_power
from brickwork.theory.exact.trace import Listener, told_to
from brickwork.theory.multistage.measurement import proximity_of
from brickwork.theory.multistage.recursion import Recursion
from brickwork.theory.proximity.bounds import hull_distance_bound, nearest_on_face
from brickwork.theory.proximity.boxes import integer_points
from brickwork.theory.proximity.descent import descended
from brickwork.theory.running import Method, Methods, admitted, exact_result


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
    program: Program,
    *,
    nested: bool = False,
    radius: int | Fraction | Tower | None = None,
    prune: bool = True,
    time_limit: float | None = None,
) -> ExactResult:
    """An integer optimum, by recursion over an elimination forest of the columns (Thm 3.5, 3.6).

    By default this is a branch-and-bound on the simplex method. With a `radius`, or without `prune`, it is
    the recursion as printed: relax by Lem. 3.3 or 3.4, try each value of the first column within the radius
    of the relaxation's, and solve the blocks that are left in parallel.

    Parameters
    ----------
    program
        All its columns are integer.
    nested
        In the branch-and-bound, relax by `solve_through_dual`. In the recursion, pass `nested` on to it.
    radius
        How far from the relaxation's value a column is tried. The default is a radius that is proved.
    prune
        Whether to skip values whose relaxation cannot beat the best solution so far.
    time_limit
        Seconds, after which the status is `time_limit`.

    Returns
    -------
    ExactResult
        `optimal` and `infeasible` are proved: each value outside the radius is outside the column's bounds
        or a proved radius, or has a relaxation that is no better. Otherwise the status is `approximate`,
        with the best solution within the radius if there is one, and a proved `bound` unless the relaxation
        is unbounded.

    Notes
    -----
    For t rows and a forest of depth d, the recursion takes (2 radius + 1)^d log^O(2^d) t rounds, and about t
    times as many operations.

    Examples
    --------
    >>> cover = Program([5, 8], [[3, 5]], row_lower=11, integer=True)
    >>> for radius in (0, 2):
    ...     result = solve_by_enumeration(cover, radius=radius, prune=False)
    ...     print(result.status, result.objective, result.bound)
    approximate None 18
    optimal 18 18
    """
    if not isinstance(prune, bool | np.bool_):
        raise InputError(f"prune must be True or False, not {prune!r}")
    method: Method = Methods(nested).enumeration
    if radius is not None or not prune:
        # No run gets as far as a tower, so that is as good as the proved radius.
        finite = None if radius is None or isinstance(radius, Tower) else distance(radius, "radius")
        method = Recursion(finite, bool(prune), nested).solve
    return exact_result(method, program, "solve_by_enumeration", time_limit, integer=True)


def nearby_integer_point(
    brick: Program,
    x: ArrayLike,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    trace: Listener | None = None,
) -> tuple[int, ...]:
    """An integer point near `x`, on the least face of the brick's integer hull that holds `x` (Lem. 2.7).

    If that face has dimension k, the distance in the 1-norm is at most k² times the Graver norm of the brick,
    where each inequality has a slack column.

    Parameters
    ----------
    brick
        All its columns are integer. Its cost is ignored.
    x
        A point of the integer hull.
    method
        `"descent"` follows the proof: it rounds down along k Graver elements, and if that leaves the face,
        goes on from the smaller face where it left. `"auto"` returns the nearest point of the face if the
        brick's points are few enough to list, and descends otherwise.
    time_limit
        Seconds, after which `InputError` is raised.
    trace
        A function that is called with each `Step` of the descent, such as `print`.

    Notes
    -----
    The descent takes one Graver basis, and a linear program over the hull for each of at most k faces.

    Examples
    --------
    >>> line = Program([0, 0], [[2, 3]], 12, 12, integer=True)
    >>> nearby_integer_point(line, [2.25, 2.5])
    (3, 2)
    >>> nearby_integer_point(line, [2.25, 2.5], method="descent") in [(0, 4), (3, 2)]
    True
    """
    if method not in ("auto", "descent"):
        raise InputError(f"method must be 'auto' or 'descent', not {method!r}")
    with refused_after(time_limit, "a nearby point"), told_to(trace):
        exact, point = admitted(brick, True, "nearby_integer_point").for_integers(), rational_vector(x, "x")
        if len(point) != len(exact.cost):
            raise InputError(f"x has {len(point)} entries, but the brick has {len(exact.cost)} columns")
        points = [] if exact.contradictory else integer_points(exact) if method == "auto" else None
        near = descended(exact, point) if points is None else nearest_on_face(points, point)
    if near is None:
        raise InputError("x is not in the brick's integer hull")
    return tuple(map(int, near))


def measured_proximity(program: Program, *, time_limit: float | None = None) -> Fraction:
    """The proximity of a small program in the sense of Def. 3.9, exactly.

    This is the least d such that between any fractional solution x and any integer solution, there is an
    integer solution within d of x in the maximum norm. For every cost, each optimum of the relaxation is then
    within d of an integer optimum (Lem. 3.10). It is 0 if there is no integer solution.

    Parameters
    ----------
    program
        All its columns are integer, and its points are few enough to list. Its cost is ignored. As in the
        text, each inequality has a slack column, which counts.
    time_limit
        Seconds, after which `InputError` is raised.

    Notes
    -----
    It takes one Graver basis, and a search over linear programs for each integer point and each column.

    Examples
    --------
    >>> measured_proximity(Program([0, 0], [[2, 3]], 12, 12, integer=True))
    Fraction(3, 1)
    """
    with refused_after(time_limit, "the proximity"):
        return fraction(proximity_of(admitted(program, True, "measured_proximity")))


def hull_proximity_bound(linking_rows: int, largest_entry: int, graver_norm: int) -> int:
    """Thm 2.5: an optimal vertex of the hull relaxation is this near an integer optimum, in the 1-norm.

    >>> hull_proximity_bound(1, 1, 2)
    32
    """
    rows = whole_number(linking_rows, "linking_rows", 0)
    entry, norm = whole_number(largest_entry, "largest_entry", 1), whole_number(graver_norm, "graver_norm", 1)
    bound = hull_distance_bound(rows, entry, norm, rows)
    return printable(bound, f"<an integer of {bound.bit_length()} bits>")


def column_proximity_bound(matrix: ArrayLike) -> int:
    """Lem. 3.12: each optimum of the relaxation is this near an integer optimum, in the maximum norm.

    >>> column_proximity_bound([[2, 3]])
    216
    """
    rows = integer_rows(matrix, "matrix")
    width = len(rows[0]) if rows else 1
    return printable_power(width * max([1, *(abs(entry) for row in rows for entry in row)]), width + 1)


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

"""Sums of short vectors: Steinitz's ordering (Thm 1.2), and Klein's common sum (Thm 3.7)."""

from collections import Counter
from collections.abc import Iterable
from operator import add

from gmpy2 import mpq
from numpy.typing import ArrayLike

from brickwork.model.errors import InputError
from brickwork.theory.exact.limit import heed_limit, refused_after
from brickwork.theory.exact.program import ONLY_ZERO, Exact, Range, Row
from brickwork.theory.exact.rationals import ONE, ZERO, Vector, integer_rows, rational_rows
from brickwork.theory.exact.results import OutOfReach
from brickwork.theory.exact.trace import Listener, told_to
from brickwork.theory.exact.vertex import to_vertex
from brickwork.theory.lattice.cones import Point, sum_on_a_ray

# The sums that are kept for one multiset: a few hundred megabytes.
MOST_SUMS = 500_000


def steinitz_order(vectors: ArrayLike, *, time_limit: float | None = None) -> list[int]:
    """Order r-dimensional vectors that add up to 0 so that no partial sum is longer than r times the longest.

    This holds in every norm at once. It is Grinberg and Sevast'yanov's construction, in O(n²) steps.
    Raises `InputError` after `time_limit` seconds.

    >>> steinitz_order([[1], [1], [-1], [-1]])
    [2, 0, 3, 1]
    """
    points = rational_rows(vectors, "vectors")
    if any(sum(coordinate) for coordinate in zip(*points, strict=True)):
        raise InputError("the vectors must add up to 0")
    with refused_after(time_limit, "the order"):
        return _steinitz_order(points)


def _steinitz_order(points: list[Vector]) -> list[int]:
    dimension = len(points[0]) if points else 0
    left, last = list(range(len(points))), list[int]()
    # The k vectors that are left have weights in [0, 1] that add up to k - r and make them cancel.
    weights = [mpq(len(left) - dimension, len(left)) for _ in left]
    while len(left) > dimension:
        shrink = mpq(len(left) - dimension - 1, len(left) - dimension)
        sums = [{k: points[i][j] for k, i in enumerate(left) if points[i][j]} for j in range(dimension)]
        sums.append(dict.fromkeys(range(len(left)), ONE))
        rows = [Row(entries, ONLY_ZERO, level) for level, entries in enumerate(sums)]
        polytope = Exact([ZERO] * len(left), [Range(ZERO, ONE)] * len(left), rows)
        weights = list(to_vertex(polytope, [weight * shrink for weight in weights]))
        # A vertex has at most r + 1 fractional weights, and they fall short of k by r + 1: one is 0.
        unused = weights.index(ZERO)
        del weights[unused]
        last.append(left.pop(unused))
    return left + last[::-1]


def common_sum(
    multisets: Iterable[ArrayLike],
    *,
    method: str = "auto",
    time_limit: float | None = None,
    trace: Listener | None = None,
) -> tuple[Point, list[list[int]]] | None:
    """Nonempty sub-multisets of integer vectors, one of each multiset, that all have the same sum (Thm 3.7).

    Parameters
    ----------
    multisets
        For each, a row for each vector.
    method
        `"cones"` follows the proof, and succeeds whenever the totals are as long and as nearly equal as
        `common_sum_bound` asks. `"auto"` searches tables of subset sums, for an answer whose largest
        sub-multiset is as small as it can be, and turns to the cones if a table has over 500,000 sums.
    time_limit
        Seconds, after which `InputError` is raised.
    trace
        A function that is called with each `Step` of the proof, such as `print`.

    Returns
    -------
    The sum and the positions in each multiset, or `None`, which proves that there is no common sum.

    Raises
    ------
    InputError
        If the cones give no answer, which does not prove that there is none.

    Notes
    -----
    The cones take one linear program in d rows for each distinct vector of each multiset, and d more.

    Examples
    --------
    >>> common_sum([[[2], [2], [2], [2], [2], [2]], [[3], [3], [3], [3]]], method="cones")
    ((6,), [[0, 1, 2], [0, 1]])
    """
    if method not in ("auto", "cones"):
        raise InputError(f"method must be 'auto' or 'cones', not {method!r}")
    if not isinstance(multisets, Iterable):
        raise InputError(f"multisets must be a sequence of arrays, not {multisets!r}")
    given = [integer_rows(multiset, "each multiset") for multiset in multisets]
    if len({len(vector) for multiset in given for vector in multiset}) != 1:
        raise InputError("the multisets must hold vectors, all of one dimension")
    with refused_after(time_limit, "a common sum"), told_to(trace):
        cause = "the totals are too short, or too far apart, for the cones of Theorem 3.7"
        if method == "auto":
            try:
                return _smallest_common_sum(given)
            except OutOfReach as overflow:
                cause = f"{overflow}, and {cause}"
        if (found := sum_on_a_ray(given)) is None:
            raise OutOfReach(f"a common sum is out of reach: {cause}")
        return found


def _smallest_common_sum(given: list[list[Point]]) -> tuple[Point, list[list[int]]] | None:
    for limit in (2**k for k in range(max(map(len, given)).bit_length() + 1)):
        tables = [_sums(multiset, limit) for multiset in given]
        if shared := set(tables[0]).intersection(*tables[1:]):
            total = min(
                shared, key=lambda s: (max(len(table[s]) for table in tables), max(map(abs, s), default=0), s)
            )
            return total, [list(table[total]) for table in tables]
    return None


def _sums(multiset: list[Point], limit: int) -> dict[Point, tuple[int, ...]]:
    """Each sum of 1 to `limit` vectors, with the fewest positions that give it."""
    table: dict[Point, tuple[int, ...]] = {}
    seen = Counter[Point]()
    for position, vector in enumerate(multiset):
        seen[vector] += 1
        if seen[vector] > limit:
            continue
        heed_limit()
        longer = [(tuple(map(add, s, vector)), used) for s, used in table.items() if len(used) < limit]
        for total, used in [(vector, ()), *longer]:
            if total not in table or len(used) + 1 < len(table[total]):
                table[total] = (*used, position)
        if len(table) > MOST_SUMS:
            raise OutOfReach(f"one multiset has over {MOST_SUMS:,} sums")
    return table

"""The clique cover number and the fractional independence number (Cor. 5.4 to 5.6)."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

from brickwork.model.arrays import Ints
from brickwork.model.errors import InputError
from brickwork.model.shapes import checked_shapes
from brickwork.theory.exact.limit import heed_limit, refused_after
from brickwork.theory.geometry.triangle_free.triples import require_triangle_free

# This many pairs, in both directions and as a sparse matrix, take about two gigabytes.
MOST_PAIRS = 2 * 10**7
# Edmonds's algorithm scans the edges once for each vertex. In NetworkX this many steps take minutes.
MOST_MATCHING_STEPS = 10**9


def clique_cover_number(segments: ArrayLike, *, time_limit: float | None = None) -> int:
    """The fewest points that hit all segments, when no three of them share a point.

    Parameters
    ----------
    segments
        A row of `xmin, ymin, xmax, ymax` for each closed, axis-parallel segment.
    time_limit
        Seconds, after which `InputError` is raised.

    Notes
    -----
    Exact: cliques are edges and single vertices, so it is n less a maximum matching, found by Edmonds's
    algorithm in O(n³) time. It is below twice the independence number (Cor. 5.4), and can come
    arbitrarily close to that (Cor. 5.5).

    Examples
    --------
    >>> clique_cover_number([[0, 1, 2, 1], [1, 0, 1, 2], [5, 0, 6, 0]])
    2
    """
    with refused_after(time_limit, "the clique cover number"):
        count, pairs = intersection_graph(segments)
        require_small_components(count, pairs)
        return count - _matching_size(pairs)


def _matching_size(pairs: Ints) -> int:
    import networkx

    class Stoppable(networkx.Graph):  # type: ignore[type-arg]
        def neighbors(self, n: int) -> Iterator[int]:
            heed_limit()  # the matching routine has no hook, but it asks for neighbours at each step
            return super().neighbors(n)

    graph = Stoppable(map(tuple, pairs.tolist()))
    # The matching routine is quadratic in what it is given, even where nothing is connected.
    components = (graph.subgraph(part).copy() for part in networkx.connected_components(graph))
    return sum(len(networkx.max_weight_matching(part)) for part in components)


def fractional_independence_number(segments: ArrayLike, *, time_limit: float | None = None) -> Fraction:
    """The optimum of the LP relaxation of independent set, when no three segments share a point.

    Parameters
    ----------
    segments
        A row of `xmin, ymin, xmax, ymax` for each closed, axis-parallel segment.
    time_limit
        Seconds, after which `InputError` is raised.

    Notes
    -----
    Exact: it is n less half a maximum matching of the bipartite double cover, in O(n² + m√n) time for m
    intersections. It can come arbitrarily close to twice the independence number (Cor. 5.6).

    Examples
    --------
    >>> five_cycle = [[0, 0, 1, 0], [1, 0, 2, 0], [2, 0, 2, 1], [0, 1, 2, 1], [0, 0, 0, 1]]
    >>> fractional_independence_number(five_cycle)
    Fraction(5, 2)
    """
    with refused_after(time_limit, "the fractional independence number"):
        count, pairs = intersection_graph(segments)
    ends = (pairs.ravel(), pairs[:, ::-1].ravel())
    double_cover = sparse.csr_array((np.ones(pairs.size), ends), shape=(count, count))
    return count - Fraction(int((maximum_bipartite_matching(double_cover) >= 0).sum()), 2)


def require_small_components(count: int, pairs: Ints) -> None:
    graph = sparse.coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    parts, part = connected_components(graph.tocsr(), directed=False)
    vertices, edges = np.bincount(part), np.bincount(part[pairs[:, 0]], minlength=parts)
    if (vertices * edges).sum() > MOST_MATCHING_STEPS:
        worst = np.argmax(vertices * edges)
        raise InputError(
            f"the clique cover number is out of reach: {vertices[worst]} segments hang together "
            f"by {edges[worst]} intersections; fractional_independence_number gives a lower bound"
        )


def intersection_graph(segments: ArrayLike) -> tuple[int, Ints]:
    """The number of segments and the pairs that meet, with segments numbered from left to right."""
    shapes = checked_shapes(segments)
    require_triangle_free(shapes, heed_limit)
    xmin, ymin, xmax, ymax = shapes.boxes[np.argsort(shapes.boxes[:, 0])].T
    pairs, total = [np.zeros((0, 2), np.int64)], 0
    for first, end in enumerate(np.searchsorted(xmin, xmax, side="right")):
        heed_limit()
        near = slice(first + 1, end)
        met = first + 1 + np.flatnonzero((ymin[near] <= ymax[first]) & (ymin[first] <= ymax[near]))
        if (total := total + len(met)) > MOST_PAIRS:
            raise InputError(f"the segments are out of reach: more than {MOST_PAIRS:,} pairs of them meet")
        pairs.append(np.column_stack([np.full(len(met), first), met]))
    return len(shapes), np.concatenate(pairs)

"""The published algorithms as methods of `pack`."""

import heapq
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from brickwork._kernels import Stopped
from brickwork.model.arguments import exact_epsilon
from brickwork.model.arrays import Floats, Ints
from brickwork.model.errors import InputError
from brickwork.model.shapes import Shapes
from brickwork.search.state import Search
from brickwork.theory.geometry.arguments import require_no_groups, require_segments
from brickwork.theory.geometry.best import Best
from brickwork.theory.geometry.rectangles.scheme import approximate_rectangles
from brickwork.theory.geometry.segments.scheme import approximate_segments, solve_segments
from brickwork.theory.geometry.shape import exact_shapes
from brickwork.theory.geometry.triangle_free.favourable import favourable
from brickwork.theory.geometry.triangle_free.scheme import largest_construction
from brickwork.theory.geometry.triangle_free.triples import require_triangle_free


@dataclass(frozen=True, eq=False)
class Answer:
    """The chosen rows, a proved upper bound on the optimum, and how often each step of the algorithm ran."""

    chosen: Ints
    bound: float
    exact: bool = False
    note: str = ""
    steps: Counter[str] = field(default_factory=Counter)
    stopped: bool = False  # before the guarantee was reached


def pack_as_published(shapes: Shapes, method: str, epsilon: float | None, search: Search) -> Answer:
    """Run `rectangles`, `segments` or `triangle-free`, and offer each better choice to the search."""

    def announce(rows: list[int]) -> None:
        def indicator() -> Floats:
            return np.bincount(rows, minlength=len(shapes)).astype(float)

        value = -math.fsum(shapes.weight[rows].tolist())
        if shapes.exact_weight:  # each choice is heavier than the last, even where floats cannot show it
            value = min(value, math.nextafter(search.best, -math.inf))
        search.offer(value, indicator)

    require_no_groups(shapes, method)
    if method == "triangle-free":
        return run_chapter_5(shapes, search.check)
    return run_chapter_4(shapes, method, epsilon, search.check, announce)


def run_chapter_4(
    shapes: Shapes,
    method: str,
    epsilon: float | Fraction | None,
    check: Callable[[], None] = lambda: None,
    announce: Callable[[list[int]], None] = lambda rows: None,
) -> Answer:
    """Theorem 4.1 for `rectangles`; for `segments`, Theorem 4.2, or Theorem 4.9 without an epsilon."""
    if method == "segments":
        require_segments(shapes)
    if shapes.max_count is None:
        raise InputError(
            f"method '{method}' needs a maximum count (--max-count, or max_count in Python), "
            "and its cost is exponential in that"
        )
    if method == "rectangles" and epsilon is None:
        raise InputError(
            "method 'rectangles' needs an epsilon (--epsilon, or epsilon in Python): "
            "the share of the optimum that it may lose, such as 0.5"
        )
    loss = Fraction(0) if epsilon is None else exact_epsilon(epsilon)
    k = min(shapes.max_count, int((shapes.weight > 0).sum()))
    if k == 0:
        return Answer(np.zeros(0, np.int64), 0.0, exact=True)
    exact, scale = exact_shapes(shapes, check)
    best = Best(exact, check, announce, shapes)
    bound = Fraction(sum(heapq.nlargest(k, (shape.weight for shape in exact))))
    if method == "segments":
        best.reach.expect(len(exact), k)  # on a fine grid, each segment has a type of its own
    stopped = False
    try:
        if method == "rectangles":
            approximate_rectangles(exact, k, loss, best)
        elif loss:
            approximate_segments(exact, k, loss, best)
        else:
            solve_segments(exact, k, best)
        bound = min(bound, best.weight / (1 - loss))
    except Stopped:
        # The best so far stands, with the k heaviest shapes as its only bound.
        stopped = best.weight < (1 - loss) * bound
    except InputError:
        if best.weight < (1 - loss) * bound:  # else the search is out of reach, but has kept its promise
            raise
    extra = len(best.rows) > k
    note = (
        f"{len(best.rows)} shapes were chosen, more than the maximum count of {k}, as Theorem 4.1 allows. "
        "The bound holds only for choices within that count."
    )
    return Answer(
        np.array(best.rows, np.int64),
        rounded_up(bound / scale),
        exact=bound == best.weight and not extra,
        note=note if extra else "",
        steps=best.steps,
        stopped=stopped,
    )


def run_chapter_5(shapes: Shapes, check: Callable[[], None] = lambda: None) -> Answer:
    """Theorem 5.1, on the segments of positive weight."""
    if shapes.max_count is not None and shapes.max_count < len(shapes):
        raise InputError("method 'triangle-free' cannot keep to a maximum count; use 'segments' or 'auto'")
    require_triangle_free(shapes, check)
    rows = np.flatnonzero(shapes.weight > 0)
    if not len(rows):
        return Answer(rows, 0.0, exact=True)
    segments = favourable(shapes.ranks()[rows].astype(np.int64))
    chosen = rows[largest_construction(segments, check)]
    # Neighbours on a line meet, so a solution has at most one segment of each pair along it.
    weight = shapes.weight[rows[segments.row]]
    bound = math.fsum(np.maximum.reduceat(weight, np.flatnonzero(segments.place % 2 == 0)).tolist())
    note = "Theorem 5.1 counts segments: the weights did not guide the choice."
    return Answer(chosen, bound, note=note if weight.min() < weight.max() else "")


def rounded_up(value: Fraction) -> float:
    nearest = float(value)
    return nearest if nearest >= value else math.nextafter(nearest, math.inf)

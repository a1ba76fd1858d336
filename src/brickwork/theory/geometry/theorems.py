"""The theorems of chapters 4 and 5 as functions on plain arrays."""

from fractions import Fraction

from numpy.typing import ArrayLike

from brickwork._kernels import Stopped
from brickwork.model.arguments import whole_number
from brickwork.model.arrays import Ints
from brickwork.model.shapes import Shapes, checked_shapes
from brickwork.theory.exact.limit import heed_limit, refused_after
from brickwork.theory.exact.trace import Listener, told_to
from brickwork.theory.geometry.methods import Answer, run_chapter_4, run_chapter_5


def disjoint_rectangles(
    boxes: ArrayLike,
    weight: ArrayLike | None = None,
    *,
    k: int,
    epsilon: float | Fraction,
    time_limit: float | None = None,
    trace: Listener | None = None,
) -> Ints:
    """The rows of disjoint rectangles that weigh at least 1 - ε times as much as the best k.

    Parameters
    ----------
    boxes
        A row of `xmin, ymin, xmax, ymax` for each closed rectangle.
    weight
        A number for each rectangle. The default is 1.
    k
        How many rectangles the solution is measured against. It may itself have more.
    epsilon
        The share that may be lost, between 0 and 1.
    time_limit
        Seconds, after which `InputError` is raised.
    trace
        A function that is called with each `Step`, such as `print`.

    Raises
    ------
    InputError
        If an argument cannot be used, or if k is above 6 and there are far too many guesses.

    Notes
    -----
    Theorem 4.1: 2^O(k log(k/ε)) guesses, each a 2-VCSP of treewidth O(1/ε) that is solved as in
    `solve_vcsp`. `brickwork.pack(..., method="rectangles")` returns its best so far at the time limit.

    Examples
    --------
    >>> disjoint_rectangles([[0, 0, 2, 1], [1, 0, 4, 1], [3, 0, 5, 1]], [2, 3, 2], k=2, epsilon=0.1).tolist()
    [0, 2]
    """
    shapes = checked_shapes(boxes, weight, max_count=whole_number(k, "k", least=0))
    with refused_after(time_limit, "the guarantee"), told_to(trace):
        return checked_rows(shapes, run_chapter_4(shapes, "rectangles", epsilon, heed_limit))


def disjoint_segments(
    segments: ArrayLike,
    weight: ArrayLike | None = None,
    *,
    k: int,
    epsilon: float | Fraction | None = None,
    time_limit: float | None = None,
    trace: Listener | None = None,
) -> Ints:
    """The rows of the heaviest set of at most k disjoint segments, or of one within 1 - ε of it.

    Parameters
    ----------
    segments
        A row of `xmin, ymin, xmax, ymax` for each closed, axis-parallel segment or point.
    weight
        A number for each segment. The default is 1.
    k
        The most segments that may be chosen.
    epsilon
        The share that may be lost, between 0 and 1. Without it the answer is optimal.
    time_limit
        Seconds, after which `InputError` is raised.
    trace
        A function that is called with each `Step`, such as `print`.

    Raises
    ------
    InputError
        If an argument cannot be used, or if k is above 6 and there are far too many guesses.

    Notes
    -----
    Theorem 4.9, in time (kW)^O(k²) n^O(1) for W distinct weights; with `epsilon`, Theorem 4.2, in time
    2^O(k² log(k/ε)) n^O(1). `brickwork.pack(..., method="segments")` returns its best so far at the
    time limit.

    Examples
    --------
    >>> disjoint_segments([[0, 1, 4, 1], [1, 0, 1, 2], [3, 0, 3, 2]], [3, 2, 2], k=2).tolist()
    [1, 2]
    """
    shapes = checked_shapes(segments, weight, max_count=whole_number(k, "k", least=0))
    with refused_after(time_limit, "the guarantee"), told_to(trace):
        return checked_rows(shapes, run_chapter_4(shapes, "segments", epsilon, heed_limit))


def triangle_free_independent_set(
    segments: ArrayLike, *, time_limit: float | None = None, trace: Listener | None = None
) -> Ints:
    """The rows of at least n/4 + √n/(4√3) disjoint segments, out of n with no three through a point.

    Parameters
    ----------
    segments
        A row of `xmin, ymin, xmax, ymax` for each closed, axis-parallel segment or point.
    time_limit
        Seconds, after which `InputError` is raised.
    trace
        A function that is called with each `Step`, such as `print`.

    Raises
    ------
    InputError
        If three segments share a point. It names them.

    Notes
    -----
    Theorem 5.1: the largest of the sets of Lemmas 5.7 to 5.9. It makes O(n log n) comparisons, however many
    segments cross.

    Examples
    --------
    >>> triangle_free_independent_set([[0, 1, 4, 1], [1, 0, 1, 2], [3, 0, 3, 2]]).tolist()
    [1, 2]
    """
    shapes = checked_shapes(segments)
    with refused_after(time_limit, "the guarantee"), told_to(trace):
        answer = run_chapter_5(shapes, heed_limit)
        heed_limit()  # a run that was stopped has left constructions out
        return checked_rows(shapes, answer)


def checked_rows(shapes: Shapes, answer: Answer) -> Ints:
    if answer.stopped:
        raise Stopped
    shapes.require_apart(answer.chosen)
    return answer.chosen

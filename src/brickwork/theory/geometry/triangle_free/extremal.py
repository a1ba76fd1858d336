"""The family M_k, which shows that Theorem 5.1 is tight (Thm 5.11)."""

import math

import numpy as np

from brickwork.model.arguments import whole_number
from brickwork.model.arrays import Floats, Ints
from brickwork.model.errors import InputError

UP, DOWN, LEFT, RIGHT = range(4)
# A hundred million segments, in 3 GB.
MOST_BOXES = 5_000


def extremal_segments(k: int) -> Floats:
    """The 4k² segments M_k, of which no three share a point and at most k² + 3k - 2 are disjoint.

    Parameters
    ----------
    k
        The number of k-boxes, from 1 to 5,000.

    Returns
    -------
    Boxes of shape (4k², 4), with whole coordinates. They come k-box by k-box from the bottom left, and down
    each box's diagonal in fours: up, down, left, right.

    Notes
    -----
    Theorem 5.11: the clique cover number and the fractional independence number are both 2k², so their
    ratio to the independence number tends to 2 (Cor. 5.5, 5.6). The cost is O(k²).

    Examples
    --------
    >>> extremal_segments(1).tolist()
    [[1.0, 2.0, 1.0, 3.0], [1.0, 0.0, 1.0, 2.0], [0.0, 1.0, 2.0, 1.0], [2.0, 1.0, 3.0, 1.0]]
    """
    k = _checked(k)
    side = 2 * k * k + 1
    box, step = np.divmod(np.arange(2 * k * k), 2 * k)
    # Meeting points alternate down each box's diagonal: one on a vertical line, one on a horizontal line.
    meeting = np.column_stack([2 * k * box + step + 1, 2 * k * (box + 1) - step])
    segments = np.tile(np.repeat(meeting, 2, axis=0), 2).astype(float)
    segments[UP::4, 3] = segments[RIGHT::4, 2] = side
    segments[DOWN::4, 1] = segments[LEFT::4, 0] = 0
    return segments


def extremal_segments_of_size(n: int) -> Floats:
    """n segments of which no three share a point, and at most n/4 + 3√n are disjoint.

    Parameters
    ----------
    n
        The number of segments, from 0 to 10^8.

    Returns
    -------
    Boxes of shape (n, 4): the first n of `extremal_segments(k)`, for the least k that has as many.

    Notes
    -----
    Theorem 5.2 with c₂ = 3, which the text proves only for n = 4k². Leaving segments out adds no disjoint
    ones, and k < √n/2 + 1 gives k² + 3k - 2 < n/4 + 2.5√n + 2. That is within the bound from n = 16 on, and
    below that n itself is. The cost is O(n).

    Examples
    --------
    >>> extremal_segments_of_size(10).shape
    (10, 4)
    """
    if (n := whole_number(n, "n", least=0)) > 4 * MOST_BOXES**2:
        raise InputError(f"n is {n}, over the limit of {4 * MOST_BOXES**2:,}")
    return extremal_segments(math.isqrt(max(n - 1, 0) // 4) + 1)[:n]


def extremal_independent_set(k: int) -> Ints:
    """The rows of k² + 3k - 2 disjoint segments of `extremal_segments(k)`, which is the most possible.

    Parameters
    ----------
    k
        The number of k-boxes, from 1 to 5,000.

    Notes
    -----
    The set in the proof of Theorem 5.11: the left and up segments of the first box, the right and down
    segments of the second, and the right segments and topmost up segment of each other. The cost is O(k²).

    Examples
    --------
    >>> len(extremal_independent_set(3))
    16
    """
    k = _checked(k)
    chosen = np.zeros((k, k, 4), dtype=bool)
    chosen[0, :, LEFT] = chosen[0, :, UP] = True
    chosen[1:, :, RIGHT] = chosen[1:2, :, DOWN] = chosen[2:, 0, UP] = True
    return np.flatnonzero(chosen)


def _checked(k: int) -> int:
    if (k := whole_number(k, "k", least=1)) > MOST_BOXES:
        raise InputError(f"k is {k}, over the limit of {MOST_BOXES:,}")
    return k

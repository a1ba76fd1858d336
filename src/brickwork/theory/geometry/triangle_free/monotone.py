"""The Erdős-Szekeres theorem (Thm 5.10)."""

from bisect import bisect_right

import numpy as np

from brickwork.model.arrays import Ints


def longest_descent(x: Ints, y: Ints) -> Ints:
    """The numbers of a longest sequence of the points along which x never falls and y never rises.

    Of n distinct points, this or the same for their mirror image has at least √n.
    """
    order = np.lexsort((-y, x))
    depths: list[int] = []  # the least -y at which a sequence of each length ends
    ends = [-1]
    previous = []
    for point, depth in enumerate((-y[order]).tolist()):
        length = bisect_right(depths, depth)
        previous.append(ends[length])
        depths[length : length + 1] = [depth]
        ends[length + 1 : length + 2] = [point]
    sequence = []
    point = ends[-1]
    while point >= 0:
        sequence.append(point)
        point = previous[point]
    return order[sequence[::-1]]

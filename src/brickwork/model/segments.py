"""Operations on arrays that are cut into consecutive segments."""

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints


def starts_of(sizes: Ints) -> Ints:
    """Where each segment starts, and where the last one ends."""
    starts = np.zeros(len(sizes) + 1, np.int32)
    np.cumsum(sizes, out=starts[1:])
    return starts


def owners(starts: Ints) -> Ints:
    """The segment of each position, from the first start on."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def positions(first: Ints, sizes: Ints) -> Ints:
    """The ranges from each of `first` with these sizes, end to end."""
    starts = starts_of(sizes)
    return np.repeat(first - starts[:-1], sizes) + np.arange(starts[-1])


def heads(*keys: Ints | Floats) -> Flags:
    """Where a new run of equal keys begins."""
    first = np.zeros(len(keys[0]), bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first


def smallest(values: Floats, most: int) -> Ints:
    """The positions of the `most` smallest values, in ascending position. Ties go to the earlier."""
    if most >= len(values):
        return np.arange(len(values))
    limit = np.partition(values, most)[most]
    below = np.flatnonzero(values < limit)
    return np.sort(np.concatenate([below, np.flatnonzero(values == limit)[: most - len(below)]]))

"""Junker's QuickXplain: a conflict of k among n constraints, in about 2 k log(n / k) tests."""

from collections.abc import Callable

import numpy as np

from brickwork.model.arrays import Ints


def needed(candidates: Ints, conflict: Callable[[Ints], bool], expired: Callable[[], bool]) -> Ints:
    """Some of `candidates` that conflict, given that all of them do and that it takes at least one.

    A test without a proof may say no, which only keeps more of them. So does running out of time.
    """

    def joining(kept: Ints, others: Ints) -> Ints:
        if len(others) <= 1 or expired():
            return others
        first, second = np.array_split(others, 2)
        if conflict(with_first := np.concatenate([kept, first])):
            return joining(kept, first)
        second = joining(with_first, second)
        if conflict(with_second := np.concatenate([kept, second])):
            return second
        return np.concatenate([joining(with_second, first), second])

    return joining(candidates[:0], candidates)

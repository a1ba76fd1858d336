"""An independent set of n/4 + √n/(4√3) segments (Thm 5.1)."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from brickwork._kernels import Stopped
from brickwork.model.arrays import Ints
from brickwork.theory.exact.trace import record
from brickwork.theory.geometry.triangle_free.constructions import by_cut, by_longest_line, by_odd_lines
from brickwork.theory.geometry.triangle_free.favourable import Favourable


def largest_construction(segments: Favourable, check: Callable[[], None]) -> Ints:
    """The rows of the largest of the three sets: many odd lines, many even segments, or else a long line.

    A run that is stopped after the first set returns the largest so far.
    """
    sets = [segments.row[by_odd_lines(segments)]]
    with suppress(Stopped):
        for construction in (by_longest_line, by_cut):
            check()
            sets.append(segments.row[construction(segments)])
    for lemma, rows in zip(("5.7", "5.8", "5.9"), sets, strict=False):
        record("independent set", lemma=lemma, size=len(rows))
    return np.sort(max(sets, key=len))

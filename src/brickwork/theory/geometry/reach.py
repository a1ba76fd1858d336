"""Giving up early on guesses that are far too many."""

import math
from time import thread_time

from brickwork.model.errors import InputError

# Up to this k, pruning by weight often ends the search however many sets there are, so it runs on.
ALWAYS_TRIED = 6
# Beyond it, this many sets would take days to list.
MOST_SETS = 10**11
# Pruning can end such a search too, so it gets this much processor time: short enough to wait for.
TRIAL_SECONDS = 2.0
# Sets of more types get no trial. Each type of a set is one level of recursion.
LARGEST_TRIED = 100


class Reach:
    """Refuses a search whose worst case is hopeless, unless it ends within a short trial."""

    def __init__(self) -> None:
        self._refusal = ""
        self._trial_ends = math.inf

    def expect(self, kinds: int, k: int) -> None:
        """Take note that up to `k` out of `kinds` combinatorial types are about to be guessed."""
        size = min(k, kinds)
        hopeless = size > LARGEST_TRIED or sum(math.comb(kinds, i) for i in range(size + 1)) > MOST_SETS
        if k <= ALWAYS_TRIED or not hopeless:
            return
        self._refusal = (
            f"this input is out of reach of the published algorithm: it would guess up to {k} of as many as "
            f"{kinds} combinatorial types, in more than {MOST_SETS:.0e} ways; "
            f"lower the maximum count to {ALWAYS_TRIED} or use the method 'auto'"
        )
        if size > LARGEST_TRIED:
            raise InputError(self._refusal)
        self._trial_ends = min(self._trial_ends, thread_time() + TRIAL_SECONDS)

    def check(self) -> None:
        if self._refusal and thread_time() >= self._trial_ends:
            raise InputError(self._refusal)

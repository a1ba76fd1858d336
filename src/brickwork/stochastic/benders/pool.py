"""The cuts that wait outside the master until its point violates them."""

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.stochastic.cuts import FEASIBILITY_CUT, Cuts


class CutPool:
    """Beyond `most_entries`, it forgets the oldest optimality cuts."""

    def __init__(self, nothing: Cuts, most_entries: float) -> None:
        self._nothing, self._most_entries = nothing, most_entries
        self._parts: list[Cuts] = []  # old and long ones first, so that adding to them copies little

    def add(self, cuts: Cuts) -> None:
        parts = self._parts
        parts.append(cuts)
        while len(parts) > 1 and len(parts[-2]) <= 4 * len(parts[-1]):
            merged = Cuts.joined([parts[-2], parts.pop()])
            merged = merged[np.isfinite(merged.constant)]
            later = merged.slope.nnz - merged.slope.indptr[1:]
            parts[-1] = merged[(later <= max(self._most_entries, cuts.slope.nnz)) | (merged.group < 0)]

    def take(self, point: Floats, estimates: Floats, tolerance: float, row_tolerance: float) -> Cuts:
        """Each group's cut that exceeds its estimate most at `point`, and all violated feasibility cuts."""
        if not self._parts:
            return self._nothing
        group = np.concatenate([part.group for part in self._parts])
        values = np.concatenate([part.at(point) for part in self._parts])
        violated = np.flatnonzero(values > np.append(estimates + tolerance, row_tolerance)[group])
        if not len(violated):
            return self._nothing
        ranked = violated[np.argsort(-values[violated])]
        chosen = np.zeros(len(group), bool)
        chosen[ranked[np.unique(group[ranked], return_index=True)[1]]] = True
        chosen[ranked[group[ranked] == FEASIBILITY_CUT][: len(estimates)]] = True
        taken = [self._nothing]
        for part, own in zip(
            self._parts, np.split(chosen, np.cumsum(list(map(len, self._parts)))[:-1]), strict=True
        ):
            if own.any():
                taken.append(part[np.flatnonzero(own)])
                part.constant[own] = -np.inf
        return Cuts.joined(taken)

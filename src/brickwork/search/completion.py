"""Completes a partial start: its values are fixed, and the program that is left is solved."""

from collections.abc import Callable

import numpy as np

from brickwork.model.arrays import Flags, Floats
from brickwork.model.checker import check
from brickwork.model.derived import without_cost, without_gaps
from brickwork.model.fixing import Fixing
from brickwork.model.tolerances import FEASIBILITY
from brickwork.search.start import Start
from brickwork.search.state import Search

# A start need only be good. The search proper does the rest, with nothing fixed.
COMPLETION_GAP = 1e-2


def complete(start: Start, search: Search, solve: Callable[[Search], None]) -> None:
    """Offer `search` a solution with the start's values, or raise its bound to `inf` if there is none."""
    program, hull = search.program, without_gaps(search.program)
    given = ~np.isnan(start.values)
    nearest = np.where(program.integer, np.rint(start.values), start.values).clip(hull.lower, hull.upper)
    sound = np.abs(nearest - np.where(np.isinf(start.values), np.nan, start.values)) <= FEASIBILITY
    choices = [given] if (sound == given).all() and not given.all() else []
    # The continuous values of a hint are often those of an earlier model, while its decisions still hold.
    decisions = sound & program.integer
    if start.is_hint and decisions.any() and (decisions != given).any():
        choices.append(decisions)
    if all(_refuted(search, fixed, nearest, solve) for fixed in choices):
        search.raise_bound(np.inf)


def _refuted(search: Search, fixed: Flags, values: Floats, solve: Callable[[Search], None]) -> bool:
    rest = Fixing(np.flatnonzero(fixed), values[fixed]).applied_to(search.program)
    for program in (rest, without_cost(rest)):
        inner = search.beside(program)
        inner.gap = COMPLETION_GAP
        solve(inner)
        if inner.best > -np.inf:
            break
    if (x := inner.solution()) is not None and (verdict := check(search.program, x)).accepted:
        search.offer(verdict.objective, lambda: x)
    return inner.bound == np.inf

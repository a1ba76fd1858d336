"""Searches below ever higher cutoffs: the nearer the cutoff is to the bound, the more columns it fixes."""

import math
from collections.abc import Iterator
from itertools import count

from brickwork.nfold.branching.relaxation import Relaxation, State
from brickwork.nfold.branching.tree import Tree
from brickwork.search.pseudocosts import PseudoCosts
from brickwork.search.state import Search

# Each search should take this many times the work of the last.
WORK_GROWTH = 5
# The first cutoff lies this share of the way from the bound to the incumbent, or to a guess at 5% above.
FIRST_SHARE, GUESSED_GAP = 1 / 8, 0.05
# After this many searches without any solution, there may be none, and the cutoff is dropped.
BLIND_SEARCHES = 5


def deepen(relaxation: Relaxation[State], search: Search, root: State) -> Iterator[None]:
    """Pauses after each step. Ends when the search is done, or when a node cannot be split."""
    pseudocosts, nodes = PseudoCosts(relaxation.columns), 0
    rise = FIRST_SHARE * min(search.best - search.bound, GUESSED_GAP * abs(search.bound) or 1)
    last_work, floor = 0.0, -math.inf
    for searches in count():
        # Among huge values, rounding can swallow all that a cutoff adds to the bound.
        hopeless = search.bound <= floor or (search.best == math.inf and searches >= BLIND_SEARCHES)
        began, floor = relaxation.work, search.bound
        cutoff = math.inf if hopeless else _cutoff(search, rise)
        tree = Tree(relaxation, search, root, cutoff, pseudocosts)
        yield from _steps(tree, nodes)
        if search.done or tree.bound < tree.cutoff or cutoff == math.inf:
            return
        nodes, work = nodes + tree.nodes, relaxation.work - began
        # The work grows about exponentially with the cutoff.
        growth = math.log(work / last_work) if 0 < last_work < work else 0.0
        rise = max(search.bound - floor, rise / 2) * min(
            max(math.log(WORK_GROWTH) / max(growth, 1e-9), 1 / 2), 2
        )
        last_work = work


def _cutoff(search: Search, rise: float) -> float:
    cutoff = search.bound + max(rise, search.step, search.tolerance(search.bound))
    if search.target < cutoff + rise / 2:
        return math.inf
    return search.attainable(cutoff - search.step / 2) - search.step * (1 - 1e-3)


def dive_and_backtrack(relaxation: Relaxation[State], search: Search, root: State) -> Iterator[None]:
    """One tree without pseudocosts. Among nodes of equal bound, it is a limited discrepancy search."""
    return _steps(Tree(relaxation, search, root), 0)


def _steps(tree: Tree[State], earlier_nodes: int) -> Iterator[None]:
    search = tree.search
    while len(tree.queue) and not search.done:
        tree.step()
        search.raise_bound(tree.bound)
        search.log.counts(lambda: f"{earlier_nodes + tree.nodes:,} nodes, {tree.relaxation.counts}")
        yield
    search.raise_bound(tree.bound)

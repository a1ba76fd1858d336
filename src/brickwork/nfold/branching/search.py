"""Shares the work between the tree and the heuristics."""

import math
from collections.abc import Iterator
from dataclasses import replace

from brickwork.model.arrays import Floats
from brickwork.nfold.branching.deepening import deepen, dive_and_backtrack
from brickwork.nfold.branching.knapsack_nodes import KnapsackNodes
from brickwork.nfold.branching.knapsacks import Knapsacks
from brickwork.nfold.branching.listing import SOLVING_WORK
from brickwork.nfold.branching.master_nodes import MasterNodes
from brickwork.nfold.branching.node import Blocks, Node, Subproblems
from brickwork.nfold.branching.relaxation import Relaxation, State
from brickwork.nfold.branching.resolving import Resolving
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.formulation.identical import IdenticalBricks
from brickwork.search.state import Search

# Tests turn this off.
HEURISTICS = True
# Heuristics get the work of the tree for this much after each better solution, in seconds and as a share of
# all work so far. Otherwise they get a small share.
EAGER_WORK, EAGER_SHARE, IDLE_SHARE = 0.1, 0.3, 0.1


def branch_on_knapsacks(knapsacks: Knapsacks, formulation: Formulation, search: Search) -> None:
    relaxation = KnapsackNodes(knapsacks, formulation, search)
    search.phase("Lagrangian dual")
    for number, root in enumerate(relaxation.ascend()):
        search.raise_bound(min(root.bound if root else math.inf, search.target))
        if not root or search.done:
            return
        search.prices = formulation.linking.by_row(root.state.prices / formulation.linking.scale)
        if HEURISTICS and number == 0:
            next(Resolving(relaxation, root).run())
    assert root
    search.phase("branch-and-price")
    tree = deepen(relaxation, search, root.state)
    _alternate(tree, Resolving(relaxation, root).run(), relaxation, search)


def _alternate(
    tree: Iterator[None], heuristics: Iterator[float] | None, relaxation: Relaxation[State], search: Search
) -> None:
    credit, eager_until, known = EAGER_WORK, relaxation.work + EAGER_WORK, math.inf
    while not search.done:
        began = relaxation.work
        if HEURISTICS and heuristics and credit > 0:
            credit -= next(heuristics)
        elif next(tree, True):
            return
        else:
            credit += (relaxation.work - began) * (
                1 if began < eager_until or known == math.inf else IDLE_SHARE
            )
        if search.best < known:
            known, eager_until = search.best, (1 + EAGER_SHARE) * relaxation.work + EAGER_WORK


def branch_and_price(
    formulation: Formulation, search: Search, prices: Floats, heuristics: Iterator[float] | None = None
) -> None:
    """`heuristics` yields the work of each of its turns."""
    search.phase("branch-and-price")
    blocks = _blocks(formulation, search)
    relaxation = MasterNodes(blocks, search, prices)
    root = relaxation.solve([Node(prices)], search.target)[0]
    search.raise_bound(min(root.bound if root else math.inf, search.target))
    if not root or search.done:
        return
    if blocks.merged.any():
        tree = _with_listing(dive_and_backtrack(relaxation, search, root.state), relaxation, root.state)
    else:
        tree = _with_listing(deepen(relaxation, search, root.state), relaxation, root.state)
    _alternate(tree, heuristics, relaxation, search)


def _blocks(formulation: Formulation, search: Search) -> Blocks:
    """Identical bricks stay merged if pricing can look past a point that is at its limit."""
    if formulation.identical.mostly:
        blocks = Blocks.of(formulation, search)
        if all(each.lists_near_points or blocks.copies[each.bricks].max() == 1 for each in blocks.pricers):
            return blocks
    return Blocks.of(replace(formulation, identical=IdenticalBricks.apart(len(formulation.bricks))), search)


def _with_listing(tree: Iterator[None], relaxation: MasterNodes, root: Node) -> Iterator[None]:
    """Each time that the work has grown fourfold, the root is listed with four times the effort."""
    search, listing, effort = relaxation.search, relaxation.listing, 4
    began = relaxation.work
    for _ in tree:
        if relaxation.work - began > 2 * max(effort * SOLVING_WORK, began):
            root = replace(root, prices=relaxation.best_prices(root))
            cutoff = min(search.target, search.bound + 1e-3 * search.step) if search.step else search.target
            if listing.closes(Subproblems(relaxation.blocks, root, search), root.prices, cutoff, effort):
                search.raise_bound(min(cutoff, search.target))
            effort *= 4
        yield

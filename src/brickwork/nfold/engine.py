"""The engine for linking rows: price them, then search only the moves that the gap can pay for."""

import math
from functools import partial

import numpy as np

from brickwork.nfold.branching.knapsacks import Knapsacks
from brickwork.nfold.branching.search import branch_and_price, branch_on_knapsacks
from brickwork.nfold.colgen.generation import start_generation
from brickwork.nfold.colgen.master import NoFinitePrices
from brickwork.nfold.colgen.runaway import settle_without_prices
from brickwork.nfold.colgen.softened import MOST_NEWTON_ROWS
from brickwork.nfold.formulation.equal_rows import EqualRows
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.formulation.implied_bounds import ImpliedBounds
from brickwork.nfold.formulation.implied_integers import ImpliedIntegers
from brickwork.nfold.formulation.substitution import Substitution
from brickwork.nfold.heuristics.first_fit import offer_first_fit
from brickwork.nfold.min_max import tries_each_value
from brickwork.nfold.pricing import assignment
from brickwork.nfold.pricing.assignment import Assignment, assign_pricers
from brickwork.nfold.pricing.general import GeneralPricer
from brickwork.nfold.schedule import Root
from brickwork.search.presolved import PresolvedSearch
from brickwork.search.state import Search, Stalled
from brickwork.structure.detection import (
    LINKING,
    STRONG_COLUMNS,
    Decomposition,
    detect,
    flattened,
    stronger_reading,
)

# Totals of totals need a pass for each level.
MOST_SUBSTITUTIONS = 3
# With no more bricks than this for each row, the relaxation splits most of them, and only a tree helps.
FEW_BRICKS_PER_ROW = 2


def solve_nfold(decomposition: Decomposition, search: Search, passes: int = MOST_SUBSTITUTIONS) -> None:
    """Raise the search's bound and improve its solution, until it is done."""
    try:
        substitution = Substitution.of(search.program) if passes else None
        if substitution and (simpler := _carried_over(decomposition, substitution)).kind != "none":
            solve_nfold(simpler, inner := PresolvedSearch(substitution, search), passes - 1)
            if inner.prices:
                search.prices = substitution.restored_prices(inner.prices, decomposition.linking_rows)
        elif implied := ImpliedIntegers.of(search.program):
            _solve_as_given(decomposition, inner := PresolvedSearch(implied, search))
            search.prices = inner.prices
        else:
            _solve_as_given(decomposition, search)
    except MemoryError:
        raise Stalled("the bricks' points do not fit in memory") from None


def _carried_over(decomposition: Decomposition, substitution: Substitution) -> Decomposition:
    """A linking equation makes each row link that it is put into."""
    source, row_blocks = substitution.source, decomposition.row_blocks.copy()
    totals = np.zeros(len(source.cost))
    totals[substitution.columns[row_blocks[substitution.rows] == LINKING]] = 1
    row_blocks[np.asarray(abs(source.matrix) @ totals) > 0] = LINKING
    return detect(substitution.program, row_blocks)


def _solve_as_given(decomposition: Decomposition, search: Search) -> None:
    search.method = search.method or decomposition.kind
    search.phase("listing and pricing the bricks")
    formulation = Formulation.of(search.program, decomposition, search.workers)
    if _branches_on_knapsacks(formulation, search):
        return
    assigned = _assigned(formulation, decomposition, search)
    if _few_kinds(assigned):
        offer_first_fit(assigned.formulation, search)
    if _few_kinds(assigned) and all(pricer.lists_near_points for pricer in assigned.pricers):
        if np.isfinite(search.program.upper - search.program.lower).all():
            _branch_on_copies(assigned.formulation, decomposition, search)
            return
        if bounded := ImpliedBounds.of(search.program, search.workers):
            _solve_as_given(decomposition, inner := PresolvedSearch(bounded, search))
            search.prices = inner.prices
            return
    root = _solved_root(decomposition, assigned, search)
    if root and (stronger := stronger_reading(search.program, decomposition)):
        search.log.note(f"second reading: {stronger.summary}")
        formulation, prices = Formulation.of(search.program, stronger, search.workers), search.prices
        try:
            if _branches_on_knapsacks(formulation, search):
                return
            if not _any_general(assigned := assign_pricers(formulation, search)):
                second = _solved_root(stronger, assigned, search)
                root = (
                    second if not second or second.bound > root.bound + search.tolerance(root.bound) else root
                )
        finally:
            search.prices = prices
    if root and not tries_each_value(search, solve_nfold):
        root.prove()


def _branches_on_knapsacks(formulation: Formulation, search: Search) -> bool:
    """Whether the bricks are a few different 0-1 knapsacks, whose tree needs no column generation."""
    bricks, rows = formulation.bricks, len(formulation.linking)
    few = len(bricks) <= FEW_BRICKS_PER_ROW * rows and len(bricks.cost) >= STRONG_COLUMNS * len(bricks)
    if not (assignment.STAND_INS and few and not formulation.identical.mostly):
        return False
    if knapsacks := Knapsacks.of(formulation, search.workers):
        branch_on_knapsacks(knapsacks, formulation, search)
    return knapsacks is not None


def _few_kinds(assigned: Assignment) -> bool:
    """As in bin packing: copies of a few large integer bricks."""
    formulation = assigned.formulation
    few = len(formulation.identical.models) <= FEW_BRICKS_PER_ROW * len(formulation.linking)
    return bool(assigned.pricers and few and formulation.identical.mostly)


def _branch_on_copies(formulation: Formulation, decomposition: Decomposition, search: Search) -> None:
    if not (equal := EqualRows.of(search.program, formulation.linking.rows)):
        branch_and_price(formulation, search, np.zeros(len(formulation.linking)))
        return
    row_blocks = np.empty(len(equal.program.row_lower), int)
    row_blocks[equal.row_image] = decomposition.row_blocks
    merged = Formulation.of(equal.program, detect(equal.program, row_blocks), search.workers)
    inner = PresolvedSearch(equal, search)
    try:
        branch_and_price(merged, inner, np.zeros(len(merged.linking)))
    finally:
        search.prices = equal.restored_prices(inner.prices)


def _solved_root(decomposition: Decomposition, assigned: Assignment, search: Search) -> Root | None:
    """None if nothing is left to prove."""
    root = Root(start_generation(assigned, search))
    if root.pool.lacks_a_point or root.pool.linking.crossed:
        search.raise_bound(math.inf)
        return None
    try:
        root.solve()
    except NoFinitePrices as runaway:
        if not search.done:
            settle_without_prices(root.pool, runaway.rays_pay, partial(_solve_as_given, decomposition))
        return None
    return None if search.done else root


def _assigned(formulation: Formulation, decomposition: Decomposition, search: Search) -> Assignment:
    """Bricks that are too hard with their inner linking rows may be easy without them."""
    program, workers = search.program, search.workers
    assigned = assign_pricers(formulation, search)
    if _any_general(assigned) and (flat := flattened(program, decomposition)):
        finer = assign_pricers(Formulation.of(program, flat, workers), search)
        if not finer.pricers and len(flat.linking_rows) <= MOST_NEWTON_ROWS:
            return finer
    return assigned


def _any_general(assigned: Assignment) -> bool:
    return any(isinstance(pricer, GeneralPricer) for pricer in assigned.pricers)

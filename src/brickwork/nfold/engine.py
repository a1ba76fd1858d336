"""The engine for linking rows: price them, then search only the moves that the gap can pay for."""

import math
from functools import partial

import numpy as np

from brickwork.nfold import handover
from brickwork.nfold.colgen.master import NoFinitePrices, RestrictedMaster
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.colgen.relaxation import settle_without_prices, start_master
from brickwork.nfold.colgen.solution import offer
from brickwork.nfold.core.selection import Cores
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.formulation.substitution import SubstitutedSearch, Substitution
from brickwork.nfold.pricing.assignment import assign_pricers
from brickwork.nfold.pricing.general import GeneralPricer
from brickwork.nfold.pricing.pricer import Pricer
from brickwork.nfold.schedule import search_cores
from brickwork.search.state import Search, Stalled
from brickwork.structure.detection import LINKING, Decomposition, detect, flattened

# Totals of totals need a pass for each level.
MOST_SUBSTITUTIONS = 3


def solve_nfold(decomposition: Decomposition, search: Search, passes: int = MOST_SUBSTITUTIONS) -> None:
    """Raise the search's bound and improve its solution, until it is done or only HiGHS can go on."""
    try:
        substitution = Substitution.of(search.program) if passes else None
        if substitution is None or (simpler := _carried_over(decomposition, substitution)).kind == "none":
            return _solve_as_given(decomposition, search)
        inner = SubstitutedSearch(substitution, search)
        solve_nfold(simpler, inner, passes - 1)
        if inner.prices:
            search.prices = substitution.restored_prices(inner.prices, decomposition.linking_rows)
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
    pool = _pool_of(decomposition, search)
    if pool.lacks_a_point or pool.linking.crossed:
        search.raise_bound(math.inf)
        return
    try:
        _solve(pool)
    except NoFinitePrices as runaway:
        if not search.done:
            settle_without_prices(pool, runaway.rays_pay, partial(_solve_as_given, decomposition))


def _solve(pool: ColumnPool) -> None:
    search, master = pool.search, _relax(pool)
    if not search.program.integer.any():
        offer(master.choice, pool)
    elif master.dual.bound > -math.inf:
        search.phase("searching cores")
        cores = Cores(pool, master.dual, master.choice)
        search_cores(cores, master)
        if not search.done:
            handover.finish_with_highs(pool, cores.dual)


def _relax(pool: ColumnPool) -> RestrictedMaster:
    """The best prices. Without linking rows, that solves the program, once each brick has had its nodes."""
    while True:
        pool.search.phase("column generation")
        master = start_master(pool)
        master.optimise()
        pool.search.prices = pool.linking.by_row(master.dual.prices)
        if len(pool.linking):
            return master
        offer(master.choice, pool)
        if pool.search.done or not pool.deepen():
            return master


def _pool_of(decomposition: Decomposition, search: Search) -> ColumnPool:
    """Bricks that are too hard with their inner linking rows may be easy without them."""
    formulation = Formulation.of(search.program, decomposition, search.workers)
    listed, pricers = assign_pricers(formulation, search)
    if _any_general(pricers) and (flat := flattened(search.program, decomposition)):
        finer = Formulation.of(search.program, flat, search.workers)
        if not _any_general((assigned := assign_pricers(finer, search))[1]):
            formulation, (listed, pricers) = finer, assigned
    return ColumnPool.of(formulation, search, listed, pricers)


def _any_general(pricers: list[Pricer]) -> bool:
    return any(isinstance(pricer, GeneralPricer) for pricer in pricers)

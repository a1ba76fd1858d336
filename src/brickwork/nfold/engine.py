"""The engine for linking rows: price them, then search only the moves that the gap can pay for."""

import math
from functools import partial

import numpy as np

from brickwork.nfold import handover
from brickwork.nfold.catalog import Catalog
from brickwork.nfold.core import Cores
from brickwork.nfold.master import Master, NoFinitePrices
from brickwork.nfold.relaxation import settle_without_prices, start_master
from brickwork.nfold.schedule import search_cores
from brickwork.nfold.solution import offer
from brickwork.nfold.substitution import SubstitutedSearch, Substitution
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
        search.method = inner.method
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
    catalog = _catalog_of(decomposition, search)
    if not _prepare(catalog, decomposition):
        return
    search.method = decomposition.kind
    try:
        _solve(catalog)
    except NoFinitePrices as runaway:
        if not search.done:
            settle_without_prices(catalog, runaway.rays_pay, partial(_solve_as_given, decomposition))


def _solve(catalog: Catalog) -> None:
    search, master = catalog.search, _relax(catalog)
    if not search.program.integer.any():
        offer(master.choice, catalog)
    elif master.pricing.bound > -math.inf:
        cores = Cores(catalog, master.pricing, master.choice)
        search_cores(cores, master)
        if not search.done:
            handover.finish_with_highs(catalog, cores.pricing)


def _relax(catalog: Catalog) -> Master:
    """The best prices. Without linking rows, that solves the program, once each brick has had its nodes."""
    while True:
        master = start_master(catalog)
        master.optimise()
        catalog.search.prices = catalog.linking.by_row(master.pricing.prices)
        if len(catalog.linking):
            return master
        offer(master.choice, catalog)
        if catalog.search.done or not catalog.opaque.deepen():
            return master


def _catalog_of(decomposition: Decomposition, search: Search) -> Catalog:
    """Bricks that are too hard with their inner linking rows may be easy without them."""
    catalog = Catalog(decomposition, search)
    if len(catalog.opaque) and (flat := flattened(search.program, decomposition)):
        finer = Catalog(flat, search)
        if not len(finer.opaque):
            return finer
    return catalog


def _prepare(catalog: Catalog, decomposition: Decomposition) -> bool:
    """Find a point of every brick, and tell whether there is work left for the engine."""
    search = catalog.search
    if len(catalog.opaque) and not handover.pricing_pays(catalog):
        if not search.program.integer.any():
            handover.solve_linear_whole(catalog)
        return False
    if len(catalog.opaque) and len(catalog.linking):
        handover.try_whole(search, catalog.opaque.time_a_round() * handover.expected_rounds(catalog))
    if search.done:
        return False
    catalog.find_first_points()
    if catalog.lacks_a_point or catalog.linking.crossed:
        search.method = decomposition.kind
        search.raise_bound(math.inf)
    return not search.done

"""The engine for linking rows: price them, then search only the moves that the gap can pay for."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from brickwork.model.tolerances import ROW_SLACK
from brickwork.nfold.branching import branch_on
from brickwork.nfold.catalog import Catalog
from brickwork.nfold.core import Cores
from brickwork.nfold.listing import Listing
from brickwork.nfold.master import NoFinitePrices
from brickwork.nfold.relaxation import settle_without_prices, start_master
from brickwork.nfold.solution import offer
from brickwork.search.state import Search, Stalled
from brickwork.structure.detection import IDLE, Decomposition


def solve_nfold(decomposition: Decomposition, search: Search) -> None:
    """Raise the search's bound and improve its solution, until it is done or only HiGHS can go on."""
    search.method = decomposition.kind
    catalog = Catalog(decomposition, search)
    catalog.find_first_points()
    if _plainly_infeasible(decomposition, catalog):
        return search.raise_bound(math.inf)
    master = start_master(catalog)
    try:
        master.optimise()
    except NoFinitePrices as runaway:
        if not search.done:
            settle_without_prices(catalog, runaway.rays_pay, partial(solve_nfold, decomposition))
        return None
    search.prices = dict(zip(catalog.linking.rows.tolist(), master.pricing.prices.tolist(), strict=True))
    if not search.program.integer.any():
        offer(master.choice, catalog)
    elif master.pricing.bound > -math.inf:
        _search_cores(Cores(catalog, master.pricing, master.choice))
    return None


def _search_cores(cores: Cores) -> None:
    catalog, search = cores.catalog, cores.catalog.search
    listing = Listing(cores)
    listing.run(int(np.clip(64 * len(catalog.table.cost), 2**14, 2**23)))
    moves = 128
    while not search.done:
        core = cores.of_size(moves)
        branch_on(core, catalog, None if core.exhaustive else 1000)
        if core.exhaustive:
            break
        moves *= 4


def _plainly_infeasible(decomposition: Decomposition, catalog: Catalog) -> bool:
    """Whether a brick has no point, or a column or row has limits that nothing can meet."""
    program, linking = catalog.search.program, catalog.linking
    idle = decomposition.row_blocks == IDLE
    return bool(
        not catalog.table.sizes.all()
        or (linking.lower > linking.upper + ROW_SLACK).any()
        or (program.row_lower[idle] > ROW_SLACK).any()
        or (program.row_upper[idle] < -ROW_SLACK).any()
    )

"""Which way of searching cores gets how much work, and in what order."""

from brickwork.nfold.branching import CORE_NODES, branch_on
from brickwork.nfold.catalog import Catalog
from brickwork.nfold.core import Cores
from brickwork.nfold.diving import dive
from brickwork.nfold.listing import Listing
from brickwork.nfold.master import Master

# Column generation, with few kinds for each row, leaves most bricks split, and only a dive rounds that.
DIVING_KINDS_PER_ROW = 2
# The longest list grows with the program, because so does the time that HiGHS would need instead.
SETS_PER_COLUMN = 64
LEAST_SETS, MOST_SETS = 2**13, 2**23
FIRST_MOVES = 128
MOVES_PER_ROW = 8
GROWTH = 4
# Large bricks have so many points that their own columns soon describe them better than a core does.
MOVES_PER_COLUMN = 4
LISTED_MOVES = 2_048  # a list passes over this many in milliseconds
# A program this small is no harder for HiGHS than its core, and there HiGHS may use its presolve.
FEW_COLUMNS = 60


def search_cores(cores: Cores, master: Master) -> None:
    """Ends when the search is done, or when the program itself is smaller than the next core."""
    catalog, search = cores.catalog, cores.catalog.search
    generated = _is_generated(catalog)
    most_moves = MOVES_PER_COLUMN * len(catalog.blocks.cost)
    moves = first = FIRST_MOVES + MOVES_PER_ROW * len(catalog.linking)
    if not generated:
        listing = Listing(cores, max(most_moves, LISTED_MOVES))
        listing.run(LEAST_SETS)
        most_sets = min(SETS_PER_COLUMN * len(catalog.blocks.cost), MOST_SETS)
        if not (search.done or listing.promising) and listing.applies and listing.sets <= most_sets:
            branch_on(cores.of_size(first), catalog, CORE_NODES)
        listing.run(most_sets)
    while not search.done and moves <= max(most_moves, first):
        core = cores.of_size(moves)
        # A search of nearly all that matters would mostly be repeated by the last one.
        if not (generated or core.exhaustive) and GROWTH * moves <= most_moves:
            larger = cores.of_size(GROWTH * moves)
            core = larger if larger.exhaustive else core
        decisive = core.exhaustive and core.allowance >= cores.gap and len(catalog.blocks.cost) > FEW_COLUMNS
        branch_on(core, catalog, None if decisive else CORE_NODES)
        if core.exhaustive:
            return
        if generated and moves == first and not search.done:
            dive(master)
        moves *= GROWTH


def _is_generated(catalog: Catalog) -> bool:
    table = catalog.table
    few_kinds = table.kinds <= DIVING_KINDS_PER_ROW * len(catalog.linking)
    return few_kinds and bool(len(catalog.programmed)) and not (len(catalog.opaque) or len(table.rays))

"""Which way of searching cores gets how much work, and in what order."""

from brickwork.nfold.colgen.master import RestrictedMaster
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.core.meet_in_the_middle import MeetInTheMiddle
from brickwork.nfold.core.mip import CORE_NODES, solve_core_mip
from brickwork.nfold.core.selection import Cores
from brickwork.nfold.heuristics.diving import dive
from brickwork.nfold.pricing.dynamic import DynamicPricer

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


def search_cores(cores: Cores, master: RestrictedMaster) -> None:
    """Ends when the search is done, or when the program itself is smaller than the next core."""
    pool, search = cores.pool, cores.pool.search
    generated = _is_generated(pool)
    most_moves = MOVES_PER_COLUMN * len(pool.formulation.bricks.cost)
    moves = first = FIRST_MOVES + MOVES_PER_ROW * len(pool.linking)
    if not generated:
        listing = MeetInTheMiddle(cores, max(most_moves, LISTED_MOVES))
        listing.run(LEAST_SETS)
        most_sets = min(SETS_PER_COLUMN * len(pool.formulation.bricks.cost), MOST_SETS)
        if not (search.done or listing.promising) and listing.applies and listing.sets <= most_sets:
            solve_core_mip(cores.of_size(first), pool, CORE_NODES)
        listing.run(most_sets)
    while not search.done and moves <= max(most_moves, first):
        core = cores.of_size(moves)
        # A search of nearly all that matters would mostly be repeated by the last one.
        if not (generated or core.exhaustive) and GROWTH * moves <= most_moves:
            larger = cores.of_size(GROWTH * moves)
            core = larger if larger.exhaustive else core
        decisive = (
            core.exhaustive
            and core.allowance >= cores.gap
            and len(pool.formulation.bricks.cost) > FEW_COLUMNS
        )
        solve_core_mip(core, pool, None if decisive else CORE_NODES)
        if core.exhaustive:
            return
        if generated and moves == first and not search.done:
            dive(master)
        moves *= GROWTH


def _is_generated(pool: ColumnPool) -> bool:
    table = pool.table
    few_kinds = table.kinds <= DIVING_KINDS_PER_ROW * len(pool.linking)
    return few_kinds and [type(pricer) for pricer in pool.pricers] == [DynamicPricer] and not len(table.rays)

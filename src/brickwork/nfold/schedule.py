"""Which way of searching cores gets how much work, and in what order."""

import numpy as np

from brickwork.nfold.branching import branch_on
from brickwork.nfold.core import Cores
from brickwork.nfold.diving import dive
from brickwork.nfold.listing import Listing
from brickwork.nfold.master import Master

# Column generation, with few kinds for each row, leaves most bricks split, and only a dive rounds that.
DIVING_KINDS_PER_ROW = 2
# The longest list grows with the program, because so does the time that HiGHS would need instead.
SETS_PER_OPTION = 64
LEAST_SETS, MOST_SETS = 2**14, 2**23
FIRST_MOVES = 128
MOVES_PER_ROW = 8
GROWTH = 4
# A core that cannot prove the optimum is searched for solutions, which come early or not at all.
CORE_NODES = 300


def search_cores(cores: Cores, master: Master) -> None:
    catalog, search = cores.catalog, cores.catalog.search
    generated = len(catalog.programmed) and catalog.table.kinds <= DIVING_KINDS_PER_ROW * len(catalog.linking)
    if generated and not len(catalog.opaque):
        dive(master)
    if not search.done and not generated:
        Listing(cores).run(int(np.clip(SETS_PER_OPTION * len(catalog.table.cost), LEAST_SETS, MOST_SETS)))
    moves = FIRST_MOVES + MOVES_PER_ROW * len(catalog.linking)
    while not search.done:
        core = cores.of_size(moves)
        branch_on(core, catalog, None if core.exhaustive and core.allowance >= cores.gap else CORE_NODES)
        if core.exhaustive:
            return
        moves *= GROWTH

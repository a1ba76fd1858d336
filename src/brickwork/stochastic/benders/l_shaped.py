"""The L-shaped method (Benders decomposition), for linear scenarios: a sample, the relaxation, the tree."""

import math
from contextlib import suppress

import numpy as np

from brickwork.parallel.shards import LocalHost
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.benders.master import BendersMaster
from brickwork.stochastic.benders.oracle import Oracle
from brickwork.stochastic.benders.recourse import Recourse
from brickwork.stochastic.benders.rounding import keeping_sum, try_roundings
from brickwork.stochastic.benders.stabilisation import TrustRegion, solve_relaxation
from brickwork.stochastic.benders.tree import BendersTree
from brickwork.stochastic.box import Box
from brickwork.stochastic.staging import StagedProgram

# Pairs of a gap and the share of it to aim at. With integers, the relaxation is rounded after each, and the
# tree needs no more. Without, the second is for a solution that costs a little more than the relaxation.
ROOT_GAPS = ((2e-2, 0.9), (1e-3, 0.9))
LINEAR_GAPS = ((0.0, 0.9), (0.0, 0.2))
# A sample has one of this many scenarios. Its many passes then cost about as much as a few full ones.
SAMPLE_RATIO = 16
SMALLEST_SAMPLE = 20
# With fewer entries, a pass takes no longer than the master.
SAMPLED_ENTRIES = 200_000
# The optimum of a sample of n scenarios is off by about 1 / sqrt(n), and its cost by about 1 / n.
SAMPLE_RADIUS = 1.0
SAMPLE_GAP = 0.05


def solve_l_shaped(recourse: Oracle, trust: TrustRegion) -> None:
    search, whole = recourse.search, Box(recourse.first.lower, recourse.first.upper)
    master, branches = BendersMaster(recourse), bool(recourse.first.integer.any())
    if branches and trust.centre is not None and recourse.first.integer.all():
        recourse.evaluate(keeping_sum(trust.centre, recourse.first.integer))
    search.phase("Benders cuts for the relaxation")
    for gap, share in ROOT_GAPS if branches else LINEAR_GAPS:
        whole = whole.bounded(solve_relaxation(whole, master, gap, math.inf, trust, share))
        search.raise_bound(whole.bound)
        if search.done:
            return
        if trust.centre is not None and trust.value < math.inf:
            try_roundings(whole, master, trust.centre, gap)
        if search.done:
            return
    if branches:
        search.phase("branch-and-cut over the first stage")
        BendersTree(master).run(whole)


def region_from_sample(staged: StagedProgram, search: Search) -> TrustRegion:
    """One around the optimum of a sample's relaxation."""
    count = staged.blocks // SAMPLE_RATIO
    if count < SMALLEST_SAMPLE or staged.program.matrix.nnz < SAMPLED_ENTRIES:
        return TrustRegion()
    sample = staged.sample(np.sort(np.random.default_rng(search.seed).choice(staged.blocks, count, False)))
    if (staged.linked & ~sample.linked).any():
        return TrustRegion()
    aside = search.beside(sample.program)
    trust = region_from_sample(sample, aside)
    search.phase(f"Benders cuts for a sample of {count:,} scenarios")
    columns = np.arange(len(sample.program.cost))
    recourse = Recourse(sample, columns, np.ones(sample.first_columns), LocalHost(search.workers), aside)
    whole = Box(recourse.first.lower, recourse.first.upper)
    with suppress(Stalled):
        solve_relaxation(whole, BendersMaster(recourse), SAMPLE_GAP / count, -math.inf, trust)
    return TrustRegion(trust.centre, SAMPLE_RADIUS / math.sqrt(count))

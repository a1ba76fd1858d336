"""The same jobs under other rules."""

from benchmarks.cases import Case, Generated, sized
from benchmarks.solvers.ours import SOLVE
from benchmarks.solvers.peers import PEERS
from benchmarks.suites.everyday import SECONDS
from benchmarks.workloads.variants import SIZES

CASES = [
    Case(sized(family, size), Generated(family, size), SOLVE, PEERS, gap=1e-3, time_limit=SECONDS)
    for family, size in SIZES.items()
]

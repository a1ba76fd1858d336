"""Families as practitioners write them."""

from benchmarks.cases import Case, Generated, sized
from benchmarks.solvers.ours import SOLVE
from benchmarks.solvers.peers import GCG, PEERS
from benchmarks.workloads.everyday import SIZES

SECONDS = 30
GAP = 1e-4
WIDER_GAPS = {"campaigns200": 1e-3}
# GCG looks only for linking rows.
LINKED_BY_COLUMNS = ("sites", "portfolio", "grid", "service")
GROWING = ("campaigns", "year", "fleet", "grid")


def _case(family: str) -> Case:
    by_columns = family in LINKED_BY_COLUMNS
    return Case(
        sized(family, SIZES[family]),
        Generated(family, SIZES[family]),
        SOLVE,
        PEERS if by_columns else (*PEERS, GCG),
        gap=WIDER_GAPS.get(family, GAP),
        time_limit=SECONDS,
        group="linking columns" if by_columns else "linking rows",
    )


def _tenfold(family: str) -> Case:
    size = 10 * SIZES[family]
    smaller = sized(family, SIZES[family])
    return Case(f"tenfold {family}", Generated(family, size), SOLVE, gap=GAP, grows_from=smaller)


CASES = [*map(_case, SIZES), *map(_tenfold, GROWING)]

"""N-fold programs with small bricks, and programs without blocks."""

from benchmarks.cases import Case, Generated, Stored, sized
from benchmarks.solvers.ours import READ, SOLVE
from benchmarks.solvers.peers import HIGHS, HIGHS_READ, PEERS

OPTIMA = {
    ("coupons", 10**4): -5739813,
    ("coupons", 10**5): -59201294,
    ("coupons", 10**6): -575774518,
    ("coupons3", 10**4): -5320412,
    ("coupons3", 10**5): -51350776,
    ("plants", 10**4): -4282597,
    ("uplift", 10**4): -103994.780241,
}
KNAPSACKS = {"knapPI_1_10000": 563647, "knapPI_3_10000": 146919}
GENERAL = {
    "bell5.mps": 8966406.49,
    "egout.mps": 568.1007,
    "flugpl.mps": 1201500,
    "lseu.mps": 1120,
    "p0548.mps": 8691,
    "semicon1.mps": 1.1,
    "stein27_inf.lp": None,
}


def _name(family: str, size: int, gap: float) -> str:
    return sized(family, size) + (f", gap {gap:g}" if gap else "")


def _case(family: str, size: int, gap: float = 0.0, peers: tuple = ()) -> Case:
    return Case(
        _name(family, size, gap),
        Generated(family, size),
        SOLVE,
        peers,
        gap=gap,
        optimum=OPTIMA.get((family, size)),
        grows_from=_name(family, size // 10, gap),
    )


CASES = [
    *(_case(family, 10**4, peers=PEERS) for family in ("coupons", "coupons3", "plants", "uplift")),
    *(_case(family, 10**4, 1e-4, PEERS) for family in ("coupons", "coupons3")),
    *(_case(family, 10**5) for family in ("coupons", "coupons3", "plants")),
    _case("coupons", 10**6),
    *(_case("uplift", size, 1e-6) for size in (10**4, 10**5)),
    *(
        Case(name, Stored(f"blocks/{name}.mps"), SOLVE, (HIGHS,), optimum=optimum)
        for name, optimum in KNAPSACKS.items()
    ),
    Case("reading coupons 10^5 as MPS", Generated("coupons", 10**5, ".mps"), READ, (HIGHS_READ,)),
    *(
        Case(f"general/{name}", Stored(f"general/{name}"), SOLVE, (HIGHS,), optimum=optimum)
        for name, optimum in GENERAL.items()
    ),
]

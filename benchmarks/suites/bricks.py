"""Nested, large, mixed-integer, identical and continuous bricks."""

from benchmarks.cases import Case, Generated, Stored, sized
from benchmarks.solvers.ours import SOLVE
from benchmarks.solvers.peers import HIGHS, HIGHS_INTERIOR, HIGHS_SIMPLEX, PEERS

# Each family's gap, and its optimum at size 10^4.
FAMILIES = {"quotas": (0.0, 197434), "regions": (0.0, -4834520), "lots": (1e-6, None)}
BLOCKS = {
    "N1C1W4_M.lp": 41,
    "TEST0055.lp": 11,
    "exp-1-500-5-5.mps": 65887,
    "gap8_4.lp": 1117,
    "p2050-1.lp": 266,
    "mmkp_I02.mps": 364,
    "mmkp_I04.mps": 3597,
    "mmkp_I06.mps": 4799.3,
    "mmkp_I07.mps": None,
    "mmkp_I13.mps": None,
}

CASES = [
    *(
        Case(sized(family, 10**4), Generated(family, 10**4), SOLVE, PEERS, gap, optimum=optimum)
        for family, (gap, optimum) in FAMILIES.items()
    ),
    *(
        Case(sized(family, 10**5), Generated(family, 10**5), SOLVE, gap=gap, grows_from=sized(family, 10**4))
        for family, (gap, _) in FAMILIES.items()
    ),
    Case(
        "coupons3 10^5, relaxed",
        Generated("coupons3", 10**5),
        SOLVE,
        (HIGHS_SIMPLEX, HIGHS_INTERIOR),
        options={"relax": True},
    ),
    Case("blocks/N1C1W4_M.lp, .dec", Stored("blocks/N1C1W4_M.lp"), SOLVE, options={"dec": True}, optimum=41),
    *(
        Case(f"blocks/{name}", Stored(f"blocks/{name}"), SOLVE, (HIGHS,), optimum=optimum)
        for name, optimum in BLOCKS.items()
    ),
]

"""Two-stage and multistage programs, beside general solvers on the extensive form."""

from benchmarks.cases import Case, Generated, Stored, sized
from benchmarks.solvers.ours import SOLVE
from benchmarks.solvers.peers import HIGHS, PEERS

OPTIMA = {
    ("stock", 200): -33699,
    ("stock", 10**4): -1669362,
    ("stages", 200): 91465,
    ("stages", 10**4): 4322652,
}
SERVER_LOCATION = {
    "sslp_5_25_50": -121.6,
    "sslp_15_45_5": -262.4,
    "sslp_10_50_100": -354.19,
    "sslp_10_50_1000": -351.711,
}
OTHERS = {
    "farmer": -108390,
    "LandS": 397.751333,
    "4node1": 480.9,
    "pltexpA2_6": -9.479354,
    "pltexpA4_6": -19.599417,
    "sizes3": 226191.4037,
    "dcap233_200": 1834.565368,
}


def _generated(family: str, size: int, peers: tuple = ()) -> Case:
    return Case(
        sized(family, size),
        Generated(family, size),
        SOLVE,
        peers,
        optimum=OPTIMA.get((family, size)),
        grows_from=sized(family, size // 10) if size == 10**5 else None,
    )


def _stored(name: str, optimum: float, peers: tuple) -> Case:
    smaller = "sslp_10_50_100" if name == "sslp_10_50_1000" else None
    return Case(name, Stored(f"smps/{name}.cor"), SOLVE, peers, gap=1e-6, optimum=optimum, grows_from=smaller)


CASES = [
    # No peer is done with 200 scenarios, so none is given more.
    *(_generated(family, size, PEERS if size == 200 else ()) for family, size in OPTIMA),
    *(_generated(family, 10**5) for family in ("stock", "stages")),
    *(_stored(name, optimum, PEERS) for name, optimum in SERVER_LOCATION.items()),
    # The peers get the extensive form from SCIP, which cannot read farmer.
    *(_stored(name, optimum, () if name == "farmer" else (HIGHS,)) for name, optimum in OTHERS.items()),
]

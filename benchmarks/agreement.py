"""Whether the solvers' answers can all be true."""

from collections.abc import Mapping
from itertools import permutations

from benchmarks.cases import Answer

# The peers' own tolerances, and the digits of a published optimum, are good to about this.
TOLERANCE = 1e-6
# Beyond this, a whole unit of a large objective would pass for noise.
MOST_NOISE = 0.5


def contradictions(
    answers: Mapping[str, Answer], optimum: float | None, best_known: float | None = None
) -> list[str]:
    """One sentence for each solution that beats another solver's proof, or the known optimum."""
    claims = dict(answers)
    maximize = any(answer.maximize for answer in answers.values())
    if best_known is not None:
        claims["the best known solution"] = Answer(
            status="found", seconds=0, objective=best_known, maximize=maximize
        )
    if optimum is not None:
        known = Answer(status="optimal", seconds=0, objective=optimum, bound=optimum, maximize=maximize)
        claims["the known optimum"] = known
    return [
        f"{finder} contradicts {prover}"
        for finder, prover in permutations(claims, 2)
        if _refutes(claims[finder], claims[prover])
    ]


def _refutes(found: Answer, proved: Answer) -> bool:
    if found.objective is None and found.status != "unbounded":
        return False
    if proved.status == "infeasible":
        return True
    if proved.bound is None:
        return False
    if found.status == "unbounded":
        return True
    excess = found.objective - proved.bound if found.maximize else proved.bound - found.objective
    return excess > min(TOLERANCE * max(1.0, abs(proved.bound)), MOST_NOISE)

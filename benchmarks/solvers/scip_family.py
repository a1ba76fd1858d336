"""A solve by SCIP, or by GCG, which extends it. As a script it runs GCG: MODEL GAP SECONDS.

It imports nothing of the project, because GCG's environment does not have it.
"""

import json
import sys
from pathlib import Path
from time import perf_counter
from typing import Any

# The peers write a missing value as a number at least this large.
INFINITE = 1e20
STARTED = "started"


def finite(value: float) -> float | None:
    return value if abs(value) < INFINITE else None


def loaded(model: Any, path: Path, gap: float, seconds: float) -> Any:
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"limits/gap": gap, "limits/time": seconds})
    return model


def solved(model: Any) -> dict[str, Any]:
    """The fields of an `Answer`."""
    began = perf_counter()
    model.optimize()
    return {
        "seconds": perf_counter() - began,
        "status": {"gaplimit": "optimal", "timelimit": "time_limit"}.get(
            model.getStatus(), model.getStatus()
        ),
        "objective": finite(model.getPrimalbound()),
        "bound": finite(model.getDualbound()),
        "maximize": model.getObjectiveSense() == "maximize",
    }


if __name__ == "__main__":
    import pygcgopt

    problem = loaded(pygcgopt.Model(), Path(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]))
    print(STARTED, flush=True)
    print(json.dumps(solved(problem)), flush=True)

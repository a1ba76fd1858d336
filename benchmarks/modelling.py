"""Ordered sets against SCIP, and what a conflict and duals cost: `python -m benchmarks.modelling`."""

import argparse
from dataclasses import replace

import numpy as np
from scipy import sparse

from benchmarks import table
from benchmarks.solvers import scip_family
from benchmarks.solvers.scip_model import scip_model
from benchmarks.workloads.piecewise import channels
from benchmarks.workloads.programs import generate
from brickwork import Program, Result, solve

GAP, REPEATS = 1e-4, 3


def with_impossible_customer(coupons: Program, by_one_row: bool) -> Program:
    """One customer must take seven of six offers, or else two offers by a second row."""
    row = np.flatnonzero(coupons.row_lower == 1)[len(coupons.row_lower) // 2]
    lower, upper = coupons.row_lower.copy(), coupons.row_upper.copy()
    if by_one_row:
        lower[row] = upper[row] = 7
        return replace(coupons, row_lower=lower, row_upper=upper)
    matrix = sparse.vstack([coupons.matrix, coupons.matrix[[row]]])
    limits = {"row_lower": np.append(lower, 2), "row_upper": np.append(upper, np.inf)}
    return replace(coupons, matrix=matrix, row_names=None, **limits)


def quickest(program: Program, **options) -> Result:
    return min((solve(program, **options) for _ in range(REPEATS)), key=lambda result: result.seconds)


def show(step: str, seconds: float, outcome: str, against: float | None = None) -> None:
    print(
        table.line([step, f"{seconds:.2f}", table.ratio(seconds, against) if against else "", outcome]),
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--channels", type=int, default=10**4)
    parser.add_argument("--customers", type=int, default=10**5)
    parser.add_argument("--cap", type=float, default=60, help="seconds for SCIP")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print("| Step | Seconds | Times the first of its group | Result |\n|---|---|---|---|")

    program = channels(arguments.channels, arguments.seed)
    ours = quickest(program, gap=GAP, time_limit=arguments.cap)
    show("piecewise-linear gains", ours.seconds, f"{ours.status}, {ours.objective:.8g}")
    model = scip_model(program)
    model.setParams({"limits/gap": GAP, "limits/time": arguments.cap})
    theirs = scip_family.solved(model)
    show(
        "the same by SCIP",
        theirs["seconds"],
        f"{theirs['status']}, {theirs['objective'] or 0:.8g}",
        ours.seconds,
    )

    coupons = generate("coupons", arguments.customers, arguments.seed)
    sound = quickest(coupons)
    show("coupons", sound.seconds, sound.status)
    for by_one_row, cause in ((True, "one row"), (False, "two rows")):
        found = quickest(with_impossible_customer(coupons, by_one_row), explain=True)
        show(
            f"explain a customer who is impossible by {cause}",
            found.seconds,
            str(found.conflict),
            sound.seconds,
        )

    relaxation, with_duals = (quickest(coupons, relax=True, duals=duals) for duals in (False, True))
    show("its relaxation", relaxation.seconds, relaxation.status)
    show(
        "the same with duals", with_duals.seconds, f"{len(with_duals.row_duals):,} duals", relaxation.seconds
    )


if __name__ == "__main__":
    main()

"""Makespan on unrelated machines as an n-fold program, solved by the thesis's proximity algorithm.

There are few kinds of job. A machine is a brick that says how many jobs of each kind it takes, and one
linking row for each kind hands out all its jobs. The least feasible deadline is found by bisection.
"""

from bisect import bisect_left
from functools import cache

import numpy as np
from scipy.linalg import block_diag

from brickwork import Program, theory

JOBS = np.array([17, 11])
MINUTES = np.array([[3, 7], [4, 5], [5, 6], [3, 8], [6, 4], [4, 9], [7, 5]])  # by machine and kind


@cache
def schedule(deadline: int) -> theory.ExactResult:
    machines, kinds = MINUTES.shape
    program = Program(
        cost=np.zeros(MINUTES.size),
        matrix=np.vstack([np.tile(np.eye(kinds), machines), block_diag(*MINUTES)]),
        row_lower=np.r_[JOBS, np.zeros(machines)],
        row_upper=np.r_[JOBS, np.full(machines, deadline)],
        integer=True,
    )
    return theory.solve_by_proximity(program)


def main() -> None:
    on_one_machine = int((MINUTES @ JOBS).min())
    makespan = bisect_left(range(on_one_machine), True, key=lambda end: schedule(end).status == "optimal")
    print(f"makespan {makespan}")
    counts = np.array(schedule(makespan).x, int).reshape(MINUTES.shape)
    for machine, (jobs, minutes) in enumerate(zip(counts, MINUTES, strict=True)):
        print(f"machine {machine}: jobs {jobs}, done after {jobs @ minutes}")


if __name__ == "__main__":
    main()

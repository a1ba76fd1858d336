"""What a table costs beyond the solve: `python -m benchmarks.allocation [--customers N] [--seed N]`."""

import argparse
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from benchmarks.workloads import programs
from brickwork import Program, allocate, solve

OFFERS, TIME_LIMIT = 6, 120
Value = TypeVar("Value")


def timed(step: str, work: Callable[[], Value]) -> Value:
    began = perf_counter()
    value = work()
    seconds = perf_counter() - began
    outcome = f"{value.status}, {abs(value.objective or 0):.12g}" if hasattr(value, "status") else ""
    print(f"| {step} | {seconds:.2f} | {outcome} |", flush=True)
    return value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, default=10**6)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    arrays = programs.coupons(arguments.customers, np.random.default_rng(arguments.seed), budgets=2)
    spend = dict(zip(("cash", "stock"), arrays.matrix[-2:].toarray(), strict=True))
    limits = dict(zip(spend, arrays.row_upper[-2:], strict=True))
    customer, offer = np.divmod(np.arange(len(arrays.cost)), OFFERS)
    print("| Step | Seconds | Result |\n|---|---|---|")
    with TemporaryDirectory() as folder:
        path = Path(folder, "offers.parquet")
        columns = {"customer": customer, "offer": offer, "gain": -arrays.cost, **spend}
        pyarrow.parquet.write_table(pa.table(columns), path)
        timed("read the Parquet file", lambda: pyarrow.parquet.read_table(path))
        timed("solve from arrays", lambda: solve(Program(**vars(arrays)), time_limit=TIME_LIMIT))
        result = timed(
            "allocate from the file",
            lambda: allocate(path, "customer", "gain", limits, exactly_one=True, time_limit=TIME_LIMIT),
        )
    timed("the report, with the greedy rule", lambda: str(result))


if __name__ == "__main__":
    main()

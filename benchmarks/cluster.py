"""What a cluster costs and gains: `python -m benchmarks.cluster [--data FOLDER] [--bricks N ...]`."""

import argparse
import logging
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from unittest.mock import patch

import dask
import numpy as np
import pyarrow as pa
import pyarrow.parquet
from distributed import Client, LocalCluster

from benchmarks.workloads import programs
from brickwork import allocate, read, solve
from brickwork.search.cluster.host import RemoteShards

OFFERS, FILES, BUDGETS, WORKERS = 6, 8, 2, 2
TIME_LIMIT = 300
SCENARIOS = "sslp_10_50_1000"


@contextmanager
def loopback_cluster(workers: int) -> Iterator[LocalCluster]:
    """Processes of one thread each, which listen only on 127.0.0.1 and serve no dashboard."""
    quiet = {"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []}
    with (
        dask.config.set(quiet | {"distributed.worker.profile.enabled": False}),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster


@dataclass(frozen=True)
class Round:
    question: str
    size: int  # of all questions and answers, pickled, without Dask's envelopes
    seconds: float


@contextmanager
def rounds_recorded() -> Iterator[list[Round]]:
    rounds, exchange = [], RemoteShards.exchange

    def recorded(shards: RemoteShards, questions: list[bytes]) -> list[bytes]:
        began = perf_counter()
        answers = exchange(shards, questions)
        seconds, question = perf_counter() - began, pickle.loads(questions[0])
        name = getattr(question, "func", question).__name__
        rounds.append(Round(name, sum(map(len, questions + answers)), seconds))
        return answers

    with patch.object(RemoteShards, "exchange", recorded):
        yield rounds


def write_offers(folder: Path, customers: int, seed: int) -> dict[str, float]:
    """The `coupons` family as Parquet files. Returns its limits."""
    arrays = programs.coupons(customers, np.random.default_rng(seed), budgets=BUDGETS)
    spend = dict(zip(("cash", "stock"), arrays.matrix[-BUDGETS:].toarray(), strict=True))
    table = pa.table({"customer": np.arange(len(arrays.cost)) // OFFERS, "gain": -arrays.cost, **spend})
    rows = OFFERS * -(-customers // FILES)
    for index in range(FILES):
        pyarrow.parquet.write_table(table.slice(index * rows, rows), folder / f"part-{index}.parquet")
    return dict(zip(spend, arrays.row_upper[-BUDGETS:], strict=True))


def load_engines() -> None:
    """A cluster that has been used before has paid for its imports."""
    import_module("brickwork.adapters.allocation.partitioned")
    import_module("brickwork.solving")


def peak_mebibytes() -> float:
    """Of this process. Linux's `ru_maxrss` would count what its parent held when it was started."""
    status = Path("/proc/self/status")
    if not status.exists():
        return float("nan")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024


def traffic_row(customers: int, seed: int) -> str:
    with (
        TemporaryDirectory() as folder,
        loopback_cluster(WORKERS) as cluster,
        Client(cluster, direct_to_workers=True) as client,
    ):
        limits = write_offers(Path(folder), customers, seed)
        client.run(load_engines)
        with rounds_recorded() as rounds:
            result = allocate(
                folder, "customer", "gain", limits, exactly_one=True, time_limit=TIME_LIMIT, client=client
            )
        peak = max(client.run(peak_mebibytes).values())

    def of(*questions: str) -> list[Round]:
        return [each for each in rounds if each.question in questions]

    pricing, windows = of("sums"), of("pane")
    cells = [
        f"{customers:,}",
        len(pricing),
        max((each.size for each in pricing), default=0),
        f"{np.median([each.seconds for each in pricing] or [0]):.4f}",
        " + ".join(f"{each.size:,}" for each in windows),
        f"{sum(each.size for each in of('closed_part')):,}",
        f"{sum(each.seconds for each in of('example_rows', 'marks', 'sketch')):.2f}",
        f"{sum(each.seconds for each in of('sums', 'bound', 'pane', 'closed_part')):.2f}",
        f"{result.seconds:.2f}",
        f"{peak:.0f}",
        f"{result.status}, {result.objective:.12g}" if result.objective else result.status,
    ]
    return "| " + " | ".join(map(str, cells)) + " |"


def print_traffic(sizes: list[int], seed: int) -> None:
    titles = (
        *("Bricks", "Pricing rounds", "Bytes a round", "Seconds a round", "Bytes of windows"),
        *("Bytes of solutions", "Loading, s", "In all rounds, s", "Solve, s", "MiB a worker", "Result"),
    )
    print(f"| {' | '.join(titles)} |\n{'|---' * len(titles)}|")
    for customers in sizes:
        print(traffic_row(customers, seed), flush=True)


def print_speed_up(path: Path) -> None:
    program, seconds = read(path), {}
    print(f"\n| {path.stem} | Seconds | Rounds | Median bytes a round | Result |\n|---|---|---|---|---|")
    for threads in (1, 2):
        result = solve(program, time_limit=TIME_LIMIT, threads=threads)
        cells = f"{result.seconds:.2f} | | | {result.status}, {result.objective}"
        print(f"| no cluster, threads: {threads} | {cells} |", flush=True)
    for workers in (1, 2):
        with (
            loopback_cluster(workers) as cluster,
            Client(cluster, direct_to_workers=True) as client,
            rounds_recorded() as rounds,
        ):
            client.run(load_engines)
            result = solve(program, time_limit=TIME_LIMIT, threads=1, client=client)
        seconds[workers], size = result.seconds, np.median([each.size for each in rounds])
        cells = f"{result.seconds:.2f} | {len(rounds)} | {size:.0f} | {result.status}, {result.objective}"
        print(f"| workers: {workers} | {cells} |", flush=True)
    print(f"\nTwo workers are {seconds[1] / seconds[2]:.2f} times as fast as one.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bricks", type=int, nargs="*", default=[10**4, 10**5, 10**6])
    parser.add_argument("--data", type=Path, help="the folder of public instances")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print_traffic(arguments.bricks, arguments.seed)
    if arguments.data:
        print_speed_up(arguments.data / "smps" / f"{SCENARIOS}.cor")


if __name__ == "__main__":
    main()

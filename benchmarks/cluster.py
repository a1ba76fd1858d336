"""What a cluster costs and gains: `python -m benchmarks.cluster [--data FOLDER] [--bricks N ...]`."""

import argparse
import logging
import pickle
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from unittest.mock import patch

import dask
import numpy as np
import pyarrow as pa
import pyarrow.parquet
from distributed import Client, LocalCluster

from benchmarks.suites.everyday import GAP as EVERYDAY_GAP
from benchmarks.workloads import everyday, programs
from brickwork import Result, allocate, read, solve
from brickwork.parallel.cluster.host import RemoteShards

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
    import_module("brickwork.allocation.partitioned")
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


@dataclass(frozen=True)
class Work:
    """An SMPS file, or an everyday family at ten times its size. Each process makes the program anew."""

    source: Path | str
    seed: int = 1

    @property
    def name(self) -> str:
        return self.source.stem if isinstance(self.source, Path) else f"tenfold {self.source}"

    def solve(self, client: Client | None = None) -> Result:
        if isinstance(self.source, Path):
            program, gap = read(self.source), 0.0
        else:
            size = 10 * everyday.SIZES[self.source]
            program, gap = programs.generate(self.source, size, self.seed), EVERYDAY_GAP
        # HiGHS's side of the race would take a core from the workers.
        return solve(program, gap=gap, time_limit=TIME_LIMIT, threads=1, method="blocks", client=client)


def side_by_side(work: Work, copies: int) -> tuple[Result, list[Round]]:
    """The slowest of some independent solves at once. Their slowdown is the machine's, and no cluster's."""
    with ProcessPoolExecutor(copies, get_context("spawn")) as pool:
        return max(pool.map(Work.solve, [work] * copies), key=lambda result: result.seconds), []


def on_workers(work: Work, workers: int) -> tuple[Result, list[Round]]:
    with (
        loopback_cluster(workers) as cluster,
        Client(cluster, direct_to_workers=True) as client,
        rounds_recorded() as rounds,
    ):
        client.run(load_engines)
        return work.solve(client), rounds


def print_speed_up(work: Work, repeats: int) -> None:
    ways = {
        "one worker": partial(on_workers, work, 1),
        "two workers": partial(on_workers, work, 2),
        "no cluster, one thread": partial(side_by_side, work, 1),
        "two such solves at once": partial(side_by_side, work, 2),
    }
    turns = [[way() for way in ways.values()] for _ in range(repeats)]
    print(
        f"\n| {work.name} | Median seconds | Range | Rounds | Median bytes a round | Result |\n{'|---' * 6}|"
    )
    medians = []
    for name, runs in zip(ways, zip(*turns, strict=True), strict=True):
        seconds, (result, rounds) = [result.seconds for result, _ in runs], runs[0]
        medians.append(np.median(seconds))
        traffic = f"{len(rounds)} | {np.median([each.size for each in rounds]):,.0f}" if rounds else " | "
        times = f"{medians[-1]:.1f} | {min(seconds):.1f} to {max(seconds):.1f}"
        print(f"| {name} | {times} | {traffic} | {result.status}, {result.objective:.12g} |")
    one, two, alone, both = medians
    print(f"\nTwo workers are {one / two:.2f} times as fast as one.")
    print(f"Two cores do {2 * alone / both:.2f} times the work of one.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bricks", type=int, nargs="*", default=[10**4, 10**5, 10**6])
    parser.add_argument("--data", type=Path, help="the folder of public instances")
    parser.add_argument("--families", nargs="*", default=["year", "grid"], choices=list(everyday.SIZES))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--repeats", type=int, default=3, help="of the runs that compare one worker with two")
    arguments = parser.parse_args()
    print_traffic(arguments.bricks, arguments.seed)
    if arguments.data:
        print_speed_up(Work(arguments.data / "smps" / f"{SCENARIOS}.cor"), arguments.repeats)
    for family in arguments.families:
        print_speed_up(Work(family, arguments.seed), arguments.repeats)


if __name__ == "__main__":
    main()

"""Many solves in one process, some cut short: `python -m tests.search.leaks COUNT`."""

import _thread
import gc
import sys
import threading
from contextlib import suppress

import numpy as np
import psutil

import brickwork
from benchmarks.workloads.programs import FAMILIES
from brickwork.search.supervision import work_left_behind

MODELS = {"campaigns": 1_500, "year": 150, "sites": 20, "launches": 200, "service": 200, "stock": 50}
# What the allocator may keep beyond the first rounds.
MOST_GROWTH = 64 * 2**20


def held():
    """Memory, and then the numbers of Python threads, child processes and open files."""
    for worker in work_left_behind():
        worker.ended.wait(10)
        worker.join()
    gc.collect()
    process = psutil.Process()
    return process.memory_info().rss, threading.active_count(), len(process.children()), process.num_fds()


def solve_many(programs, count, rng):
    for number in range(count):
        seconds, interrupted = rng.uniform(0.01, 0.3), number % 5 == 0
        timer = threading.Timer(seconds, _thread.interrupt_main if interrupted else lambda: None)
        with suppress(KeyboardInterrupt):
            timer.start()
            brickwork.solve(programs[number % len(programs)], time_limit=seconds + interrupted, threads=2)
            timer.cancel()
            timer.join()
        timer.join()


def growth(count):
    rng = np.random.default_rng(0)
    made = [FAMILIES[family](size, rng) for family, size in MODELS.items()]
    programs = [
        brickwork.Program(m.cost, m.matrix, m.row_lower, m.row_upper, m.lower, m.upper, m.integer)
        for m in made
    ]
    solve_many(programs, max(count // 5, len(programs)), rng)
    before = held()
    solve_many(programs, count, rng)
    return np.subtract(held(), before).tolist()


if __name__ == "__main__":
    memory, *others = growth(int(sys.argv[1]))
    print(f"{memory / 2**20:+.0f} MiB; threads, children and files: {others}")
    sys.exit(memory > MOST_GROWTH or any(others))

"""The race, with stand-ins for either side that are slow, crash, or make wrong claims."""

import math
import os
import threading
import time

import numpy as np
import psutil
import pytest

import brickwork
from benchmarks.workloads.programs import generate
from brickwork import Program, racing
from brickwork.highs.whole import solve_with_highs
from brickwork.search import race
from brickwork.search.state import Stalled
from tests.hard_programs import market_split

KNAPSACK = Program([-10, -13, -7], [[4, 6, 3]], row_upper=9, upper=1, integer=True)
BEST = np.array([0.0, 1, 1])


def slow(search):
    while True:
        search.check()
        time.sleep(0.002)


def crashing(search):
    search.raise_bound(-5)
    raise ZeroDivisionError


def stalling(search):
    raise Stalled("it is too hard")


def infeasible_solution(search):
    search.offer(-30, lambda: np.ones(3))
    search.raise_bound(-30)


def misvalued_solution(search):
    search.offer(-21, lambda: BEST)
    search.raise_bound(-21)


def wrong_solution_and_true_bound(search):
    search.raise_bound(-20)
    search.offer(-20, lambda: np.ones(3))


def solution_only(search):
    search.offer(-20, lambda: BEST)


def honest(search):
    time.sleep(0.05)
    solution_only(search)
    search.raise_bound(-20)


@pytest.fixture
def raced(monkeypatch):
    """Solves the knapsack with the given work as the engine and as HiGHS."""

    def run(engine, rival, **options):
        def as_highs(job, found, search):
            search.method = "highs"
            rival(search)

        def as_engine(found, settings, search):
            search.method = "n-fold"
            engine(search)

        monkeypatch.setattr(racing, "LEAST_HEAD_START", 0.0)
        monkeypatch.setattr(racing, "run_engine", as_engine)
        monkeypatch.setattr(racing.Contest, "_run_highs", as_highs)
        threads = set(threading.enumerate())
        result = brickwork.solve(KNAPSACK, **options)
        assert set(threading.enumerate()) <= threads
        return result

    return run


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("faulty", [slow, crashing, stalling, infeasible_solution, misvalued_solution])
def test_the_sound_side_gives_the_answer(raced, faulty, threads):
    for sides, method in (((faulty, honest), "highs"), ((honest, faulty), "n-fold")):
        result = raced(*sides, threads=threads)
        assert (result.status, result.objective, result.bound, result.method) == ("optimal", -20, -20, method)


def test_no_claim_rests_on_a_side_whose_solution_failed(raced):
    def late(search):
        time.sleep(0.1)
        solution_only(search)

    for sides in ((wrong_solution_and_true_bound, late), (late, wrong_solution_and_true_bound)):
        result = raced(*sides, threads=2)
        assert (result.status, result.objective, result.bound) == ("approximate", -20, None)


def test_a_solution_refutes_a_claim_of_infeasibility(raced):
    def refuted(search):
        search.bound = math.inf

    result = raced(refuted, honest, start=[1, 0, 0], threads=2)
    assert (result.status, result.objective, result.method) == ("optimal", -20, "highs")


def test_one_sides_bound_proves_the_others_solution(raced):
    def bound_only(search):
        search.raise_bound(-20)
        slow(search)

    for sides, method in (((bound_only, solution_only), "n-fold"), ((solution_only, bound_only), "highs")):
        result = raced(*sides, threads=2)
        assert (result.status, result.objective, result.method) == ("optimal", -20, method)


def test_each_side_gets_the_others_solution(raced):
    def waiting(search):
        while search.best > -20:
            time.sleep(0.002)
        assert search.solution().tolist() == BEST.tolist()
        search.raise_bound(-20)

    def finding(search):
        solution_only(search)
        slow(search)

    assert raced(waiting, finding, threads=2).status == raced(finding, waiting, threads=2).status == "optimal"


def test_two_slow_sides_end_at_the_time_limit(raced):
    assert raced(slow, slow, time_limit=0.1).status == "time_limit"


def test_two_crashes_are_not_hidden(raced):
    with pytest.raises(ZeroDivisionError):
        raced(crashing, crashing)


def test_on_one_thread_the_sides_never_work_at_once(raced):
    working, most, turns = set(), [0], []

    def busy(search):
        while True:
            search.check()
            working.add(search.method)
            time.sleep(0.001)
            most[0] = max(most[0], len(working))
            working.remove(search.method)
            if turns[-1:] != [search.method]:
                turns.append(search.method)
            if len(turns) > 4:
                return honest(search)

    assert raced(busy, busy, threads=1).status == "optimal"
    assert most == [1]


def test_the_rival_is_retired_when_memory_is_short(raced, monkeypatch, caplog):
    def patient(search):
        while "memory is short" not in caplog.text:
            time.sleep(0.002)
        honest(search)

    monkeypatch.setattr(race, "memory_is_short", lambda: True)
    with caplog.at_level("INFO", "brickwork"):
        assert raced(patient, slow, threads=2).method == "n-fold"


def test_blocks_never_gives_highs_the_whole_model(raced):
    assert raced(stalling, honest, method="blocks").status == "approximate"


@pytest.mark.parametrize("threads", [1, 2])
def test_highs_wins_from_its_own_process(raced, threads):
    children = psutil.Process().children()
    assert raced(slow, solve_with_highs, threads=threads).objective == -20
    assert psutil.Process().children() == children


@pytest.mark.parametrize("threads", [1, 2])
def test_nothing_outlives_a_race_that_is_cut_short(threads):
    process = psutil.Process()
    before = process.children(), set(threading.enumerate()), process.num_fds() if os.name == "posix" else 0
    assert brickwork.solve(market_split(), time_limit=0.6, threads=threads).status == "time_limit"
    assert (
        process.children(),
        set(threading.enumerate()),
        process.num_fds() if os.name == "posix" else 0,
    ) == before


def test_blocks_repeats_its_solution():
    program = generate("plants", 300, seed=3)
    first, second = (brickwork.solve(program, method="blocks", seed=5) for _ in range(2))
    assert (first.status, first.method) == ("optimal", "n-fold")
    assert np.array_equal(first.x, second.x)

import multiprocessing
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import brickwork
from benchmarks.workloads.programs import generate
from brickwork.highs import run as highs


def test_solves_on_several_threads_do_not_disturb_each_other():
    programs = [generate(family, 4) for family in ("coupons", "plants", "lots", "stock")]
    jobs = [
        partial(brickwork.solve, p, gap=0, method=method) for p in programs for method in ("auto", "highs")
    ]
    alone = [job().objective for job in jobs]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda job: job(), jobs * 2))
    assert {result.status for result in together} == {"optimal"}
    assert [result.objective for result in together] == pytest.approx(alone * 2)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("start", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods())))
def test_a_daemonic_worker_process_can_solve(start, monkeypatch):
    program = generate("plants", 4)
    expected = brickwork.solve(program, threads=2).objective
    # A forked worker inherits this, and so must start a process of its own for HiGHS.
    monkeypatch.setattr(highs, "CHILD_NONZEROS", 0)
    with multiprocessing.get_context(start).Pool(1) as pool:
        for method in ("auto", "highs"):
            result = pool.apply_async(brickwork.solve, (program,), {"method": method, "threads": 2}).get(120)
            assert (result.status, result.objective) == ("optimal", expected)


def test_solves_that_are_cut_short_leave_nothing_behind(python):
    # Over so few solves, memory shows only what the allocator keeps.
    assert python("-c", "from tests.search.leaks import growth; print(growth(12)[1:])") == "[0, 0, 0]\n"

import numpy as np
import pytest

import brickwork
from benchmarks.workloads.everyday import INF, Builder, each
from brickwork import Program
from brickwork.model.checker import check
from brickwork.nfold.formulation.equal_rows import EqualRows
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.heuristics.first_fit import offer_first_fit
from brickwork.search.state import Search
from brickwork.structure.detection import LINKING, detect
from tests.nfold.programs import highs_optimum


def bin_packing(sizes, capacity, bins, limits=(1, 1), cost=0, most=1):
    """The program, and its linking rows."""
    model = Builder()
    held, used = model.add(np.zeros((bins, len(sizes))) + cost, most), model.add(np.ones(bins))
    model.rows(-INF, 0, (sizes, held), (-capacity, each(used)))
    model.rows(*limits, (1, held.T))
    return Program(**vars(model.program())), bins + np.arange(len(sizes))


def first_fit_decreasing(sizes, capacity):
    loads = []
    for size in sorted(sizes, reverse=True):
        place = next((place for place, load in enumerate(loads) if load + size <= capacity), len(loads))
        loads[place : place + 1] = [sum(loads[place : place + 1]) + size]
    return len(loads)


@pytest.mark.parametrize("seed", range(40))
def test_merged_rows_keep_the_optimum_and_their_solutions_can_be_dealt_out(seed):
    rng = np.random.default_rng(seed)
    kind = np.append([0, 0], rng.integers(0, 3, 5))
    lower = np.append([1, 1], rng.integers(0, 3, 5))
    limits = lower, lower + rng.choice([0, 1, INF])
    cost = rng.integers(-2, 3, (4, 3))[:, kind] * rng.integers(2)
    program, rows = bin_packing(rng.integers(2, 9, 3)[kind], 14, 4, limits, cost, rng.integers(1, 3))
    equal = EqualRows.of(program, rows)
    assert len(equal.program.row_lower) < len(program.row_lower)
    result = brickwork.solve(equal.program, gap=0, method="highs")
    if (optimum := highs_optimum(program)) == np.inf:
        assert result.status == "infeasible"
    else:
        assert result.objective == pytest.approx(optimum)
        assert check(program, x := equal.restored(result.x), optimum).accepted
        assert equal.restricted(x) == pytest.approx(result.x)


def test_items_that_differ_in_one_cost_or_limit_stay_apart():
    assert EqualRows.of(*bin_packing([3, 3], 10, 2, cost=np.array([[0, 0], [0, 1]]))) is None
    assert EqualRows.of(*bin_packing([3, 3], 10, 2, limits=(np.array([1, 0]), 1))) is None
    assert EqualRows.of(*bin_packing([3, 3], 10, 2, limits=(0.5, 1.5))) is None


@pytest.mark.parametrize("seed", range(5))
def test_first_fit_uses_as_many_bins_as_the_textbook_rule(seed):
    sizes = np.random.default_rng(seed).integers(20, 100, 40)
    program, rows = bin_packing(sizes, 150, 30)
    bricks = detect(program, np.where(np.isin(np.arange(len(program.row_lower)), rows), LINKING, 0))
    search = Search(program, 0.0, np.inf)
    offer_first_fit(Formulation.of(program, bricks, search.workers), search)
    assert search.best == first_fit_decreasing(sizes, 150)


def test_many_items_of_few_sizes_are_packed_perfectly():
    triples = np.random.default_rng(0).integers(25, 38, (60, 2))
    sizes = np.append(triples, 100 - triples.sum(axis=1))
    program, _ = bin_packing(sizes, 100, first_fit_decreasing(sizes, 100))
    result = brickwork.solve(program, gap=0, method="blocks", time_limit=60)
    assert (result.status, result.objective) == ("optimal", 60)
    assert len(result.prices) == len(sizes)

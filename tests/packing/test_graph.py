import numpy as np
import pytest

from brickwork import _kernels
from brickwork._kernels import Workers
from brickwork.packing import proof
from brickwork.packing.graph import NOTHING, Reduction
from brickwork.packing.improvement import Improver
from brickwork.packing.relaxation import Relaxation
from brickwork.packing.tables import solve_by_tables

WORKERS = Workers(1)


def matrix(graph):
    conflicts = np.zeros((len(graph), len(graph)), bool)
    conflicts[np.repeat(np.arange(len(graph)), np.diff(graph.starts)), graph.neighbours] = True
    return conflicts


def independent_sets(conflicts):
    sets = np.zeros((1, len(conflicts)), int)
    for vertex, row in enumerate(conflicts):
        sets = np.vstack([sets, sets[sets @ row == 0] + (np.arange(len(row)) == vertex)])
    return sets


def test_reductions_keep_the_optimum_and_lift_any_choice(oracle):
    partly_reduced = 0
    for graph, conflicts in oracle.graphs(300, (1, 36)):
        reduction = Reduction(graph, WORKERS)
        rest = reduction.graph
        best = oracle.heaviest(conflicts, graph.weight)
        assert reduction.gained + oracle.heaviest(matrix(rest), rest.weight) == best
        for chosen in (NOTHING, rest.greedy()):
            lifted = reduction.lift(chosen)
            assert oracle.valid(conflicts, lifted)
            assert graph.value(lifted) >= reduction.gained + rest.value(chosen)
        assert oracle.valid(matrix(rest), reduction.project(graph.greedy()))
        partly_reduced += 0 < len(rest) < len(graph)
    assert partly_reduced > 10


def test_tables_find_the_optimum(oracle):
    for graph, conflicts in oracle.graphs(100, (1, 20)):
        chosen = solve_by_tables(graph, WORKERS)
        assert oracle.valid(conflicts, chosen)
        assert graph.value(chosen) == oracle.heaviest(conflicts, graph.weight)


def test_rows_bounds_and_profits_hold_for_every_choice(oracle):
    cuts = 0
    for graph, conflicts in oracle.graphs(60, (12, 19)):
        sets, relaxation = independent_sets(conflicts), Relaxation.without_rows(graph.weight)
        for seed in range(5):
            relaxation.add_cliques(graph, WORKERS)
            relaxation.improve(0, WORKERS)
            cuts += relaxation.add_cuts(seed, WORKERS)
            assert (relaxation.rows.limit >= relaxation.rows.sums(sets.T).T).all()
            loss = (sets != (relaxation.profit > 0)) @ np.abs(relaxation.profit)
            assert (sets @ graph.weight <= relaxation.bound - loss + 1e-9).all()
    assert cuts > 20


@pytest.mark.parametrize("fresh_share", [0, proof.FRESH_SHARE])
def test_branching_finds_the_optimum_and_never_understates_it(oracle, monkeypatch, fresh_share):
    monkeypatch.setattr(proof, "solve_by_tables", lambda *_: None)
    monkeypatch.setattr(proof, "WAITING_ENTRIES", 1)
    monkeypatch.setattr(proof, "FRESH_SHARE", fresh_share)
    for number, (graph, conflicts) in enumerate(oracle.graphs(24, (36, 50))):
        best = oracle.heaviest(conflicts, graph.weight)
        floor, slack = [(0, 0), (best - 1, 0), (0, best // 10)][number % 3]
        search = proof.Proof(graph, WORKERS, floor, slack)
        assert all(search.bound >= best for _ in search.steps())
        assert search.finished
        assert best - slack <= graph.value(search.chosen) <= best <= search.bound
        assert oracle.valid(conflicts, search.chosen)


def test_merging_takes_the_better_side_of_each_region(oracle):
    rng = np.random.default_rng(0)
    for graph, conflicts in oracle.graphs(60, (1, 30)):
        first, second = (graph.greedy(rng.random(len(graph))) for _ in range(2))
        both, merged = np.union1d(first, second), graph.merged(first, second)
        assert oracle.valid(conflicts, merged)
        regions = [both[members] for members, _ in graph.induced(both).components()]
        sides = [
            [graph.value(np.intersect1d(region, side)) for side in (first, second)] for region in regions
        ]
        assert graph.value(merged) == sum(map(max, sides))


def test_windows_hold_the_choice_and_are_apart(oracle):
    conflicts = oracle.conflicts(oracle.boxes(np.random.default_rng(0), 800, side=40, longest=5))
    graph = oracle.graph(conflicts, np.ones(800))
    kept = _kernels.cut_windows(graph.starts, graph.neighbours, graph.greedy(), 30, 1)
    assert np.isin(graph.greedy(), kept).all()
    assert 5 < len(graph.induced(kept).components()[-1][1]) <= 30 + np.diff(graph.starts).max()


def test_improving_never_loses_and_reaches_small_optima(oracle):
    for graph, conflicts in oracle.graphs(20, (25, 35)):
        improver, chosen = Improver(graph, WORKERS, [0]), NOTHING
        for _ in range(8):
            before, (chosen, _) = graph.value(chosen), improver.step(chosen, np.ones(len(graph)))
            assert oracle.valid(conflicts, chosen)
            assert graph.value(chosen) >= before
        assert graph.value(chosen) == oracle.heaviest(conflicts, graph.weight)

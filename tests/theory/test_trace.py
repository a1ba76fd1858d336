"""What a run reports of its steps and its work."""

import pickle

import numpy as np

from benchmarks.geometry_sizes import cases, layer_deletions
from benchmarks.workloads.programs import generate
from brickwork import Program, pack, theory
from brickwork.theory.exact import trace
from brickwork.theory.exact.program import exact_program
from brickwork.theory.exact.rationals import ONE
from brickwork.theory.exact.rounds import Meter
from brickwork.theory.exact.vertex import to_vertex


def test_the_prices_include_the_best_and_the_tables_end_at_the_optimum():
    knapsack = Program([-10, -13, -7], [[4, 6, 3]], row_upper=8, upper=1, integer=True)
    result = theory.solve_by_proximity(knapsack)
    prices = [step.values["prices"] for step in result.trace if step.name == "prices"]
    assert (theory.solve_parametric(Program([-13], [[6]], 1, 1)).objective,) in prices  # of the split item
    tables = [step.values for step in result.trace if step.name == "tables"]
    assert min(table["cost"] for table in tables if table["cost"] is not None) == result.objective == -17
    assert all(len(table["sizes"]) == 3 and table["sizes"][-1] <= 1 for table in tables)
    assert pickle.loads(pickle.dumps(result)).trace == result.trace


def test_a_long_trace_says_what_it_left_out(monkeypatch):
    whole = theory.solve_parametric(generate("coupons", 8)).trace
    monkeypatch.setattr(trace, "MOST_KEPT", 2)
    short = theory.solve_parametric(generate("coupons", 8)).trace
    assert short == (*whole[:2], theory.Step("omitted", {"prices": len(whole) - 2}))


def test_grid_lines_are_in_the_coordinates_of_the_input():
    boxes, steps = np.array([[0, 0, 2.5, 1], [1, 7, 4, 9], [3, 0, 5.5, 1]]), []
    chosen = theory.disjoint_rectangles(boxes, k=3, epsilon=0.1, trace=steps.append)
    assert theory.Step("grid", {"xs": (2.5, 5.5), "ys": (1, 9)}) in steps
    assert steps[-1] == theory.Step("solution", {"rows": tuple(chosen)})


def test_the_first_geometric_benchmark_deletes_layers():
    for seed in range(5):
        _, boxes, options = next(cases(np.random.default_rng(seed)))
        assert layer_deletions(boxes, options)


def test_listing_a_bricks_points_is_counted():
    # The cost is 0, so nearly all of the work is the two lists, of 861 points each.
    rows = [[1, 0, 0, 1, 0, 0], [1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]]
    program = Program([0] * 6, rows, [0, 40, 41], [99, 40, 41], integer=True)
    assert theory.solve_hull_relaxation(program).operations > 2 * 861


def test_the_walk_to_a_vertex_is_counted():
    program, meter = exact_program(Program([0] * 50, [[1] * 50], 50, 50)), Meter()
    with meter.charged():
        to_vertex(program, [ONE] * 50)
    assert meter.operations > 2 * 49  # each of the 49 moves changes two columns


def test_a_packing_keeps_the_steps_of_its_method():
    comb, steps = [[0, 1, 4, 1], [1, 0, 1, 2], [3, 0, 3, 2]], []
    theory.disjoint_segments(comb, [3, 2, 2], k=2, trace=steps.append)
    assert pack(comb, [3, 2, 2], max_count=2, method="segments").trace == tuple(steps) != ()
    assert pack(comb).trace == ()

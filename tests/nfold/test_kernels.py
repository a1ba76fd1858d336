"""Each compiled loop beside a slow and obvious twin."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.workloads.programs import generate
from brickwork import Program
from brickwork._kernels import (
    Workers,
    list_points,
    meet_in_the_middle,
    points_within,
    reduced_costs,
    softened_sums,
    sum_points,
)
from brickwork.nfold.core.group_relaxation import solve_group_relaxation
from brickwork.nfold.formulation.bricks import Bricks
from brickwork.nfold.formulation.identical import IdenticalBricks
from brickwork.nfold.formulation.linking import LinkingRows
from brickwork.nfold.pricing.points import PointTable
from brickwork.structure.detection import detect
from tests.nfold import programs as made

WORKERS = Workers(2)


def blocks_of(seed, kinds, copies=1):
    rng = np.random.default_rng(seed)
    program, row_blocks = made.random_program(rng, kinds, 4, 2, copies)
    found = detect(program, row_blocks)
    blocks = Bricks.of(program, found, LinkingRows.of(program, found.linking_rows), Workers(2))
    # Dropping dominated points is valid only for prices of the signs that the rows allow.
    prices = rng.normal(size=len(blocks.favoured))
    return blocks, np.where(blocks.favoured == 0, prices, np.abs(prices) * blocks.favoured)


def priced_brick(blocks, brick, prices):
    program = blocks.program_of(brick)
    return program._with(
        cost=program.cost - blocks.linking[blocks.starts[brick] : blocks.starts[brick + 1]] @ prices
    )


def table_of(arrays, blocks):
    alone = np.arange(len(blocks) + 1, dtype=np.int32)
    return PointTable.from_kernel(arrays, blocks, IdenticalBricks(alone, alone[:-1], None))


@pytest.mark.parametrize(
    "kinds", [[made.small, made.real, made.choice, made.wide], [made.mixed, made.linear]]
)
def test_listed_points_hold_each_bricks_optimum(kinds):
    for seed in range(40):
        blocks, prices = blocks_of(seed, kinds)
        arrays, listed = list_points(blocks, np.arange(len(blocks)), 10_000, WORKERS)
        table = table_of(arrays, blocks)
        least = reduced_costs(table, prices, WORKERS)[2]
        totals = np.bincount(
            table.owner, np.where(np.abs(least) > 1e-12, table.count, 0) * least, len(blocks)
        )
        expected = [made.highs_optimum(priced_brick(blocks, brick, prices)) for brick in range(len(blocks))]
        assert listed.all()
        assert totals == pytest.approx(expected, abs=1e-7)


def test_pricing_is_the_plain_sum():
    for seed in range(40):
        blocks, prices = blocks_of(seed, [made.small, made.choice, made.wide])
        table = table_of(list_points(blocks, np.arange(len(blocks)), 1000, WORKERS)[0], blocks)
        priced = np.split(table.cost - table.usage @ prices, table.starts[1:-1])
        reduced, best, least, _ = reduced_costs(table, prices, WORKERS)
        assert least == pytest.approx([part.min() for part in priced])
        assert reduced == pytest.approx(np.concatenate([part - part.min() for part in priced]))
        expected = np.append(table.cost[best] @ table.count, table.usage[best].T @ table.count)
        sums = softened_sums(table, table.count, prices, 1e-9, False, WORKERS)
        assert sums[:2] == pytest.approx([least @ table.count] * 2, abs=1e-6)
        assert np.append(*sum_points(table, best, table.count, len(prices))) == pytest.approx(expected)


def test_a_programme_lists_a_match_for_every_point_within_the_allowance():
    for seed in range(40):
        blocks, prices = blocks_of(seed, [made.small, made.choice])
        arrays, complete = points_within(blocks, np.arange(len(blocks)), prices, 6.0, 3, WORKERS)
        table = table_of(arrays, blocks)
        for brick in range(len(blocks)):
            program = priced_brick(blocks, brick, prices)
            points = made.feasible_points(program)
            values = points @ program.cost
            columns, own = (slice(*starts[brick : brick + 2]) for starts in (blocks.starts, table.starts))
            for point in points[values < values.min() + complete[brick] - 1e-9]:
                more = table.usage[own].toarray() - point @ blocks.linking[columns]
                no_worse = ((np.abs(more) < 1e-9) | (more * blocks.favoured > 0)).all(axis=1)
                assert (no_worse & (table.cost[own] <= point @ blocks.cost[columns] + 1e-9)).any()
            assert (table.cost[own] - table.usage[own] @ prices).min() == pytest.approx(values.min())


def test_identical_bricks_are_found_in_any_order_and_are_equal():
    merged = 0
    for seed in range(40):
        blocks, _ = blocks_of(seed, [made.small, made.choice, made.mixed], copies=3)
        identical = IdenticalBricks.of(blocks, WORKERS)
        for model in identical.models if identical.image is not None else []:
            own = np.arange(*blocks.starts[model : model + 2])
            for twin in identical.members[slice(*identical.starts[model : model + 2])]:
                image = identical.image[slice(*blocks.starts[twin : twin + 2])]
                assert np.array_equal(blocks.cost[own], blocks.cost[image])
                assert (blocks.linking[own] != blocks.linking[image]).nnz == 0
                rows = [
                    sorted(row for row in blocks.local[part].T.toarray().tolist() if any(row))
                    for part in (own, image)
                ]
                assert rows[0] == rows[1]
                merged += twin != model
    assert merged > 60


def test_bricks_that_differ_in_one_limit_are_not_identical():
    program = Program([1, 2] * 3, np.kron(np.eye(3), [[1, 1]]), row_upper=[2, 2, 3], upper=2, integer=True)
    found = detect(program)
    blocks = Bricks.of(program, found, LinkingRows.of(program, found.linking_rows), Workers(2))
    identical = IdenticalBricks.of(blocks, WORKERS)
    assert identical.copies(identical.models).tolist() == [2, 1]


@pytest.mark.parametrize("most_sets", [4, 16, 10_000])
def test_no_set_of_moves_is_cheaper_than_the_listing_claims(most_sets):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        rows, groups = rng.integers(1, 4), 5
        reduced = np.sort(rng.random((groups, 2)), axis=1)
        reduced = reduced[np.argsort(reduced[:, 0])]
        change, copies = rng.integers(-5, 6, (groups, 2, rows)) * 1.0, rng.integers(1, 3, groups)
        target, slope = rng.integers(-6, 7, rows) * 1.0, rng.random(rows)
        # Falling short of a row costs its slope, and exceeding it is not allowed.
        penalties = SimpleNamespace(
            target=target,
            play=np.zeros(rows),
            weight=np.ones(rows),
            slope=slope,
            length=np.full(rows, np.inf),
            starts=(np.arange(2 * rows + 1, dtype=np.int32) + 1) // 2,
        )
        ways = [[(a, b) for a in range(most + 1) for b in range(most + 1 - a)] for most in copies]
        times = np.array(list(itertools.product(*ways))).reshape(-1, 2 * groups)
        reduced, change = reduced.ravel(), change.reshape(-1, rows)
        short = target - times @ change
        optimum = (times @ reduced + short @ slope)[(short >= 0).all(axis=1)].min(initial=math.inf)
        moves = np.arange(groups + 1, dtype=np.int32) * 2, copies * 1.0, reduced, change
        total, chosen, proved = meet_in_the_middle(
            *moves, penalties, math.inf, math.inf, most_sets, False, -1, WORKERS
        )
        assert min(total, proved) <= optimum + 1e-12
        assert most_sets < 10_000 or total == pytest.approx(optimum)
        if total < math.inf:
            assert total == pytest.approx(
                reduced[chosen].sum() + (target - change[chosen].sum(axis=0)) @ slope
            )


def test_the_corner_is_the_optimum_with_unlimited_free_moves():
    solved = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        rows = rng.integers(1, 4)
        change, free = rng.integers(-4, 5, (rows + 4, rows)) * 1.0, np.arange(rows + 4) < rows
        cost, target = np.where(free, 0, rng.integers(0, 9, rows + 4)) * 1.0, rng.integers(-9, 10, rows) * 1.0
        if abs(np.linalg.det(change[free])) < 0.5:
            continue
        corner = solve_group_relaxation(change, cost, free * 100.0, target)
        optimum = made.highs_optimum(Program(cost, change.T, target, target, free * -999, 999, True), 500)
        if optimum is not None:
            assert corner.bound == pytest.approx(optimum)
        if corner.amounts is not None:
            assert (corner.amounts @ change == target).all()
            assert corner.amounts @ cost == corner.bound
            solved += 1
    assert solved > 40


def test_blocks_are_the_program_in_the_order_of_its_bricks():
    programs = [generate("plants", 9_000), generate("coupons3", 30_000)]
    cases = [(program, None) for program in programs]
    cases += [
        made.random_program(np.random.default_rng(seed), [made.mixed, made.wide], 6, 2) for seed in range(30)
    ]
    for program, row_blocks in cases:
        found = detect(program, row_blocks)
        blocks = Bricks.of(program, found, LinkingRows.of(program, found.linking_rows), WORKERS)
        order, rows = (
            np.argsort(found.column_blocks, kind="stable"),
            np.argsort(found.row_blocks, kind="stable"),
        )
        rows = rows[found.row_blocks[rows] >= 0]
        assert np.array_equal(blocks.order, order)
        assert np.array_equal(blocks.cost, program.cost[order])
        assert np.array_equal(blocks.row_upper, program.row_upper[rows])
        assert (blocks.local != program.matrix[rows][:, order].T).nnz == 0
        assert (blocks.linking != program.matrix[found.linking_rows][:, order].T).nnz == 0


@pytest.mark.parametrize("least", [-np.inf, 0, 1])
def test_choose_one_bricks_keep_just_their_undominated_points(least):
    rng = np.random.default_rng(0)
    cost, linking = rng.integers(-2, 2, 300), rng.integers(-1, 2, (3, 300)) * (rng.random((3, 300)) < 0.6)
    matrix = np.vstack([linking, np.kron(np.eye(50), np.ones(6))])
    program = Program(cost, matrix, [-np.inf, 1, 2, *[least] * 50], [5, np.inf, 2, *[1] * 50], 0, 1, True)
    found = detect(program, np.array([-1] * 3 + [0] * 50))
    blocks = Bricks.of(program, found, LinkingRows.of(program, found.linking_rows), WORKERS)
    table = table_of(list_points(blocks, np.arange(50), 1000, WORKERS)[0], blocks)
    assert np.array_equal(table.values @ blocks.cost, table.cost)
    assert (table.values @ blocks.linking != table.usage).nnz == 0

    def beats(a, b):
        return a != b and a[0] <= b[0] and a[1] <= b[1] and a[2] >= b[2] and a[3] == b[3]

    listed = np.split(np.column_stack([table.cost, table.usage.toarray()]), table.starts[1:-1])
    for kept, columns in zip(listed, np.vstack([cost, linking]).T.reshape(50, 6, 4), strict=True):
        points = {*map(tuple, columns), *[(0, 0, 0, 0)] * (least < 1)}
        assert sorted(map(tuple, kept)) == sorted(b for b in points if not any(beats(a, b) for a in points))

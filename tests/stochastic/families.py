"""Small random programs with linking columns, each with the blocks that it was built from."""

import numpy as np

from benchmarks.workloads.everyday import INF, Builder, each
from brickwork.model.program import Program
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.structure.detection import LINKING, Decomposition
from tests.stochastic.trees import FIRST_STAGES, RECOURSES, random_tree


def linear_tree(rng):
    """Uneven, of up to four stages. Without its bounds, the first master is often unbounded."""
    stages = rng.integers(2, 5)
    branching = (1, 4) if stages > 2 else (2, 30)
    kind = rng.choice(FIRST_STAGES)
    program, tree = random_tree(
        int(rng.integers(2**31)), kind, "continuous", stages, local=rng.random() < 0.5, branching=branching
    )
    free = (tree.column_node == 0) & ~program.integer & (rng.random(len(program.cost)) < 0.4)
    return program._with(upper=np.where(free, INF, program.upper)), tree


def stepped_tree(rng):
    """Integer scenarios under a first stage with continuous columns, on no grid."""
    kinds = rng.choice(["continuous", "mixed"]), rng.choice(["integer", "integer", "mixed"])
    program, tree = random_tree(int(rng.integers(2**31)), *kinds, rng.choice([2, 2, 3]), branching=(2, 6))
    factor = np.where(program.integer, 1, rng.uniform(0.5, 2, len(program.cost)))
    sides = program.row_lower, program.row_upper, program.lower / factor, program.upper / factor
    return Program(program.cost, program.matrix * factor, *sides, program.integer), tree


def capacities(rng):
    """Buy capacity of two resources now, and assign tasks of random size to them later."""
    model, scenarios, tasks = Builder(), rng.integers(2, 8), rng.integers(2, 4)
    size, bought = model.add(rng.uniform(1, 9, 2), INF, False), model.add(rng.uniform(0, 6, 2))
    assign = model.add(rng.uniform(0, 5, (scenarios, 2, tasks)))
    model.rows(-INF, 0, (1, each(size)), (-3, each(bought)))
    model.rows(-INF, 0, (rng.uniform(0.3, 1.5, assign.shape), assign), (-1, each(size)))
    drop = model.add(rng.uniform(2, 20, (scenarios, tasks)), rng.random((scenarios, tasks)) < 0.9)
    model.rows(1, 1, (1, assign.transpose(0, 2, 1)), (1, each(drop)))
    return _two_stage(model, assign, drop)


def sites(rng):
    """Open sites, perhaps staff them, and ship from them later. Shortage may be forbidden."""
    model, scenarios, count, towns = Builder(), rng.integers(2, 6), rng.integers(2, 6), rng.integers(2, 5)
    opened = limit = model.add(rng.uniform(5, 60, count), rng.choice([1, 1, 3]))
    ship = model.add(rng.uniform(-0.3, 3, (scenarios, count, towns)), INF, False)
    short = model.add(np.full((scenarios, towns), 6), rng.choice([0, INF]), False)
    if rng.random() < 0.5:
        limit = model.add(rng.uniform(0, 3, count), INF, rng.random() < 0.5)
        model.rows(0, INF, (-1, each(limit)), (rng.integers(1, 4), each(opened)))
    model.rows(-INF, 0, (1, ship), (-each(rng.integers(10, 40, count)), each(limit)))
    demand = rng.integers(0, 12, (scenarios, towns))
    model.rows(demand, demand + rng.choice([0, INF]), (1, ship.transpose(0, 2, 1)), (1, each(short)))
    return _two_stage(model, ship, short)


def four_block(rng):
    """A two-stage program with a few more rows across all scenarios."""
    kinds = rng.choice(FIRST_STAGES), rng.choice(RECOURSES)
    program, tree = random_tree(int(rng.integers(2**31)), *kinds, branching=(2, 9))
    count, middle = rng.integers(1, 4), np.minimum(program.lower + 1, program.upper)
    rows = rng.integers(-2, 5, (count, len(middle))) * (rng.random((count, len(middle))) < 0.6)
    level, sense = rows @ middle + rng.integers(-9, 10, count), rng.choice(3, count, p=[0.45, 0.45, 0.1])
    linked = Program(
        program.cost,
        np.vstack([program.matrix.toarray(), rows]),
        np.append(program.row_lower, np.where(sense == 0, -INF, level)),
        np.append(program.row_upper, np.where(sense == 1, INF, level)),
        *(program.lower, program.upper, program.integer),
        offset=program.offset,
    )
    row_blocks = np.append(tree.row_node - 1, np.full(count, LINKING))
    return linked, Decomposition("4-block", len(tree.parent) - 1, row_blocks, tree.column_node - 1)


def limited_sites(rng):
    """`sites` with a limit on a sum over all scenarios."""
    program, tree = sites(rng)
    row = rng.integers(-1, 4, len(program.cost)) * (tree.column_node > 0)
    linked = Program(
        program.cost,
        np.vstack([program.matrix.toarray(), row]),
        np.append(program.row_lower, -INF),
        np.append(program.row_upper, rng.integers(0, 60)),
        *(program.lower, program.upper, program.integer),
    )
    row_blocks = np.append(tree.row_node - 1, LINKING)
    return linked, Decomposition("4-block", len(tree.parent) - 1, row_blocks, tree.column_node - 1)


def chance(rng):
    """Scenarios may miss their rows within a budget. Their binaries say `missed`, or else `met`."""
    model, scenarios, slots = Builder(), rng.integers(15, 40), rng.integers(1, 4)
    staff = model.add(rng.uniform(1, 9, 3), 30, rng.random() < 0.5)
    flag = model.add(rng.choice([0, 1]) * rng.uniform(-1, 1, scenarios))
    covers, calls = (
        rng.integers(0, 3, (slots, 3)),
        rng.integers(0, 25, (scenarios, slots)) / rng.choice([1, 1.7]),
    )
    relief, weight = calls * rng.choice([1, 1, 0.3]), rng.integers(1, rng.choice([2, 5]), scenarios)
    allowed = weight.sum() // rng.integers(6, 20)
    if rng.random() < 0.5:
        model.rows(calls, INF, (covers, staff), (each(relief), flag[:, None, None]))
        model.rows(-INF, allowed, (weight, flag))
    else:
        model.rows(-INF, relief - calls, (-covers, staff), (each(relief), flag[:, None, None]))
        model.rows(weight.sum() - allowed, INF, (weight, flag))
    program, tree = _two_stage(model, flag)
    row_blocks = np.append(np.repeat(np.arange(scenarios), slots), LINKING)
    return program, Decomposition("4-block", scenarios, row_blocks, tree.column_node - 1)


def built(model):
    arrays = model.program()
    sides = arrays.row_lower, arrays.row_upper, arrays.lower, arrays.upper
    return Program(arrays.cost, arrays.matrix, *sides, arrays.integer)


def _two_stage(model, *later):
    """The first axis of each of the `later` columns runs over the scenarios."""
    program, node = built(model), np.zeros(model.width, np.int64)
    for columns in later:
        node[columns.T] = 1 + np.arange(len(columns))
    row_node = ((program.matrix.toarray() != 0) * node).max(axis=1)
    return program, ScenarioTree(np.append(-1, np.zeros(len(later[0]), np.int64)), node, row_node)


FAMILIES = [linear_tree, stepped_tree, capacities, sites, four_block, chance, limited_sites]

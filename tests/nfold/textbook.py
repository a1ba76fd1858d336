"""Small random members of the classes that branch-and-price is for. Some have no solution."""

import numpy as np

from benchmarks.workloads.everyday import INF, Builder, each
from brickwork import Program
from brickwork.structure.detection import LINKING


def _finished(model, own_rows):
    """The rows after the first `own_rows` link the bricks."""
    arrays = model.program()
    return Program(**vars(arrays)), np.where(np.arange(model.height) < own_rows, 0, LINKING)


def _numbers(rng, low, high, shape):
    return np.round(rng.uniform(low, high, shape), rng.choice([0, 0, 1, 9]))


def _limits(rng, amount):
    return [(amount, amount), (amount, INF), (-INF, amount)][rng.choice(3, p=[0.6, 0.25, 0.15])]


def location(rng):
    """Customers go to sites with a capacity. Sites may have to be opened, and be limited in number."""
    model, sites, customers = Builder(), rng.integers(2, 6), rng.integers(4, 13)
    size = _numbers(rng, 1, 20, (sites if rng.random() < 0.5 else 1, customers)) * rng.choice([1, 1, 1000])
    capacity = np.round(size.mean() * customers / sites * rng.uniform(0.9, 2.2, sites))
    serve = model.add(_numbers(rng, -5, 30, (sites, customers)) * rng.choice([1, -1], p=[0.8, 0.2]))
    opened = model.add(_numbers(rng, -5, 60, sites)) if rng.random() < 0.6 else None
    if opened is None:
        model.rows(-INF, capacity, (size, serve))
    else:
        model.rows(-INF, 0, (size, serve), (-each(capacity), each(opened)))
        if rng.random() < 0.3:
            model.rows(-INF, 0, (1, each(serve)), (-1, opened[:, None, None]))
    own_rows = model.height
    model.rows(*_limits(rng, rng.choice([1, 2], p=[0.9, 0.1])), (1, serve.T))
    if opened is not None and rng.random() < 0.6:
        model.rows(*_limits(rng, rng.integers(2, sites + 1)), (rng.choice([1, 1, 1, 2], sites), opened))
    if rng.random() < 0.3:
        model.rows(-INF, 3 * customers, (_numbers(rng, -2, 9, serve.size), serve.ravel()))
    return _finished(model, own_rows)


def packing(rng):
    """Items, perhaps in several copies, go into bins of one or two kinds with up to three capacities."""
    model, items, capacities = Builder(), rng.integers(3, 9), rng.choice([1, 1, 2, 3])
    demand = rng.integers(1, rng.choice([2, 4]), items)
    size = _numbers(rng, 15, 60, (capacities, items)) * rng.choice([1, 1, 10_000])
    if rng.random() < 0.5:
        size, demand = (each[..., np.arange(items) // 2] for each in (size, demand))
    bins, counts = int((size @ demand).max() / size.max() * 0.6) + rng.integers(1, 3), []
    for share in [1, 0.8][: rng.choice([1, 1, 2])]:
        held = model.add(np.tile(rng.integers(-1, 3, items) * (rng.random() < 0.3), (bins, 1)), demand)
        used = model.add(np.full(bins, rng.choice([1, 7])))
        for weights in size:
            model.rows(-INF, 0, (weights, held), (-np.round(1.8 * share * size.max()), each(used)))
        counts.append((1, held.T))
    own_rows = model.height
    if rng.random() < 0.2:
        counts.append((1, each(model.add(rng.integers(1, 5, items), demand, rng.random() < 0.5))))
    model.rows(*_limits(rng, demand), *counts)
    return _finished(model, own_rows)


def lot_sizing(rng):
    """With or without backlogs, a least batch, losses in storage, overtime, and whole amounts."""
    model, items, periods = Builder(), rng.integers(2, 5), rng.integers(3, 7)
    shape, whole = (items, periods), rng.random() < 0.2
    demand = rng.integers(0, 9, shape)
    setup, make = model.add(_numbers(rng, 5, 40, shape)), model.add(_numbers(rng, -1, 3, shape), INF, whole)
    keep = model.add(_numbers(rng, 1, 4, shape), rng.choice([INF, 12]), whole)
    later = np.arange(periods)[:, None] > 0
    terms = [
        (1, each(make)),
        (-1, each(keep)),
        (later * (1 if whole else rng.choice([1, 0.9])), each(np.roll(keep, 1, axis=1))),
    ]
    if rng.random() < 0.4:
        late = model.add(_numbers(rng, 3, 20, shape), INF, whole)
        terms += [(1, each(late)), (-1 * later, each(np.roll(late, 1, axis=1)))]
    model.rows(demand, demand, *terms)
    model.rows(-INF, 0, (1, each(make)), (-rng.integers(8, 30, (items, 1, 1)), each(setup)))
    if rng.random() < 0.4:
        model.rows(0, INF, (1, each(make)), (-rng.integers(2, 8, (items, 1, 1)), each(setup)))
    own_rows = model.height
    overtime = [(-1, each(model.add(np.full(periods, 9), INF, False)))] * (rng.random() < 0.4)
    model.rows(
        -INF, items * rng.integers(5, 11), (1, make.T), (rng.integers(0, 3, items), setup.T), *overtime
    )
    return _finished(model, own_rows)


def choices(rng):
    """Branches pick offers for their customers under a budget each, and share one or two more."""
    model, shape = Builder(), (rng.integers(2, 5), rng.integers(5, 9), 3)
    offer = model.add(-_numbers(rng, -3, 30, shape))
    model.rows(rng.choice([-INF, 1]), 1, (1, offer))
    spend = _numbers(rng, -1, 20, shape).reshape(shape[0], -1)
    model.rows(-INF, rng.integers(4, 10, shape[0]) * shape[1], (spend, offer.reshape(shape[0], -1)))
    own_rows = model.height
    for _ in range(rng.integers(1, 3)):
        model.rows(-INF, 2 * offer.size, (_numbers(rng, 0, 16, offer.size), offer.ravel()))
    return _finished(model, own_rows)


def makespan(rng):
    model, machines, jobs = Builder(), rng.integers(2, 5), rng.integers(5, 11)
    minutes = rng.integers(5, 30, (rng.choice([1, machines]), jobs))
    assign, end = (
        model.add(np.zeros((machines, jobs))),
        model.add([rng.choice([1, 2.5])], INF, rng.random() < 0.3),
    )
    model.rows(1, 1, (1, assign.T))
    own_rows = model.height
    model.rows(-INF, 0, (minutes, assign), (-1, end))
    return _finished(model, own_rows)[0], None


CLASSES = [location, packing, lot_sizing, choices, makespan]

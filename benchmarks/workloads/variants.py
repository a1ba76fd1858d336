"""The everyday jobs under other rules: a least batch, a second resource, storage, or promised volumes."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from benchmarks.workloads.arrays import Arrays
from benchmarks.workloads.everyday import INF, Builder, each


def pledges(n: int, rng: Generator) -> Arrays:
    """`campaigns`, where each campaign promises a number of contacts, and all share a call centre."""
    model = Builder()
    spend = np.round(rng.uniform(1, 20, 12) * rng.uniform(0.5, 1.5, (n, 12)), 2)
    send = model.add(-np.round(spend**0.7 * rng.lognormal(0, 0.6, (n, 12)), 2))
    model.rows(-INF, 3, (1, send))
    model.rows(-INF, rng.integers(15, 40, n), (spend, send))
    model.rows(-INF, np.round(spend.sum(axis=0) * rng.uniform(0.1, 0.2, 12)), (spend.T, send.T))
    model.rows(np.round(n * rng.uniform(0.05, 0.11, 12)), INF, (1, send.T))
    model.rows(-INF, 6 * n, (rng.uniform(1, 9, 12 * n).round(1), send.ravel()))
    return model.program()


def batches(n: int, rng: Generator) -> Arrays:
    """`year` with a least batch, a second machine, a shared warehouse, and backlogs instead of overtime."""
    model = Builder()
    demand = rng.integers(20, 180, (n, 12)) * (rng.random((n, 12)) > 0.15)
    setup = model.add(np.repeat(rng.integers(200, 1000, (n, 1)), 12, axis=1))
    make = model.add(np.zeros((n, 12)), INF, False)
    keep = model.add(np.repeat(rng.integers(1, 6, (n, 1)), 12, axis=1), INF, False)
    late = model.add(np.full((n, 12), 25) * (1 + 9 * (np.arange(12) == 11)), INF, False)
    later = np.arange(12)[:, None] > 0
    carried = (later, each(np.roll(keep, 1, axis=1))), (-1 * later, each(np.roll(late, 1, axis=1)))
    model.rows(demand, demand, (1, each(make)), (-1, each(keep)), (1, each(late)), *carried)
    model.rows(-INF, 0, (1, each(make)), (-rng.integers(400, 800, (n, 1, 1)), each(setup)))
    model.rows(0, INF, (1, each(make)), (-rng.integers(80, 250, (n, 1, 1)), each(setup)))
    model.rows(-INF, 125 * n, (1, make.T), (rng.integers(10, 50, n), setup.T))
    model.rows(-INF, 110 * n, (rng.uniform(0.5, 1.5, n).round(2), make.T))
    model.rows(-INF, 70 * n, (rng.uniform(0.5, 1.5, n).round(1), keep.T))
    return model.program()


def batteries(n: int, rng: Generator) -> Arrays:
    """`fleet` as home batteries, which either charge or discharge in each hour, under the grid's limits."""
    model, hour = Builder(), np.arange(24)
    tariff = np.round(0.25 + 0.1 * np.sin(hour / 3) + rng.uniform(0, 0.04, 24), 3)
    most, size = rng.choice([3.7, 5, 7.4], (n, 1)), rng.uniform(5, 20, (n, 1)).round(1)
    charge = model.add(np.broadcast_to(tariff, (n, 24)), most, False)
    release = model.add(np.broadcast_to(0.02 - tariff, (n, 24)), most, False)
    stored, on = model.add(np.zeros((n, 24)), size, False), model.add(np.full((n, 24), 0.02))
    before = (-1 * (hour[:, None] > 0), each(np.roll(stored, 1, axis=1)))
    model.rows(0, 0, (1, each(stored)), before, (-0.92, each(charge)), (1, each(release)))
    model.rows(-INF, 0, (1, each(charge)), (-most[..., None], each(on)))
    model.rows(0, INF, (1, each(charge)), (-1.4, each(on)))
    model.rows(-INF, most, (1, each(release)), (most[..., None], each(on)))
    model.rows(-1.5 * n, 2 * n, (1, charge.T), (-1, release.T))
    return model.program()


def depots(n: int, rng: Generator) -> Arrays:
    """`fleet` where starting to charge costs, and an hour of charging is followed by another."""
    model, hour = Builder(), np.arange(16)
    most = rng.choice([7.4, 11, 22], (n, 1))
    tariff = np.round(0.25 + 0.1 * np.sin(hour / 3) + rng.uniform(0, 0.04, 16), 3)
    arrive = rng.integers(0, 7, (n, 1))
    here = (hour >= arrive) & (hour < arrive + rng.integers(6, 11, (n, 1)))
    power = model.add(np.broadcast_to(tariff, (n, 16)), most * here, False)
    on, start = model.add(np.zeros((n, 16)), here), model.add(np.full((n, 16), 0.3))
    model.rows(-INF, 0, (1, each(power)), (-most[..., None], each(on)))
    model.rows(0, INF, (1, each(power)), (-4.1, each(on)))
    model.rows(0, INF, (1, each(start)), (-1, each(on)), (hour[:, None] > 0, each(np.roll(on, 1, axis=1))))
    model.rows(0, INF, (1, each(on[:, 1:])), (-1, each(start[:, :-1])))
    need = np.round((most * here).sum(axis=1) * rng.uniform(0.2, 0.5, n), 1)
    model.rows(need, INF, (0.92, power))
    model.rows(-INF, np.round(need.sum() / 10), (1, power.T))
    return model.program()


def displays(n: int, rng: Generator) -> Arrays:
    """`shelves` with a limit on weight, at least two facings of a listed product, and promised listings."""
    model = Builder()
    width, weight = np.round(rng.uniform(4, 30, (2, 20)), 1)
    facings = model.add(-np.round(width * rng.lognormal(0, 0.3, 20) * rng.lognormal(0, 0.3, (n, 20)), 2), 4)
    listed = model.add(np.full((n, 20), 3))
    model.rows(-INF, 0, (1, each(facings)), (-4, each(listed)))
    model.rows(0, INF, (1, each(facings)), (-2, each(listed)))
    model.rows(-INF, rng.integers(100, 300, n), (width, facings))
    model.rows(-INF, rng.integers(100, 300, n), (weight, facings))
    model.rows(-INF, np.round(n * rng.uniform(0.5, 1.2, 20)), (1, facings.T))
    model.rows(n // 20, INF, (1, listed.T))
    return model.program()


def mills(n: int, rng: Generator) -> Arrays:
    """`forest` with a log yard between the periods, promised deliveries, and a limit on the area felled."""
    model = Builder()
    age, area = rng.integers(20, 110, (n, 1)) + 5 * np.arange(10), rng.lognormal(1, 0.7, (n, 1)).round(2)
    volume = np.round(area * 400 * (1 - np.exp(-0.03 * age)) ** 3, 1)
    fell = model.add(-np.round(volume * rng.uniform(25, 45, (n, 1)) * 0.86 ** np.arange(10), 2), age >= 50)
    promised = np.round(volume[:, 5].sum() / 13)
    yard = model.add(np.full(10, 2.0), promised / 4, False)
    delivered = model.add(np.zeros(10), 1.5 * promised, False, promised)
    before = (np.arange(10)[:, None] > 0, each(np.roll(yard, 1)))
    model.rows(-INF, 1, (1, fell))
    model.rows(0, 0, (volume.T, fell.T), before, (-1, each(yard)), (-1, each(delivered)))
    model.rows(-INF, np.round(area.sum() / 8), (area.T, fell.T))
    return model.program()


def servers(n: int, rng: Generator) -> Arrays:
    """`machines` with a limit on memory, and a cost for each assignment."""
    model = Builder()
    minutes = rng.integers(10, 100, (n, 1)) + rng.integers(0, 20, (n, 8))
    assign, makespan = model.add(rng.uniform(0, 3, (n, 8)).round(2)), model.add([1], INF, False)
    model.rows(1, 1, (1, assign))
    model.rows(-INF, 0, (minutes.T, assign.T), (-1, makespan))
    memory = rng.lognormal(1, 0.8, n).round(1)
    model.rows(-INF, np.round(memory.sum() * rng.uniform(0.11, 0.17, 8)), (memory, assign.T))
    return model.program()


def seasons(n: int, rng: Generator) -> Arrays:
    """`grid` over n days of one year, with a reservoir that carries water from each day to the next."""
    model, hour, day = Builder(), np.arange(24), np.arange(n)[:, None]
    season = np.cos(2 * np.pi * day / n)
    load = 70 + 10 * season + 25 * np.sin((hour - 9) / 12 * np.pi) + rng.normal(0, 6, (n, 1))
    available = np.ones((n, 24, 5))
    available[..., 0] = np.clip(np.sin((hour - 6) / 12 * np.pi), 0, 1) * (0.6 - 0.3 * season)
    available[..., 1] = np.clip(rng.beta(2, 3, (n, 1)) + rng.normal(0, 0.04, (n, 24)).cumsum(axis=1), 0, 1)
    build, lake = model.add([130, 300, 900, 500, 160], INF, False), model.add([0.4], INF, False)
    run = model.add(np.broadcast_to(np.array([0, 0, 15, 45, 120]) / n, (n, 24, 5)), INF, False)
    pump, release = (model.add(np.zeros((n, 24)), 30, False) for _ in range(2))
    level, shed = model.add(np.zeros(n), INF, False), model.add(np.full((n, 24), 3000 / n), INF, False)
    model.rows(-INF, 0, (1, each(run)), (-each(available.round(3)), each(build)))
    model.rows(load.round(2), load.round(2), (1, run), (1, each(release)), (-1, each(pump)), (1, each(shed)))
    model.rows(0, 0, (1, each(level)), (-1, each(np.roll(level, 1))), (-0.8, pump), (1, release))
    model.rows(-INF, 0, (1, each(level)), (-1, lake))
    return model.program()


def clinics(n: int, rng: Generator) -> Arrays:
    """`sites` where each open site also hires staff, who limit what it serves in each of n scenarios."""
    model = Builder()
    distance = np.linalg.norm(rng.random((12, 1, 2)) - rng.random((30, 2)), axis=2)
    demand = np.round(
        rng.uniform(5, 35, 30) * rng.lognormal(0, 0.3, (n, 30)) * rng.lognormal(0, 0.15, (n, 1))
    )
    opened, staff = model.add(rng.integers(150, 300, 12)), model.add(rng.integers(20, 30, 12), 10)
    serve = model.add(np.broadcast_to(np.round(10 * distance, 2) / n, (n, 12, 30)), INF, False)
    short = model.add(np.full((n, 30), 20 / n), INF, False)
    model.rows(-INF, 0, (1, each(staff)), (-10, each(opened)))
    model.rows(0, INF, (1, each(staff)), (-2, each(opened)))
    model.rows(-INF, 0, (1, serve), (-18, each(staff)))
    model.rows(demand, INF, (1, serve.transpose(0, 2, 1)), (1, each(short)))
    return model.program()


def deviations(n: int, rng: Generator) -> Arrays:
    """`portfolio` for the least mean absolute deviation, with a limit on the expected loss beyond 5%."""
    model = Builder()
    mean = rng.uniform(0.2, 1.2, 30)
    returns = rng.standard_t(4, (n, 3)) @ rng.uniform(0, 2, (3, 30)) + rng.normal(0, 2, (n, 30)) * (1 + mean)
    share, held = model.add(np.zeros(30), 1, False), model.add(np.zeros(30))
    above, below = (model.add(np.full(n, 1 / n), INF, False) for _ in range(2))
    loss = model.add(np.zeros(n), INF, False)
    model.rows(0, 0, (returns.round(3), share), (-1, each(above)), (1, each(below)))
    model.rows(-5, INF, ((mean + returns).round(3), share), (1, each(loss)))
    model.rows(-INF, 0.15 * n, (1, loss))
    model.rows(1, 1, (1, share))
    model.rows(0.7, INF, (mean.round(3), share))
    model.rows(-INF, 0, (1, each(share)), (-1, each(held)))
    model.rows(-INF, 8, (1, held))
    return model.program()


def hours(n: int, rng: Generator) -> Arrays:
    """`grid` over n days in a row, with a battery and a hydrogen store that link all hours."""
    model, hour = Builder(), np.arange(24 * n)
    season = np.cos(2 * np.pi * hour / len(hour))
    load = 70 + 10 * season + 25 * np.sin((hour - 9) / 12 * np.pi) + rng.normal(0, 4, len(hour))
    available = np.ones((len(hour), 4))
    available[:, 0] = np.clip(np.sin((hour - 6) / 12 * np.pi), 0, 1) * (0.6 - 0.3 * season)
    available[:, 1] = np.interp(hour, hour[::24], rng.beta(2, 3, n))
    build = model.add([130, 300, 900, 200], INF, False)
    size, power = model.add([30, 1], INF, False), model.add([40, 150], INF, False)
    run = model.add(np.broadcast_to(np.array([0, 0, 30, 120]) / n, available.shape), INF, False)
    charge, release, stored = (model.add(np.zeros((2, len(hour))), INF, False) for _ in range(3))
    shed = model.add(np.full(len(hour), 3000 / n), INF, False)
    model.rows(-INF, 0, (1, each(run)), (-each(available.round(3)), each(build)))
    model.rows(load.round(2), load.round(2), (1, run), (1, release.T), (-1, charge.T), (1, each(shed)))
    kept, before = np.array([0.9, 0.45])[:, None, None], np.roll(stored, 1, axis=1)
    model.rows(0, 0, (1, each(stored)), (-1, each(before)), (-kept, each(charge)), (1, each(release)))
    for column, limit in ((stored, size), (charge, power), (release, power)):
        model.rows(-INF, 0, (1, each(column)), (-1, limit[:, None, None]))
    return model.program()


def peaks(n: int, rng: Generator) -> Arrays:
    """`year` with a summer peak in demand that the line cannot meet without stock or overtime."""
    model = Builder()
    demand = rng.integers(20, 180, (n, 12)) * (1 + 0.3 * np.sin(np.arange(12) / 2 - 2))
    setup = model.add(np.repeat(rng.integers(200, 1000, (n, 1)), 12, axis=1))
    make, keep = (model.add(np.full((n, 12), cost), INF, False) for cost in (0, 3))
    overtime = model.add(np.full(12, 50), INF, False)
    before = (np.arange(12)[:, None] > 0, each(np.roll(keep, 1, axis=1)))
    model.rows(demand, demand, (1, each(make)), before, (-1, each(keep)))
    model.rows(-INF, 0, (1, each(make)), (-each(demand[:, ::-1].cumsum(axis=1)[:, ::-1]), each(setup)))
    model.rows(-INF, 112 * n, (1, make.T), (rng.integers(10, 50, n), setup.T), (-1, each(overtime)))
    return model.program()


def tails(n: int, rng: Generator) -> Arrays:
    """`portfolio` for the best mean return, with limits on the conditional value at risk at two levels."""
    model = Builder()
    mean = rng.uniform(0.2, 1.2, 30)
    returns = mean + rng.standard_t(4, (n, 3)) @ rng.uniform(0, 1, (3, 30)) + rng.normal(0, 2, (n, 30)) * mean
    share, held = model.add(-mean.round(3), 1, False), model.add(np.zeros(30))
    level, excess = model.add(np.zeros(2), INF, False, -INF), model.add(np.zeros((2, n)), INF, False)
    model.rows(0, INF, (returns.round(3), share), (1, level[:, None, None]), (1, each(excess)))
    model.rows(-INF, [1.6, 3.8], (1, each(level)), (np.array([[10], [100]]) / n, excess))
    model.rows(1, 1, (1, share))
    model.rows(-INF, 0, (1, each(share)), (-1, each(held)))
    model.rows(-INF, 8, (1, held))
    return model.program()


SIZES = {
    **{"pledges": 10_000, "batches": 1_000, "batteries": 1_000, "depots": 1_000, "displays": 1_000},
    **{"mills": 10_000, "servers": 5_000, "seasons": 365, "clinics": 500, "deviations": 10_000},
    **{"hours": 365, "tails": 10_000, "peaks": 1_000},
}
FAMILIES: dict[str, Callable[[int, Generator], Arrays]] = {
    family.__name__: family
    for family in (
        pledges,
        batches,
        batteries,
        depots,
        displays,
        mills,
        servers,
        seasons,
        clinics,
        deviations,
        hours,
        tails,
        peaks,
    )
}

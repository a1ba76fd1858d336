"""Seeded families as practitioners write them: cents, calendars, set-ups, risk, and more shared rows.

Each is the first model that a textbook gives for its job. All minimise.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from benchmarks.workloads.arrays import Arrays

INF = np.inf


class Builder:
    """Columns come as arrays of positions. A row sums its terms over their last axis."""

    def __init__(self) -> None:
        self.columns: list[list[NDArray]] = []
        self.entries: list[list[NDArray]] = []
        self.limits: list[list[NDArray]] = []
        self.width = self.height = 0

    def add(
        self, cost: ArrayLike, upper: ArrayLike = 1, integer: bool = True, lower: ArrayLike = 0
    ) -> NDArray:
        cost = np.asarray(cost, float)
        self.columns.append(
            [np.broadcast_to(part, cost.shape).ravel() for part in (cost, lower, upper, integer)]
        )
        self.width += cost.size
        return np.arange(self.width - cost.size, self.width).reshape(cost.shape)

    def rows(self, low: ArrayLike, high: ArrayLike, *terms: tuple[ArrayLike, NDArray]) -> None:
        pairs = [np.broadcast_arrays(*term) for term in terms]
        shape = np.broadcast_shapes(*(columns.shape[:-1] for _, columns in pairs))
        numbers = self.height + np.arange(int(np.prod(shape))).reshape(*shape, 1)
        self.entries += [[part.ravel() for part in np.broadcast_arrays(*pair, numbers)] for pair in pairs]
        self.limits.append([np.broadcast_to(side, shape).ravel() for side in (low, high)])
        self.height += numbers.size

    def program(self) -> Arrays:
        cost, lower, upper, integer = map(np.concatenate, zip(*self.columns, strict=True))
        values, columns, rows = map(np.concatenate, zip(*self.entries, strict=True))
        low, high = (np.concatenate(side).astype(float) for side in zip(*self.limits, strict=True))
        matrix = sparse.csr_array((values.astype(float), (rows, columns)), (self.height, self.width))
        matrix.eliminate_zeros()
        return Arrays(cost, matrix, low, high, lower.astype(float), upper.astype(float), integer)


def each(columns: NDArray) -> NDArray:
    """One row for each of these columns."""
    return columns[..., None]


def _campaigns(n: int, rng: Generator, count: int) -> Arrays:
    model = Builder()
    spend = np.round(rng.uniform(1, 20, count) * rng.uniform(0.5, 1.5, (n, count)), 2)
    gain = np.round(spend**0.7 * rng.lognormal(0, 0.5, (n, 1)) * rng.lognormal(0, 0.4, (n, count)), 2)
    eligible = rng.random((n, count)).argsort(axis=1) < 8
    send = np.zeros((n, count), int)
    send[eligible] = model.add(-gain[eligible])
    model.rows(-INF, 2, (eligible, send))
    budget = np.round((spend * eligible).sum(axis=0) * rng.uniform(0.08, 0.2, count))
    model.rows(-INF, budget, ((spend * eligible).T, send.T))
    return model.program()


def campaigns(n: int, rng: Generator) -> Arrays:
    """Each of n customers gets at most two of 20 campaigns, which have a budget each, in cents."""
    return _campaigns(n, rng, 20)


def campaigns200(n: int, rng: Generator) -> Arrays:
    """The same with 200 campaigns."""
    return _campaigns(n, rng, 200)


def branches(n: int, rng: Generator) -> Arrays:
    """Offers to n customers, with a budget in cents for each branch of 100, and a national one."""
    model, face = Builder(), np.array([5, 10, 20, 35, 50])
    shape = (n // 100, 100, 5)
    spend, risk = np.round(face * rng.uniform(0.3, 1, (2, *shape)), 2)
    offer = model.add(
        -np.round(rng.lognormal(1, 0.6, (*shape[:2], 1)) * face ** rng.uniform(0.4, 0.9, shape), 2)
    )
    model.rows(-INF, 1, (1, offer))
    model.rows(
        -INF, rng.integers(500, 800, shape[0]), (spend.reshape(shape[0], -1), offer.reshape(shape[0], -1))
    )
    model.rows(-INF, 5 * n, (risk.ravel(), offer.ravel()))
    return model.program()


def launches(n: int, rng: Generator) -> Arrays:
    """Ten products are offered to n customers; each has a launch cost and then a least volume.

    Both rows and columns link the customers (a 4-block program).
    """
    model = Builder()
    spend = rng.integers(1, 20, (n, 10))
    offer = model.add(-np.round(spend * rng.lognormal(0, 0.6, (n, 10))))
    launch = model.add(n * rng.uniform(0.3, 1.2, 10).round(1))
    model.rows(-INF, 1, (1, offer))
    model.rows(-INF, 0, (1, each(offer)), (-1, each(launch)))
    model.rows(0, INF, (1, offer.T), (-(n // 12), each(launch)))
    model.rows(-INF, 5 * n, (spend.ravel(), offer.ravel()))
    return model.program()


def markdown(n: int, rng: Generator) -> Arrays:
    """n articles pick one of five prices in each of eight weeks. Prices never rise, stock is limited,
    and each week has a budget for discounts."""
    model, cut = Builder(), np.array([0, 0.1, 0.2, 0.35, 0.5])
    price = rng.integers(10, 120, (n, 1, 1))
    base = rng.lognormal(2.5, 0.7, (n, 1, 1)) * rng.uniform(0.7, 1.3, (n, 8, 1))
    units = np.round(base * (1 - cut) ** -rng.uniform(1.5, 3.5, (n, 1, 1)))
    pick = model.add(-np.round(units * price * (1 - cut), 2))
    model.rows(1, 1, (1, pick))
    model.rows(0, INF, (np.arange(5), pick[:, 1:]), (-np.arange(5), pick[:, :-1]))
    stock = np.ceil(units[..., 0].sum(axis=1) * rng.uniform(1.2, 3, n))
    model.rows(-INF, stock, (units.reshape(n, -1), pick.reshape(n, -1)))
    given = np.round(units * price * cut, 2).transpose(1, 0, 2)
    model.rows(
        -INF,
        given[..., 2].sum(axis=1).round() // 2,
        (given.reshape(8, -1), pick.transpose(1, 0, 2).reshape(8, -1)),
    )
    return model.program()


def forest(n: int, rng: Generator) -> Arrays:
    """n stands are felled once or never in ten periods; the harvest may change by 5% from one to the next."""
    model = Builder()
    age = rng.integers(20, 110, (n, 1)) + 5 * np.arange(10)
    volume = np.round(rng.lognormal(1, 0.7, (n, 1)) * 400 * (1 - np.exp(-0.03 * age)) ** 3, 1)
    fell = model.add(-np.round(volume * rng.uniform(25, 45, (n, 1)) * 0.86 ** np.arange(10), 2), age >= 50)
    harvest = model.add(np.zeros(10), INF, False)
    model.rows(-INF, 1, (1, fell))
    model.rows(0, 0, (volume.T, fell.T), (-1, each(harvest)))
    model.rows(0, INF, (1, each(harvest[1:])), (-0.95, each(harvest[:-1])))
    model.rows(-INF, 0, (1, each(harvest[1:])), (-1.05, each(harvest[:-1])))
    return model.program()


def fleet(n: int, rng: Generator) -> Arrays:
    """n vehicles charge over 24 hours, off or between a least and a most power, under the depot's limit."""
    model, hour = Builder(), np.arange(24)
    arrive = rng.integers(0, 12, (n, 1))
    stay = rng.integers(6, 13, (n, 1))
    here = (hour >= arrive) & (hour < arrive + stay)
    most = rng.choice([7.4, 11, 22], (n, 1))
    tariff = np.round(0.25 + 0.1 * np.sin(hour / 3) + rng.uniform(0, 0.04, 24), 3)
    power = model.add(np.broadcast_to(tariff, (n, 24)), most * here, False)
    on = model.add(np.full((n, 24), 0.05), here)
    model.rows(-INF, 0, (1, each(power)), (-most[..., None], each(on)))
    model.rows(0, INF, (1, each(power)), (-4.1, each(on)))
    need = np.round((most * stay)[:, 0] * rng.uniform(0.2, 0.6, n), 1)
    model.rows(need, INF, (0.92, power))
    model.rows(-INF, np.round(need.sum() / 14), (1, power.T))
    return model.program()


def year(n: int, rng: Generator) -> Arrays:
    """Lot sizing of n items over twelve months, with set-up times and paid overtime."""
    model = Builder()
    demand = rng.integers(20, 180, (n, 12)) * (rng.random((n, 12)) > 0.15)
    setup = model.add(np.repeat(rng.integers(200, 1000, (n, 1)), 12, axis=1))
    make = model.add(np.zeros((n, 12)), INF, False)
    keep = model.add(np.repeat(rng.integers(1, 6, (n, 1)), 12, axis=1), INF, False)
    overtime = model.add(np.full(12, 50), INF, False)
    before = (np.arange(12)[:, None] > 0, each(np.roll(keep, 1, axis=1)))
    model.rows(demand, demand, (1, each(make)), before, (-1, each(keep)))
    model.rows(-INF, 0, (1, each(make)), (-each(demand[:, ::-1].cumsum(axis=1)[:, ::-1]), each(setup)))
    model.rows(-INF, 108 * n, (1, make.T), (rng.integers(10, 50, n), setup.T), (-1, each(overtime)))
    return model.program()


def machines(n: int, rng: Generator) -> Arrays:
    """n jobs go to six unrelated machines, and the last one is to finish soonest."""
    model = Builder()
    minutes = rng.integers(10, 100, (n, 1)) + rng.integers(0, 20, (n, 6))
    assign, makespan = model.add(np.zeros((n, 6))), model.add([1], INF, False)
    model.rows(1, 1, (1, assign))
    model.rows(-INF, 0, (minutes.T, assign.T), (-1, makespan))
    return model.program()


def shelves(n: int, rng: Generator) -> Arrays:
    """n stores fill a shelf from 40 products by width in centimetres, and share each product's supply."""
    model = Builder()
    width = np.round(rng.uniform(4, 30, 40), 1)
    facings = model.add(-np.round(width * rng.lognormal(0, 0.3, 40) * rng.lognormal(0, 0.3, (n, 40)), 2), 3)
    model.rows(-INF, rng.integers(100, 300, n), (width, facings))
    model.rows(-INF, np.round(n * rng.uniform(0.3, 0.9, 40)), (1, facings.T))
    return model.program()


def sites(n: int, rng: Generator) -> Arrays:
    """Open some of 20 warehouses, then ship to 40 towns in each of n scenarios of demand."""
    model = Builder()
    distance = np.linalg.norm(rng.random((20, 1, 2)) - rng.random((40, 2)), axis=2)
    demand = np.round(
        rng.uniform(5, 35, 40) * rng.lognormal(0, 0.3, (n, 40)) * rng.lognormal(0, 0.15, (n, 1))
    )
    capacity = rng.integers(80, 200, 20)
    opened = model.add(np.round(capacity**0.5 * rng.uniform(25, 35, 20)))
    ship = model.add(np.broadcast_to(np.round(10 * distance, 2) / n, (n, 20, 40)), INF, False)
    short = model.add(np.full((n, 40), 20 / n), INF, False)
    model.rows(-INF, 0, (1, ship), (-each(capacity), each(opened)))
    model.rows(demand, INF, (1, ship.transpose(0, 2, 1)), (1, each(short)))
    return model.program()


def portfolio(n: int, rng: Generator) -> Arrays:
    """Hold at most 10 of 40 assets for the least conditional value at risk over n scenarios."""
    model = Builder()
    mean = rng.uniform(0.2, 1.2, 40)
    returns = (
        mean + rng.standard_t(4, (n, 3)) @ rng.uniform(0, 2, (3, 40)) + rng.normal(0, 2, (n, 40)) * (1 + mean)
    )
    share, held = model.add(np.zeros(40), 1, False), model.add(np.zeros(40))
    level, excess = model.add([1], INF, False, -INF), model.add(np.full(n, 20 / n), INF, False)
    model.rows(0, INF, (returns.round(3), share), (1, level), (1, each(excess)))
    model.rows(1, 1, (1, share))
    model.rows(0.7, INF, (mean.round(3), share))
    model.rows(-INF, 0, (1, each(share)), (-1, each(held)))
    model.rows(-INF, 10, (1, held))
    return model.program()


def grid(n: int, rng: Generator) -> Arrays:
    """Build eight kinds of power plant and a battery, then run n days of 24 hours (a linear program)."""
    model, hour = Builder(), np.arange(24)
    load = (
        70
        + 25 * np.sin((hour - 9) / 24 * 2 * np.pi) * rng.uniform(0.6, 1.2, (n, 1))
        + rng.normal(0, 8, (n, 1))
    )
    available = np.ones((n, 24, 8))
    available[..., :2] = np.clip(np.sin((hour - 6) / 12 * np.pi), 0, 1)[:, None] * rng.beta(4, 2, (n, 1, 2))
    available[..., 2:4] = np.clip(
        rng.beta(2, 3, (n, 1, 2)) + rng.normal(0, 0.04, (n, 24, 2)).cumsum(axis=1), 0, 1
    )
    build = model.add([130, 140, 300, 330, 900, 500, 280, 160] * rng.uniform(0.9, 1.1, 8), INF, False)
    battery = model.add([40], INF, False)
    run = model.add(np.broadcast_to(np.array([0, 0, 0, 0, 15, 45, 70, 120]) / n, (n, 24, 8)), INF, False)
    charge, release, stored = (model.add(np.zeros((n, 24)), INF, False) for _ in range(3))
    shed = model.add(np.full((n, 24), 3000 / n), INF, False)
    model.rows(-INF, 0, (1, each(run)), (-each(available.round(3)), each(build)))
    model.rows(
        load.round(2), load.round(2), (1, run), (1, each(release)), (-1, each(charge)), (1, each(shed))
    )
    model.rows(
        0,
        0,
        (1, each(stored)),
        (-1, each(np.roll(stored, 1, axis=1))),
        (-0.9, each(charge)),
        (1, each(release)),
    )
    for column, share in ((stored, 1), (charge, 0.25), (release, 0.25)):
        model.rows(-INF, 0, (1, each(column)), (-share, battery))
    return model.program()


def service(n: int, rng: Generator) -> Arrays:
    """Staff six shifts so that all twelve slots are covered in 95% of n scenarios (a chance constraint)."""
    model = Builder()
    covers = (np.arange(12)[:, None] - 2 * np.arange(6)) % 12 < 4
    calls = rng.poisson(rng.uniform(15, 40, 12) * rng.lognormal(0, 0.1, (n, 1)))
    staff, missed = model.add(rng.integers(80, 120, 6), 60), model.add(np.zeros(n))
    model.rows(calls, INF, (covers, staff), (each(calls), missed[:, None, None]))
    model.rows(-INF, n // 20, (1, missed))
    return model.program()


FAMILIES: dict[str, Callable[[int, Generator], Arrays]] = {
    family.__name__: family
    for family in (
        campaigns,
        campaigns200,
        branches,
        launches,
        markdown,
        forest,
        fleet,
        year,
        machines,
        shelves,
        sites,
        portfolio,
        grid,
        service,
    )
}

# The size at which each family is judged.
SIZES = {
    "campaigns": 20_000,
    "campaigns200": 20_000,
    "branches": 20_000,
    "launches": 10_000,
    "markdown": 2_000,
    "forest": 10_000,
    "fleet": 2_000,
    "year": 1_000,
    "machines": 5_000,
    "shelves": 1_000,
    "sites": 500,
    "portfolio": 10_000,
    "grid": 1_000,
    "service": 2_000,
}

"""Rays in one linking row, such as overtime, limit that row's price."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from brickwork import Program
from brickwork.nfold.colgen.price_limits import PriceLimits
from brickwork.nfold.formulation.linking import LinkingRows
from brickwork.nfold.pricing.points import PointTable

SEEDS = range(40)


def limits_of(cost, usage, lower, upper, count=np.inf):
    """For a direction with each cost and row of `usage`, which may be taken `count` times."""
    usage, kinds = np.array(usage, float), len(cost)
    points = np.zeros((2 * kinds, usage.shape[1]))
    points[1::2] = usage
    table = PointTable(
        starts=2 * np.arange(kinds + 1),
        count=np.full(kinds, count),
        owner=np.arange(kinds),
        additive=np.ones(kinds, bool),
        cost=np.kron(cost, [0.0, 1.0]),
        pattern=np.tile([0, 1], kinds),
        usage=sparse.csr_array(points),
        values=sparse.csr_array(np.kron(np.eye(kinds), [[0], [1]])),
    )
    linking = LinkingRows.of(Program(cost, usage.T, lower, upper), np.arange(usage.shape[1]))
    return PriceLimits.of(table, linking)


def drawn(seed, rows=4, rays=8):
    """Each ray lies in one row. Small whole numbers make ties, and rows that no price suits."""
    rng = np.random.default_rng(seed)
    usage = np.eye(rows)[rng.integers(rows, size=rays)] * rng.choice([-4, -2, -1, 0.5, 1, 2], (rays, 1))
    lower, upper = np.array([(-np.inf, 0), (0, np.inf), (0, 0)])[rng.integers(3, size=rows)].T
    return rng.choice([-1.0, 0, 2, 4, 8], rays), usage, lower, upper


def least_cost(cost, entries, lower, upper):
    """Of rays that bring one row within these limits, by HiGHS."""
    row = [[*entries, -1]]
    answer = linprog([*cost, 0], A_eq=row, b_eq=[0], bounds=[(0, None)] * len(cost) + [(lower, upper)])
    return {0: answer.fun, 2: np.inf, 3: -np.inf}[answer.status]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_limits_are_what_the_rays_charge_for_a_unit_of_the_row(seed):
    cost, usage, lower, upper = drawn(seed)
    limits = limits_of(cost, usage, lower, upper)
    for row, entries in enumerate(usage.T):
        own = np.flatnonzero(entries)
        stay, fall, rise = (
            least_cost(cost[own], entries[own], lower[row] + by, upper[row] + by) for by in (0, -1, 1)
        )
        kept, least, most = limits.kinds[limits.rows == row], limits.least[row], limits.most[row]
        if stay == -np.inf:
            assert (len(kept), least, most) == (0, -np.inf, np.inf)
        elif len(kept) or not len(own):
            assert list(kept) == list(own)
            assert (least, most) == pytest.approx((-fall, rise))
        else:
            # The margin for rounding leaves no room for a single price.
            assert -fall == pytest.approx(rise)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_cheapest_rays_add_what_is_missing(seed):
    cost, usage, lower, upper = drawn(seed)
    limits = limits_of(cost, usage, lower, upper)
    missing = np.random.default_rng(seed).choice([-3.0, 0, 5], len(lower))
    amounts, price = limits.amounts(missing), np.where(missing > 0, limits.most, limits.least)
    assert (amounts >= 0).all()
    for row in range(len(lower)):
        own = limits.rows == row
        kinds = limits.kinds[own]
        rays = kinds[usage[kinds, row] * missing[row] > 0]
        supplied = np.isclose(cost[rays] / usage[rays, row], price[row]).any()
        assert amounts[own] @ usage[kinds, row] == pytest.approx(missing[row] * supplied)
        assert amounts[own] @ cost[kinds] == pytest.approx(missing[row] * price[row] if supplied else 0)


def test_rounding_lets_no_ray_pay_at_its_limit():
    rng = np.random.default_rng(0)
    cost, entries = rng.normal(size=(2, 200)) * 10.0 ** rng.integers(-4, 5, (2, 200))
    limits = limits_of(cost, np.diag(entries), 0, 0)
    assert (cost - entries * np.where(entries > 0, limits.most, limits.least) >= 0).all()


@pytest.mark.parametrize(("usage", "count"), [([[-1, 1]], np.inf), ([[0, 0]], np.inf), ([[-1, 0]], 5.0)])
def test_other_directions_leave_only_the_signs(usage, count):
    limits = limits_of([3.0], usage, [-np.inf, 1], [1, np.inf], count)
    assert not len(limits.kinds)
    assert (list(limits.least), list(limits.most)) == ([-np.inf, 0], [0, np.inf])

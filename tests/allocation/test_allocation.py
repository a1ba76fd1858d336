import itertools
import operator
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.optimize import linprog

from brickwork import InputError, allocate
from brickwork.allocation import prices
from brickwork.allocation.curve import budget_curves
from brickwork.search.settings import Settings


def offers(customers, rng, regions=2):
    customer = rng.permutation(np.repeat(np.arange(customers), 3))
    return {
        "customer": customer,
        "region": customer % regions,
        "offer": rng.choice(["a", "b"], len(customer)),
        "gain": rng.uniform(0, 10, len(customer)),
        "spend": rng.uniform(1, 5, len(customer)),
    }


def all_choices(table, exactly_one):
    rows = np.eye(len(table["customer"]))
    nothing = [] if exactly_one else [0 * rows[0]]
    options = [[*rows[table["customer"] == customer], *nothing] for customer in set(table["customer"])]
    return np.array([sum(choice) for choice in itertools.product(*options)])


def meet(table, choices, limits):
    """Which choices meet limits that are written as in a report."""
    met = np.ones(len(choices), bool)
    for limit in limits:
        column, per, value, side, amount = re.match(r"(\w+)(?:\[(\w+)=(\w+)\])? (.)= (\S+)", limit).groups()
        usage = table.get(column, 1) * (table[per].astype(str) == value if per else 1)
        met &= (operator.le if side == "<" else operator.ge)(choices @ usage, float(amount))
    return met


@pytest.mark.parametrize("seed", range(60))
def test_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    table = offers(4, rng)
    table["gain"], table["spend"] = rng.integers(-2, 9, 12), rng.integers(-1, 6, 12)
    table["offer"][:2] = "a", "b"
    spend, gain, regional, cap, quota = rng.integers([0, 0, 1, 1, 0], [14, 16, 8, 4, 3]).tolist()
    exactly_one, maximize = rng.random(2) < 0.5
    result = allocate(
        table,
        "customer",
        **{"maximize" if maximize else "minimize": "gain"},
        exactly_one=exactly_one,
        limits={"spend": spend},
        at_least={"gain": gain},
        limits_per={"region": {"spend": regional}},
        caps={"offer": cap},
        quotas={"offer": {"b": quota}},
    )
    limits = [f"spend <= {spend}", f"gain >= {gain}", f"count[offer=b] >= {quota}"]
    limits += [f"spend[region={region}] <= {regional}" for region in (0, 1)]
    limits += [f"count[offer={offer}] <= {cap}" for offer in "ab"]
    choices = all_choices(table, exactly_one)
    feasible = choices[meet(table, choices, limits)]
    if not len(feasible):
        assert (result.status, result.objective, len(result.chosen)) == ("infeasible", None, 0)
        assert {limit.partition(" (")[0] for limit in result.conflict} <= set(limits)
        assert not meet(table, choices, result.conflict).any()
        for fewer in itertools.combinations(result.conflict, len(result.conflict) - 1):
            assert meet(table, choices, fewer).any()
        return
    values = feasible @ table["gain"]
    assert (result.status, result.objective) == ("optimal", values.max() if maximize else values.min())
    assert result.chosen.tolist() in [np.flatnonzero(choice).tolist() for choice in feasible]
    assert result.budgets["spend"].used == table["spend"][result.chosen].sum()
    assert result.greedy is None or result.greedy in values


@pytest.mark.parametrize("seed", range(10))
def test_the_greedy_rule_against_a_plain_loop(seed):
    table = offers(15, np.random.default_rng(seed))
    gain, spend, region = table["gain"], table["spend"], table["region"]
    held = {}
    for row in np.argsort(spend / gain):
        customer = table["customer"][row]
        rows = list((held | {customer: row}).values())
        fits = spend[rows].sum() <= 25 and np.bincount(region[rows], spend[rows]).max() <= 14
        if fits and (customer not in held or gain[row] > gain[held[customer]]):
            held[customer] = row
    result = allocate(table, "customer", "gain", {"spend": 25}, limits_per={"region": {"spend": 14}})
    assert result.greedy == pytest.approx(gain[list(held.values())].sum())


def test_the_greedy_rule_serves_lower_limits_by_their_cheapest_options():
    table = {"id": [1, 2, 3], "cost": [4, 5, 9], "reach": [4, 4, 7]}
    result = allocate(table, "id", minimize="cost", at_least={"reach": 7})
    assert (result.greedy, result.budgets["reach"].price) == (9, pytest.approx(1.25))


@pytest.mark.parametrize("simplex", [True, False])
@pytest.mark.parametrize("sign", [1, -1])
def test_prices_are_those_of_the_relaxation(monkeypatch, simplex, sign):
    monkeypatch.setattr(prices, "MOST_SIMPLEX_OPTIONS", 1000 * simplex)
    table = offers(30, np.random.default_rng(1), regions=3)
    table["gain"] *= sign
    amounts = {0: 12, 1: 20, 2: 100}
    sense = {"maximize" if sign > 0 else "minimize": "gain"}
    result = allocate(table, "customer", **sense, limits_per={"region": {"spend": amounts}})
    rows = np.vstack([np.eye(3)[table["region"]].T * table["spend"], np.eye(30)[table["customer"]].T])
    duals = linprog(-sign * table["gain"], rows, [*amounts.values(), *[1] * 30]).ineqlin.marginals
    found = [result.budgets[f"spend[region={region}]"].price for region in amounts]
    assert found == pytest.approx(-sign * duals[:3], rel=1e-5)


def test_frames_and_files_agree(tmp_path):
    frame = pd.DataFrame(offers(12, np.random.default_rng(2)), index=np.arange(36)[::-1])
    frame.to_csv(tmp_path / "t.csv")
    frame.to_excel(tmp_path / "t.xlsx")
    frame.to_parquet(tmp_path / "t.parquet")
    per = {"region": {"spend": pd.Series([9.0, 12.0])}}
    tables = [frame, pl.from_pandas(frame), *tmp_path.iterdir()]
    results = [allocate(table, "customer", "gain", {"spend": 20}, limits_per=per) for table in tables]
    assert len({tuple(result.chosen) for result in results}) == 1
    assert frame.iloc[results[0].chosen].gain.sum() == pytest.approx(results[0].objective)


def test_the_report_does_not_follow_later_changes_to_the_table():
    table = offers(5, np.random.default_rng(3))
    first, second = (allocate(table, "customer", "gain", {"spend": 7}) for _ in range(2))
    expected = first.greedy, first.budgets
    table["gain"][:] = table["spend"][:] = 0
    assert (second.greedy, second.budgets) == expected


def test_without_time_the_answer_is_the_greedy_one_with_a_true_bound():
    table = offers(40, np.random.default_rng(4))
    hurried, best = (allocate(table, "customer", "gain", {"spend": 50}, time_limit=t) for t in (0, None))
    assert hurried.status == "time_limit"
    assert best.greedy <= hurried.objective <= best.objective <= hurried.bound
    assert table["spend"][hurried.chosen].sum() <= 50


def test_a_curve_holds_the_optima_of_other_amounts():
    table = offers(4, np.random.default_rng(5))
    (curve,) = budget_curves(allocate(table, "customer", "gain", {"spend": 6}), Settings())
    choices = all_choices(table, False)
    best = [(choices @ table["gain"])[choices @ table["spend"] <= amount].max() for amount in curve.amounts]
    assert curve.best == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"by": "client"}, "no column 'client'; the columns are 'id', 'gain'"),
        ({"minimize": "gain"}, "to maximize or to minimize"),
        ({"limits": 5}, "limits must be a mapping"),
        ({"limits": {"gain": "5"}}, r"limits\['gain'\] must be a number"),
        ({"limits": {"gain": float("nan")}}, "must be a number"),
        ({"limits_per": {"id": 5}}, r"limits_per\['id'\] must be a mapping"),
        ({"table": {"id": [1, None], "gain": [1, 2]}}, "row index 1: 'id' is empty"),
        ({"table": {"id": [1, 2], "gain": [1, np.nan]}}, "row index 1: 'gain' is empty"),
        ({"table": {"id": [1, 2], "gain": [1, 1e30]}}, "row index 1: 'gain' is 1e"),
        ({"table": {"id": [1, 2], "gain": [1]}}, "differ in length"),
        ({"table": {"id": [], "gain": []}}, "no rows"),
        ({"table": 7}, "must be a data frame"),
        ({"table": "missing.csv"}, "missing.csv: cannot be read"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        allocate(**{"table": {"id": [1], "gain": [2]}, "by": "id", "maximize": "gain"} | changes)

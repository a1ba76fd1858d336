"""`allocate`: the best option for each customer, within budgets."""

import os
from collections.abc import Mapping
from dataclasses import replace
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from brickwork.allocation import request as asked
from brickwork.allocation.conflict import conflicting_limits
from brickwork.allocation.greedy import greedy_choice
from brickwork.allocation.problem import Problem
from brickwork.allocation.request import Amounts, Request
from brickwork.allocation.result import Allocation
from brickwork.formats.tables.files import Hints, read_table
from brickwork.formats.tables.frames import frame_table
from brickwork.formats.tables.table import Table
from brickwork.model.result import Result, Status, relative_gap
from brickwork.search.settings import Settings
from brickwork.solving import Job

if TYPE_CHECKING:
    from brickwork.formats.tables.partitions import Partitions


def allocate(
    table: Any,
    by: str,
    maximize: str | None = None,
    limits: Mapping[str, float] | None = None,
    *,
    minimize: str | None = None,
    exactly_one: bool = False,
    at_least: Mapping[str, float] | None = None,
    limits_per: Mapping[str, Mapping[str, Amounts]] | None = None,
    at_least_per: Mapping[str, Mapping[str, Amounts]] | None = None,
    caps: Mapping[str, Amounts] | None = None,
    quotas: Mapping[str, Amounts] | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: bool = False,
    client: Any = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Allocation:
    """Choose at most one row of a table for each customer, for the best total within the limits.

    Parameters
    ----------
    table
        One row for each option: a pandas, Polars or Arrow table, a mapping of columns, a list of records,
        or the path of a CSV, TSV, xlsx or Parquet file, or of a folder of Parquet files.
    by
        The column that says whose option a row is.
    maximize, minimize
        The column whose sum over the chosen rows is the objective. Give one of the two.
    exactly_one
        Choose a row for every value of `by`.
    limits, at_least
        Upper and lower limits on sums over the chosen rows: `{"spend": 50_000}`.
    limits_per, at_least_per
        The same for each value of a column: `{"region": {"spend": 900}}`. Here and below, an amount may
        also be a mapping by value, `{"north": 900, "south": 700}`, or the name of a column that holds it.
    caps, quotas
        The most and the fewest chosen rows with each value of a column: `{"offer": {"gold": 100}}`.
    gap, time_limit, threads, seed, progress, client
        As for `solve`. With a `client`, the workers read a folder's files themselves.
    sheet, decimal, encoding
        The sheet, the decimal mark (`"."` or `","`) and the code page, where a file does not show them.

    Returns
    -------
    Allocation
        Its `chosen` rows have been checked against the limits, and its bound is proved.
        Printing it gives each limit's use and price, and the gain over the greedy rule.

    Raises
    ------
    InputError
        If a column is missing, or a cell or an argument cannot be used.

    Examples
    --------
    >>> offers = {"customer": ["a", "a", "b"], "gain": [5, 9, 6], "spend": [2, 5, 3]}
    >>> result = allocate(offers, by="customer", maximize="gain", limits={"spend": 6})
    >>> print(result.status, result.objective, result.chosen)
    optimal 11.0 [0 2]
    """
    all_limits = [
        *asked.overall_limits("limits", limits, lower=False),
        *asked.overall_limits("at_least", at_least, lower=True),
        *asked.limits_on_counts("caps", caps, lower=False),
        *asked.limits_on_counts("quotas", quotas, lower=True),
        *asked.limits_per_value("limits_per", limits_per, lower=False),
        *asked.limits_per_value("at_least_per", at_least_per, lower=True),
    ]
    request = asked.checked_request(by, maximize, minimize, exactly_one, all_limits)
    settings = Settings(
        gap=gap, time_limit=time_limit, threads=threads, seed=seed, progress=progress, client=client
    )
    hints = Hints(sheet, decimal, encoding)
    if isinstance(table, str | os.PathLike) and os.path.isdir(table):
        from brickwork.formats.tables.partitions import Partitions

        return allocate_partitions(Partitions.of(table, hints), request, settings)
    if isinstance(table, str | os.PathLike):
        cells = read_table(table, request.columns, hints)
    else:
        cells = replace(frame_table(table, request.columns), decimal=decimal)
    return allocate_table(cells, request, settings)


def allocate_partitions(partitions: "Partitions", request: Request, settings: Settings) -> Allocation:
    if settings.client is None:
        return allocate_table(partitions.read(request.columns), request, settings)
    from brickwork.allocation.partitioned import allocate_on_cluster

    return allocate_on_cluster(partitions, request, settings)


def allocate_table(table: Table, request: Request, settings: Settings) -> Allocation:
    began = perf_counter()
    problem = Problem.of(table, request)
    left = None if settings.time_limit is None else max(settings.seconds - (perf_counter() - began), 0)
    job = Job(problem.program, replace(settings, time_limit=left))
    result = job.solve()
    if result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
        result = _no_worse_than_greedy(problem, result)
    job.search.log.outcome(result)
    infeasible = result.status == Status.INFEASIBLE
    conflict = conflicting_limits(problem, settings, perf_counter() - began) if infeasible else ()
    return Allocation(
        status=result.status,
        objective=result.objective,
        bound=result.bound,
        gap=result.gap,
        chosen=np.zeros(0, np.int64) if result.x is None else np.flatnonzero(result.x > 0.5),
        seconds=perf_counter() - began,
        method=result.method,
        structure=result.structure,
        conflict=conflict,
        _problem=problem,
        _prices=result.prices,
    )


def _no_worse_than_greedy(problem: Problem, result: Result) -> Result:
    program, sign = problem.program, 1 if problem.program.maximize else -1
    if (chosen := greedy_choice(problem, program)) is None:
        return result
    objective = float(program.cost[chosen].sum())
    if result.objective is not None and sign * result.objective >= sign * objective:
        return result
    # No owner can do better than its best option.
    ceiling = max(float(problem.best_values(problem.gain).sum()), sign * objective)
    bound = sign * (ceiling if result.bound is None else max(sign * result.bound, sign * objective))
    gap, x = relative_gap(objective, bound), problem.indicator(chosen)
    return replace(result, objective=objective, bound=bound, gap=gap, x=x, method="greedy")

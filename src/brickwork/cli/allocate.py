"""`brickwork allocate`."""

import os
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from brickwork.cli.allocate_limits import limit_options, limits_of
from brickwork.cli.exits import exit_after
from brickwork.cli.options import FILE, on_cluster, scheduler_option, solving_options
from brickwork.cli.outputs import check_outputs
from brickwork.cli.report import outcome_fields, print_json, print_text
from brickwork.cli.table_options import table_options
from brickwork.model.errors import InputError
from brickwork.search.settings import Settings

if TYPE_CHECKING:
    from brickwork.allocation.request import Request
    from brickwork.allocation.result import Allocation
    from brickwork.formats.tables.files import Hints
    from brickwork.model.arrays import Ints

# The result, the table's number of rows, and what writes some of them to a file.
_Solved = tuple["Allocation", int, Callable[[str, "Ints"], None]]


@click.command(short_help="Choose the best option for each customer, within budgets.")
@click.argument("path", metavar="TABLE", type=FILE)
@click.option("--by", required=True, metavar="COLUMN", help="Choose at most one row for each value.")
@click.option("--exactly-one", is_flag=True, help="Choose a row for every value of --by.")
@click.option("--maximize", metavar="COLUMN", help="Make the chosen rows' sum as large as possible.")
@click.option("--minimize", metavar="COLUMN", help="Make it as small as possible.")
@limit_options
@click.option("--curve", type=FILE, metavar="FILE", help="Plot the objective against each limit.")
@table_options
@scheduler_option
@solving_options("Write the chosen rows to a .csv, .tsv, .xlsx or .parquet file.")
def allocate(
    path: str,
    by: str,
    exactly_one: bool,
    maximize: str | None,
    minimize: str | None,
    curve: str | None,
    hints: "Hints",
    scheduler: str | None,
    settings: Settings,
    output: str | None,
    as_json: bool,
    **limits: Any,
) -> None:
    """Choose at most one row of TABLE for each customer, for the best total within the limits.

    TABLE is a CSV, TSV, xlsx or Parquet file, or a folder of Parquet files, with one row for each option.
    Each kind of limit may be given many times. For example:

    \b
      brickwork allocate offers.csv --by customer --maximize gain \\
          --limit spend=50000 --limit-per region spend=9000 --cap offer=gold 100
    """
    from brickwork.allocation.request import checked_request
    from brickwork.plots.figure_file import check_figure_file

    request = checked_request(by, maximize, minimize, exactly_one, limits_of(limits))
    check_outputs([output, curve], [path])
    if curve is not None:
        check_figure_file(curve)
        if not request.limits:
            raise InputError("--curve needs a limit to vary")
        if scheduler is not None and os.path.isdir(path):
            raise InputError("--curve needs the whole table on one machine; leave out --scheduler")
    settings = on_cluster(settings, scheduler)
    from_table = _from_folder if os.path.isdir(path) else _from_file
    result, rows, write = from_table(path, hints, request, settings, output)
    try:
        if output is not None and result.objective is None:
            click.echo(f"There is no solution, so {output} was not written.", err=True)
        elif output is not None:
            write(output, result.chosen)
    finally:
        _report(result, rows, as_json)
    exit_after(result.status)
    if curve is not None:
        _plot(curve, request.objective, result, settings)


def _from_file(
    path: str, hints: "Hints", request: "Request", settings: Settings, output: str | None
) -> _Solved:
    from brickwork.allocation.allocating import allocate_table
    from brickwork.formats.tables.files import check_columns, read_table, write_table

    table = replace(read_table(path, request.columns, hints), key_columns=request.key_columns)
    if output is not None:
        check_columns(output, table.cells.schema)
    result = allocate_table(table, request, settings)
    return result, len(table), lambda name, rows: write_table(name, table.take(rows))


def _from_folder(
    path: str, hints: "Hints", request: "Request", settings: Settings, output: str | None
) -> _Solved:
    from brickwork.allocation.allocating import allocate_partitions
    from brickwork.formats.tables.files import check_columns
    from brickwork.formats.tables.partitions import Partitions

    partitions = Partitions.of(path, hints)
    if output is not None:
        check_columns(output, partitions.schema)
        check_outputs([output], [file.path for file in partitions.files])
        if Path(output).resolve().is_relative_to(Path(path).resolve()):
            raise InputError(f"{output}: cannot be written: it would become a part of the table {path}")
    return allocate_partitions(partitions, request, settings), len(partitions), partitions.write


def _report(result: "Allocation", rows: int, as_json: bool) -> None:
    if not as_json:
        print_text(str(result))
        return
    details = {
        "structure": asdict(result.structure),
        "rows": rows,
        "chosen_count": len(result.chosen),
        "greedy": result.greedy,
        "budgets": {name: vars(budget) for name, budget in result.budgets.items()},
        "conflict": result.conflict,
    }
    print_json(outcome_fields(result) | details)


def _plot(path: str, objective: str, result: "Allocation", settings: Settings) -> None:
    from brickwork.allocation.curve import budget_curves
    from brickwork.plots.curve import curve_figure
    from brickwork.plots.figure_file import save_figure

    save_figure(curve_figure(objective, budget_curves(result, settings)), path)

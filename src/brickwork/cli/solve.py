"""`brickwork solve`."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import click

from brickwork.cli.exits import exit_after
from brickwork.cli.options import (
    FILE,
    dec_option,
    on_cluster,
    sample_option,
    scheduler_option,
    solving_options,
)
from brickwork.cli.outputs import check_outputs
from brickwork.cli.report import listing, outcome_fields, print_json, print_text
from brickwork.model.errors import InputError
from brickwork.search.settings import METHODS, Settings

if TYPE_CHECKING:
    from brickwork.model.program import Program
    from brickwork.model.result import Result


@click.command(short_help="Solve a model file.")
@click.argument("model", type=FILE)
@dec_option
@sample_option
@click.option("--relax", is_flag=True, help="Solve the linear relaxation.")
@click.option(
    "--start", type=FILE, metavar="SOLUTION", help="Start from this solution, which may be partial."
)
@click.option("--abs-gap", type=float, metavar="A", help="Stop also at this absolute gap.")
@click.option("--duals", is_flag=True, help="Report the dual of each row, and each reduced cost.")
@click.option("--explain", is_flag=True, help="Say why the model is infeasible or unbounded.")
@click.option("--method", type=click.Choice(METHODS), default="auto", show_default=True, help="How to solve.")
@scheduler_option
@solving_options("Write the solution here, in MIPLIB's format.")
def solve(
    model: str,
    dec: str | None,
    sample: int | None,
    relax: bool,
    start: str | None,
    abs_gap: float | None,
    duals: bool,
    explain: bool,
    method: str,
    scheduler: str | None,
    settings: Settings,
    output: str | None,
    as_json: bool,
) -> None:
    """Find the blocks of MODEL and prove its optimum.

    MODEL is an .mps or .lp file, which may be gzipped, or one of the files of an SMPS model.
    Ctrl-C stops the search and reports the best solution so far.
    """
    from brickwork.formats.reading import model_files, read
    from brickwork.formats.solution import read_start
    from brickwork.model.stochastic import flat
    from brickwork.search.start import InfeasibleStart
    from brickwork.solving import solve_model

    # A large model takes a while to read, so mistakes in the arguments come first.
    check_outputs([output], [*model_files(model), dec, start])
    settings = replace(settings, method=method, abs_gap=abs_gap, duals=duals, explain=explain)
    settings = on_cluster(settings, scheduler)
    stated = read(model, sample, settings.seed)
    try:
        known = None if start is None else read_start(start, stated)
        result = solve_model(stated, settings, relax, known, dec)
    except InfeasibleStart as error:
        raise InputError(f"{start}: {error}") from None
    try:
        if output is not None:
            _write(output, flat(stated), result)
    finally:
        _report(result, settings, as_json)
    exit_after(result.status)


def _write(output: str, program: "Program", result: "Result") -> None:
    from brickwork.formats.solution import write_solution

    if result.x is None or result.objective is None:
        click.echo(f"There is no solution, so {output} was not written.", err=True)
    else:
        write_solution(output, program, result.x, result.objective)


def _report(result: "Result", settings: Settings, as_json: bool) -> None:
    if settings.duals and result.x is not None and len(result.x) and not result.reduced_costs:
        click.echo("No duals were found in time.", err=True)
    if as_json:
        named = ("prices", "first_stage", "row_duals", "reduced_costs", "ray", "sample")
        parts = {"structure": asdict(result.structure), "conflict": result.conflict and vars(result.conflict)}
        estimate = {"estimate": result.estimate and asdict(result.estimate)}
        print_json(
            outcome_fields(result) | parts | estimate | {name: getattr(result, name) for name in named}
        )
        return
    prices = {} if result.row_duals else result.prices
    print_text(
        _decision(result.first_stage),
        str(result),
        listing("Prices (change in the objective for one more unit of a linking row)", prices),
        listing("Duals (change in the objective for one more unit of a row)", result.row_duals),
        listing(
            "Reduced costs (change in the objective for one more unit of a column)", result.reduced_costs
        ),
        listing("Ray (the objective improves for ever in this direction)", result.ray),
        _advice(result, settings.explain),
    )


def _advice(result: "Result", explain: bool) -> str:
    if result.conflict:
        return "" if result.conflict.irreducible else "A part of this conflict may be a conflict too."
    if explain or result.status not in ("infeasible", "unbounded"):
        return ""
    named = (
        "rows and bounds that conflict"
        if result.status == "infeasible"
        else "a direction that improves for ever"
    )
    return f"--explain names {named}."


def _decision(first_stage: Mapping[str, float]) -> str:
    nonzero = {name: value for name, value in first_stage.items() if value}
    if first_stage and not nonzero:
        return "First-stage decision: every column is 0"
    others = " (the other columns are 0)" if len(nonzero) < len(first_stage) else ""
    return listing(f"First-stage decision{others}", nonzero)

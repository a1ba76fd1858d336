"""`brickwork solve`."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import click

from brickwork.cli.exits import exit_after
from brickwork.cli.options import FILE, dec_option, on_cluster, scheduler_option, solving_options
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
@click.option("--relax", is_flag=True, help="Solve the linear relaxation.")
@click.option("--start", type=FILE, metavar="SOLUTION", help="Start from this feasible solution.")
@click.option("--method", type=click.Choice(METHODS), default="auto", show_default=True, help="How to solve.")
@scheduler_option
@solving_options("Write the solution here, in MIPLIB's format.")
def solve(
    model: str,
    dec: str | None,
    relax: bool,
    start: str | None,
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
    from brickwork.formats.solution import read_solution
    from brickwork.model.stochastic import flat
    from brickwork.search.start import InfeasibleStart
    from brickwork.solving import solve_model

    # A large model takes a while to read, so mistakes in the arguments come first.
    check_outputs([output], [*model_files(model), dec, start])
    settings = on_cluster(replace(settings, method=method), scheduler)
    stated = read(model)
    try:
        known = None if start is None else read_solution(start, stated)[0]
        result = solve_model(stated, settings, relax, known, dec)
    except InfeasibleStart as error:
        raise InputError(f"{start}: {error}") from None
    try:
        if output is not None:
            _write(output, flat(stated), result)
    finally:
        _report(result, as_json)
    exit_after(result.status)


def _write(output: str, program: "Program", result: "Result") -> None:
    from brickwork.formats.solution import write_solution

    if result.x is None or result.objective is None:
        click.echo(f"There is no solution, so {output} was not written.", err=True)
    else:
        write_solution(output, program, result.x, result.objective)


def _report(result: "Result", as_json: bool) -> None:
    if as_json:
        named = {"prices": result.prices, "first_stage": result.first_stage}
        print_json(outcome_fields(result) | {"structure": asdict(result.structure)} | named)
    else:
        prices = listing("Prices (change in the objective for one more unit of a linking row)", result.prices)
        print_text(_decision(result.first_stage), str(result), prices)


def _decision(first_stage: Mapping[str, float]) -> str:
    nonzero = {name: value for name, value in first_stage.items() if value}
    if first_stage and not nonzero:
        return "First-stage decision: every column is 0"
    others = " (the other columns are 0)" if len(nonzero) < len(first_stage) else ""
    return listing(f"First-stage decision{others}", nonzero)

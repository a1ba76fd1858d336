"""`brickwork check`."""

from dataclasses import asdict

import click

from brickwork.cli.exits import WRONG_SOLUTION
from brickwork.cli.options import FILE, json_option, sample_option, sample_seed_option
from brickwork.cli.report import print_json, print_text
from brickwork.model.summary import counted, number


@click.command(short_help="Check a solution against a model.")
@click.argument("model", type=FILE)
@click.argument("solution", type=FILE)
@sample_option
@sample_seed_option
@json_option
def check(model: str, solution: str, sample: int | None, seed: int, as_json: bool) -> None:
    """Check that SOLUTION is feasible for MODEL, and has the objective that it states.

    SOLUTION is in the format of MIPLIB, SCIP, HiGHS or Gurobi. The exit status is 1 if it is wrong.
    """
    from brickwork.formats.reading import read
    from brickwork.formats.solution import read_solution
    from brickwork.model import checker
    from brickwork.model.stochastic import flat

    program = flat(read(model, sample, seed))
    verdict = checker.check(program, *read_solution(solution, program))
    if as_json:
        misstated = sum(violation.kind == "objective" for violation in verdict.worst)
        print_json(
            {
                "accepted": verdict.accepted,
                "feasible": verdict.count == misstated,
                "objective": verdict.objective,
                "violations": verdict.count,
                "worst": [asdict(violation) for violation in verdict.worst],
            }
        )
    elif verdict.accepted:
        print_text(f"The solution is feasible, and its objective is {number(verdict.objective)}.")
    else:
        lines = [violation.message for violation in verdict.worst]
        if more := verdict.count - len(lines):
            lines.append(f"and {more:,} more")
        print_text(
            "\n  ".join([f"The solution is wrong, with {counted(verdict.count, 'violation')}:", *lines])
        )
    if not verdict.accepted:
        raise click.exceptions.Exit(WRONG_SOLUTION)

"""The options that commands share."""

import sys
from collections.abc import Callable
from typing import TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., None])

# The readers say what is wrong with a path, so Click checks nothing. It still completes file names.
FILE = click.Path(readable=False)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
dec_option = click.option("--dec", type=FILE, metavar="FILE", help="Take the blocks from this .dec file.")
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Share the work among the workers of this Dask scheduler."
)


def solving_options(output_help: str, time_limit: float | None = None) -> Callable[[_Command], _Command]:
    """Give a command `gap`, `time_limit`, `threads`, `seed`, `output`, `as_json` and `quiet`."""
    options = [
        click.option(
            "--gap",
            type=float,
            metavar="G",
            help="Stop at this relative gap.  [default: 0 for an integer objective, else 1e-6]",
        ),
        click.option(
            "--time-limit",
            type=float,
            default=time_limit,
            show_default=True,
            metavar="SECONDS",
            help="Return the best solution after this long.",
        ),
        click.option("--threads", type=int, metavar="N", help="Threads to use.  [default: all cores]"),
        click.option("--seed", type=int, default=0, metavar="N", help="Seed for random choices."),
        click.option("-o", "--output", type=FILE, metavar="FILE", help=output_help),
        json_option,
        click.option("-q", "--quiet", is_flag=True, help="Show no progress."),
    ]

    def decorate(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def wants_progress(quiet: bool) -> bool:
    return not quiet and sys.stderr is not None and sys.stderr.isatty()

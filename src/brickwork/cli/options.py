"""The options that commands share."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from typing import Any, TypeAlias

import click

from brickwork.parallel.cluster.connection import connected
from brickwork.search.settings import Settings

Command: TypeAlias = Callable[..., None]

# The readers say what is wrong with a path, so Click checks nothing. It still completes file names.
FILE = click.Path(readable=False)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
dec_option = click.option("--dec", type=FILE, metavar="FILE", help="Take the blocks from this .dec file.")
sample_option = click.option(
    "--sample", type=int, metavar="N", help="Draw N scenarios from an SMPS model's distribution, by --seed."
)
sample_seed_option = click.option("--seed", type=int, default=0, metavar="N", help="Seed of the sample.")
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Share the work among the workers of this Dask scheduler."
)


def solving_options(output_help: str, time_limit: float | None = None) -> Callable[[Command], Command]:
    """Give a command `settings`, `output` and `as_json`."""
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
        click.option("--log", is_flag=True, help="Tell the story of the search on standard error."),
    ]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(
            gap: float | None,
            time_limit: float | None,
            threads: int | None,
            seed: int,
            quiet: bool,
            log: bool,
            **rest: Any,
        ) -> None:
            progress = not (quiet or log) and sys.stderr is not None and sys.stderr.isatty()
            streams = [sys.stderr] if log and sys.stderr is not None else []
            settings = Settings(
                gap=gap, time_limit=time_limit, threads=threads, seed=seed, progress=progress, log=streams
            )
            command(settings=settings, **rest)

        return with_options(run, options)

    return decorate


def with_options(command: Command, options: Sequence[Callable[[Command], Command]]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


def on_cluster(settings: Settings, scheduler: str | None) -> Settings:
    """With a client of the scheduler, if one is named, for as long as the command runs."""
    return replace(settings, client=click.get_current_context().with_resource(connected(scheduler)))

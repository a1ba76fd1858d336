"""The `brickwork` command, which loads each of its commands on first use."""

from importlib import import_module

import click

from brickwork import __version__
from brickwork.cli.exits import failures_reported, warnings_reported

# Each is the Click command of that name in the module of that name.
COMMANDS = ("solve", "allocate", "pack", "inspect", "check")


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"brickwork.cli.{cmd_name}"), cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> object:
        with failures_reported(), warnings_reported():
            return super().invoke(ctx)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def commands() -> None:
    """Prove optima of block-structured integer programs."""

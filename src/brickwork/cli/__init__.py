"""The command line: one file for each command. No file here imports NumPy before its command runs."""

from brickwork.cli.exits import leave
from brickwork.cli.group import commands

__all__ = ["main"]


def main() -> None:
    try:
        commands.main(prog_name="brickwork")
    except SystemExit as ending:
        leave(ending)

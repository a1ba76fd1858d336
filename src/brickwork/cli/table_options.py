"""The options of the commands that read a table."""

from functools import wraps
from typing import Any

import click

from brickwork.cli.options import Command, with_options

DECIMAL_MARKS = {"point": ".", "comma": ","}

_OPTIONS = [
    click.option(
        "--sheet", metavar="NAME", help="The sheet of a workbook.  [default: the one that has the columns]"
    ),
    click.option(
        "--decimal",
        type=click.Choice(list(DECIMAL_MARKS)),
        help="The decimal mark, where the table does not show it.",
    ),
    click.option(
        "--encoding", metavar="NAME", help="The code page of text that is neither Unicode nor Windows-1252."
    ),
]


def table_options(command: Command) -> Command:
    """Give a command `hints`."""

    @wraps(command)
    def run(sheet: str | None, decimal: str | None, encoding: str | None, **rest: Any) -> None:
        from brickwork.formats.tables.files import Hints

        command(hints=Hints(sheet, decimal and DECIMAL_MARKS[decimal], encoding), **rest)

    return with_options(run, _OPTIONS)

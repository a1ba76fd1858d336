"""The options of the commands that read a table."""

import click

DECIMAL_MARKS = {"point": ".", "comma": ","}

sheet_option = click.option(
    "--sheet", metavar="NAME", help="The sheet of a workbook.  [default: the one that has the columns]"
)
decimal_option = click.option(
    "--decimal",
    type=click.Choice(list(DECIMAL_MARKS)),
    callback=lambda context, option, name: DECIMAL_MARKS.get(name),
    help="The decimal mark, where the table does not show it.",
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The code page of text that is neither Unicode nor Windows-1252."
)

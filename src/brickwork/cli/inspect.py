"""`brickwork inspect`."""

from typing import TYPE_CHECKING

import click

from brickwork.cli.options import FILE, dec_option, json_option, sample_option, sample_seed_option
from brickwork.cli.outputs import check_outputs
from brickwork.cli.report import print_json, print_text

if TYPE_CHECKING:
    from brickwork.cli.inspection import Inspection


@click.command(short_help="Show a model's blocks, and which engine will run.")
@click.argument("model", type=FILE)
@dec_option
@sample_option
@sample_seed_option
@click.option("--write-dec", type=FILE, metavar="FILE", help="Write the blocks as a .dec file.")
@click.option("--plot", type=FILE, metavar="FILE", help="Draw the matrix before and after reordering.")
@json_option
def inspect(
    model: str,
    dec: str | None,
    sample: int | None,
    seed: int,
    write_dec: str | None,
    plot: str | None,
    as_json: bool,
) -> None:
    """Find the blocks of MODEL, and say which engine `solve` will run on it.

    MODEL is an .mps or .lp file, which may be gzipped, or one of the files of an SMPS model.
    """
    from brickwork.cli.inspection import Inspection
    from brickwork.formats.dec import read_dec
    from brickwork.formats.reading import model_files, read
    from brickwork.model.stochastic import flat
    from brickwork.plots.figure_file import check_figure_file

    check_outputs([write_dec, plot], [*model_files(model), dec])
    if plot is not None:
        check_figure_file(plot)
    stated = read(model, sample, seed)
    inspection = Inspection.of(stated, None if dec is None else read_dec(dec, flat(stated)))
    if write_dec is not None:
        _write_dec(write_dec, inspection)
    if plot is not None:
        _plot(plot, inspection)
    if as_json:
        print_json(inspection.fields())
    else:
        print_text(*inspection.paragraphs())


def _write_dec(path: str, inspection: "Inspection") -> None:
    from brickwork.formats.dec_writing import write_dec

    if inspection.structure.kind == "none":
        click.echo(f"There are no blocks, so {path} was not written.", err=True)
    else:
        stated = inspection.stated
        write_dec(path, stated, inspection.ordering.row_blocks[: len(stated.row_lower)])


def _plot(path: str, inspection: "Inspection") -> None:
    from brickwork.plots.figure_file import save_figure
    from brickwork.plots.matrix import matrix_figure

    save_figure(matrix_figure(inspection.program.matrix, inspection.ordering, inspection.structure), path)

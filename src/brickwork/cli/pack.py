"""`brickwork pack`."""

from typing import TYPE_CHECKING

import click

from brickwork.cli.exits import exit_after
from brickwork.cli.options import FILE, solving_options
from brickwork.cli.outputs import check_outputs
from brickwork.cli.report import outcome_fields, print_json, print_text
from brickwork.cli.table_options import table_options
from brickwork.model.summary import aligned, counted, outcome_lines
from brickwork.search.settings import Settings

if TYPE_CHECKING:
    from brickwork.formats.shape_file import ShapeFile
    from brickwork.formats.tables.files import Hints
    from brickwork.model.packing_result import Packing

# Those of `brickwork.packs`, which is too slow to import for `--help`.
METHODS = ("auto", "rectangles", "segments", "triangle-free")


@click.command(short_help="Choose the heaviest shapes that do not overlap.")
@click.argument("path", metavar="SHAPES", type=FILE)
@click.option("--max-count", type=click.IntRange(min=0), metavar="K", help="Choose at most K shapes.")
@click.option("--touching", is_flag=True, help="Let shapes touch along their edges and at their ends.")
@click.option("--weight", metavar="COLUMN", help="The weights.  [default: the column weight, else 1]")
@click.option("--group", metavar="COLUMN", help="Choose one shape at most for each value.  [default: group]")
@click.option("--bounding-boxes", is_flag=True, help="Pack the box around each GeoJSON feature of any form.")
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    show_default=True,
    help="The fast engine, or a published algorithm.",
)
@click.option(
    "--epsilon", type=float, metavar="E", help="The share of the optimum that a published scheme may lose."
)
@click.option("--plot", type=FILE, metavar="FILE", help="Draw the shapes to a .png, .svg or .pdf file.")
@table_options
@solving_options("Write the chosen rows to a .csv, .tsv, .xlsx, .parquet or .geojson file.", time_limit=10)
def pack(
    path: str,
    max_count: int | None,
    touching: bool,
    weight: str | None,
    group: str | None,
    bounding_boxes: bool,
    method: str,
    epsilon: float | None,
    plot: str | None,
    hints: "Hints",
    settings: Settings,
    output: str | None,
    as_json: bool,
) -> None:
    """Choose the heaviest rectangles, segments and points of SHAPES that do not overlap.

    SHAPES is GeoJSON, or a table (CSV, TSV, xlsx or Parquet) with the columns xmin, ymin, xmax, ymax
    and optionally weight and group. Shapes with a common point conflict, unless --touching is given.
    Ctrl-C stops the search and reports the best choice so far.
    """
    from brickwork.formats.shape_file import ShapeFile
    from brickwork.packs import pack_shapes
    from brickwork.plots.figure_file import check_figure_file, save_figure

    check_outputs([output, plot], [path])
    if plot is not None:
        check_figure_file(plot)
    file = ShapeFile.read(path, hints, weight=weight, group=group, bounding_boxes=bounding_boxes)
    if output is not None:
        file.check_output(output)
    shapes = file.shapes(max_count, touching)
    result = pack_shapes(shapes, settings, method, epsilon)
    try:
        if output is not None:
            file.write(output, result.chosen)
        if plot is not None:
            from brickwork.plots.packing import packing_figure

            save_figure(packing_figure(shapes, result), plot)
    finally:
        _report(file, result, as_json)
    exit_after(result.status)


def _report(file: "ShapeFile", result: "Packing", as_json: bool) -> None:
    count = len(file.table)
    if as_json:
        print_json(outcome_fields(result) | {"shapes": count, "chosen": result.chosen, "note": result.note})
        return
    chosen = f"{len(result.chosen):,} of {counted(count, 'shape')}" + ", each of weight 1" * (not file.weight)
    print_text(aligned([*outcome_lines(result), ("chosen", chosen)]), result.note)

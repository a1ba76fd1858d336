import numpy as np
import pytest
from matplotlib.colors import to_rgb

from benchmarks.workloads.everyday import launches
from benchmarks.workloads.programs import generate
from brickwork import Program
from brickwork.plots.matrix import CELLS, LINKING_COLOUR, matrix_figure
from brickwork.structure.detection import detect
from brickwork.structure.four_block import detect_four_block
from brickwork.structure.ordering import ordering_of


def panels(program):
    found = detect(program)
    figure = matrix_figure(program.matrix, ordering_of(program.matrix, found), found.summary)
    return [np.asarray(axes.images[0].get_array()) for axes in figure.axes]


@pytest.mark.parametrize("family", ["coupons", "regions"])
def test_one_linking_row_among_thousands_shows_above_a_diagonal(family):
    given, reordered, corner = panels(generate(family, 5000))
    assert given.shape == reordered.shape == (CELLS, CELLS, 3)
    assert (given < 1).any(axis=2).mean() > 0.2
    assert reordered[0] == pytest.approx(np.tile(to_rgb(LINKING_COLOUR), (CELLS, 1)), abs=0.1)
    rows, columns = np.nonzero((reordered[1:] < 1).any(axis=2))
    assert np.abs(rows - columns).max() <= 5
    assert max(corner.shape) <= CELLS


def test_an_empty_matrix_has_one_blank_panel():
    (panel,) = panels(Program([1], np.zeros((0, 1))))
    assert (panel == 1).all()


def test_the_legend_of_a_4_block_program_names_both_kinds_of_link():
    program = Program(**vars(launches(100, np.random.default_rng(1))))
    found = detect_four_block(program)
    figure = matrix_figure(program.matrix, ordering_of(program.matrix, found), found.summary)
    assert figure.legends[0].texts[1].get_text() == "in a linking row or column"

import _thread
import json
import threading

import matplotlib.image
import numpy as np
import pandas as pd
import polars as pl
import pytest

import brickwork
from brickwork import packs
from brickwork.cli import pack as pack_command
from brickwork.packing import rounds
from brickwork.theory import extremal_segments

SHAPES = "name,xmin,ymin,xmax,ymax,weight,group\na,0,0,2,1,2,\nb,2,0,4,1,3,\nc,4,0,6,1,2,g\nd,0,5,0,9,1.5,g\n"


@pytest.fixture
def shapes(tmp_path):
    path = tmp_path / "shapes.csv"
    path.write_text(SHAPES)
    return path


@pytest.mark.parametrize(
    ("flags", "objective", "chosen"),
    [
        ([], 4.5, [1, 3]),
        (["--touching"], 7, [0, 1, 2]),
        (["--max-count", "1"], 3, [1]),
        (["--weight", "xmax", "--group", "ymin"], 6, [2]),
    ],
)
def test_flags(command, shapes, flags, objective, chosen):
    report = json.loads(command("pack", shapes, "--json", *flags).stdout)
    assert (report["status"], report["objective"], report["bound"]) == ("optimal", objective, objective)
    assert report["chosen"] == chosen


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv])
def test_a_data_frame_gives_what_its_file_gives(shapes, read):
    assert brickwork.pack(read(shapes)).chosen.tolist() == [1, 3]


@pytest.mark.parametrize(
    "flags",
    ["rectangles --epsilon 0.25 --max-count 2", "segments --max-count 2", "triangle-free"],
)
def test_published_methods(command, shapes, flags):
    shapes.write_text("xmin,ymin,xmax,ymax\n0,1,4,1\n1,0,1,2\n3,0,3,2\n")
    report = json.loads(command("pack", shapes, "--json", "--method", *flags.split()).stdout)
    assert (report["method"], report["objective"]) == (flags.split()[0], 2)
    assert pack_command.METHODS == packs.METHODS


def test_output_and_plot(command, shapes, tmp_path):
    run = command("pack", shapes, "-o", tmp_path / "out.csv", "--plot", tmp_path / "out.png")
    assert "2 of 4 shapes" in run.stdout
    assert (tmp_path / "out.csv").read_text().splitlines() == SHAPES.splitlines()[::2]
    red, _, blue, _ = matplotlib.image.imread(tmp_path / "out.png").T
    assert np.mean(blue > red + 0.2) > 0.01


@pytest.mark.parametrize("rows", ["", "1,1,1,1\n", "0,0,5,0\n"])
def test_plots_of_next_to_nothing(command, shapes, tmp_path, rows):
    shapes.write_text("xmin,ymin,xmax,ymax\n" + rows)
    assert command("pack", shapes, "--plot", tmp_path / "out.svg").exit_code == 0
    assert "<svg" in (tmp_path / "out.svg").read_text()


@pytest.mark.parametrize(
    ("row", "flags", "message"),
    [
        ("\ne,3,0,1,1,1,\n", [], "shapes.csv:7: xmin (3.0) is greater than xmax (1.0)"),
        ("e,0,0,1,NaN,1,\n", [], "shapes.csv:6: 'ymax' is 'NaN'"),
        ("", ["--weight", "wait"], "there is no column 'wait'"),
        ("", ["-o", "shapes.csv"], "it is an input"),
        ("", ["-o", "out.doc"], "must end in"),
        ("", ["--plot", "out.doc"], "must end in"),
        ("", ["--epsilon", "0.5"], "epsilon applies only"),
    ],
)
def test_bad_input(command, shapes, monkeypatch, row, flags, message):
    monkeypatch.chdir(shapes.parent)
    shapes.write_text(SHAPES + row)
    run = command("pack", shapes, *flags)
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr
    assert shapes.read_text() == SHAPES + row


def test_a_rejected_shape_shows_through_a_chosen_one(command, shapes, tmp_path):
    shapes.write_text("xmin,ymin,xmax,ymax,weight\n0,0,8,2,5\n3,0.5,5,1.5,1\n")
    command("pack", shapes, "--plot", tmp_path / "out.png")
    picture = matplotlib.image.imread(tmp_path / "out.png")
    height, width, _ = picture.shape
    assert np.ptp(picture[height // 2 - 20, width // 4 : width // 2, 2]) > 0.05


@pytest.mark.parametrize("flags", [[], ["--max-count", "120"]])
def test_ctrl_c_writes_the_best_choice(command, shapes, monkeypatch, flags):
    boxes, gather, once = extremal_segments(9), rounds.Part.gather, threading.Lock()

    def gather_and_interrupt(part):
        gather(part)
        if once.acquire(blocking=False):
            _thread.interrupt_main()

    monkeypatch.setattr(rounds.Part, "gather", gather_and_interrupt)
    np.savetxt(shapes, boxes, delimiter=",", header="xmin,ymin,xmax,ymax", comments="")
    run = command("pack", shapes, "--json", "--time-limit", "120", "-o", shapes.parent / "out.csv", *flags)
    report = json.loads(run.stdout)
    assert (run.exit_code, report["status"]) == (130, "interrupted")
    assert 0 < report["objective"] == len(report["chosen"]) < report["bound"]
    assert np.array_equal(pd.read_csv(shapes.parent / "out.csv"), boxes[report["chosen"]])


def test_a_shape_that_a_published_method_cannot_take_is_named_by_its_line(command, shapes):
    shapes.write_text("xmin,ymin,xmax,ymax\n0,0,0,1\n\n2,0,4,1\n")
    ended = command("pack", shapes, "--method", "segments", "--max-count", 2)
    assert ended.stderr.startswith(f"Error: {shapes}:4 (2, 0, 4, 1) has both width and height")

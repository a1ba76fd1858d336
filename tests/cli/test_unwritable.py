"""Output that cannot be written gets one line, whatever stops it."""

import os
import subprocess
import sys

import pytest

resource = pytest.importorskip("resource", reason="there are no limits on the size of a file")

SHAPES = "xmin,ymin,xmax,ymax\n" + "".join(f"{3 * k},0,{3 * k + 1},1\n" for k in range(200))


def run(*arguments, **options):
    words = [sys.executable, "-B", "-m", "brickwork", *map(str, arguments)]
    return subprocess.run(words, stderr=subprocess.PIPE, text=True, timeout=120, **options)


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet"])
def test_a_disk_that_fills_up(tmp_path, ending):
    shapes, output = tmp_path / "shapes.txt", tmp_path / f"chosen.{ending}"
    shapes.write_text(SHAPES)
    output.write_text("earlier")

    def fill_up():
        resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600))

    ended = run("pack", shapes, "-o", output, stdout=subprocess.PIPE, preexec_fn=fill_up)
    assert (ended.returncode, ended.stderr) == (2, f"Error: {output}: cannot be written: File too large\n")
    assert output.read_text() == "earlier"
    assert set(tmp_path.iterdir()) == {shapes, output}


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no full device")
def test_a_full_standard_output_is_not_a_wrong_solution(knapsack, tmp_path):
    (solution := tmp_path / "best.sol").write_text("b 1\nc 1\n")
    with open("/dev/full", "w") as full:
        ended = run("check", knapsack, solution, stdout=full)
    assert ended.returncode == 2
    assert ended.stderr == "Error: standard output cannot be written: No space left on device\n"


def test_a_dash_is_not_taken_for_a_file(command, knapsack):
    ended = command("solve", knapsack, "-o", "-")
    assert ended.exit_code == 2
    assert "/dev/stdout" in ended.stderr


def test_a_link_into_a_missing_folder_names_that_folder(command, knapsack, tmp_path):
    (link := tmp_path / "best.sol").symlink_to(tmp_path / "missing" / "best.sol")
    assert command("solve", knapsack, "-o", link).stderr.endswith(
        f"there is no folder {tmp_path / 'missing'}\n"
    )

"""Ctrl-C, the time limit and progress, on the real process."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from benchmarks.workloads.files import write_program
from brickwork.highs.run import CHILD_NONZEROS
from tests.hard_programs import market_split

pty = pytest.importorskip("pty")
psutil = pytest.importorskip("psutil")

# Only a hang takes this long.
PATIENCE = 120


@contextmanager
def solving(folder, padding, *options):
    """A solve that has shown a solution on its terminal."""
    write_program(market_split(padding), folder / "hard.mps")
    screen, terminal = pty.openpty()
    words = [sys.executable, "-m", "brickwork", "solve", "hard.mps", "--method", "highs", "--json", *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": terminal}
    with subprocess.Popen(words, cwd=folder, env=os.environ | {"TERM": "xterm"}, **pipes) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"%" not in shown:
                shown += os.read(screen, 4096)
            assert all(word in shown for word in (b"best", b"bound", b"gap"))
            yield process
        finally:
            process.kill()
            os.close(screen)


@pytest.mark.parametrize("padding", [0, 2 * CHILD_NONZEROS])
def test_ctrl_c_writes_the_best_solution_and_leaves_no_process(command, tmp_path, padding):
    with solving(tmp_path, padding, "-o", "best.sol") as process:
        children = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        fields = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert (process.returncode, fields["status"], len(children)) == (130, "interrupted", bool(padding))
    assert not any(child.is_running() for child in children)
    verdict = json.loads(command("check", tmp_path / "hard.mps", tmp_path / "best.sol", "--json").stdout)
    assert (verdict["accepted"], verdict["objective"]) == (True, fields["objective"])


def test_highs_does_not_outlive_a_killed_command(tmp_path):
    with solving(tmp_path, 2 * CHILD_NONZEROS) as process:
        (child,) = psutil.Process(process.pid).children()
    for _ in range(10 * PATIENCE):
        try:
            if not psutil.wait_procs([child], 0.1)[1] or child.status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
    child.kill()
    pytest.fail("the child lives on")

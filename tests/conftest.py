import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from brickwork.cli.group import commands

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"

os.environ.setdefault("MPLBACKEND", "Agg")
# A shell starts background jobs with Ctrl-C ignored, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of public instances, which is not part of the repository."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the public instances are not in ../shared/data")
    return SHARED / "data"


@pytest.fixture(scope="session")
def command():
    """Runs `brickwork` in this process. The result has `exit_code`, `stdout` and `stderr`."""

    def run(*arguments):
        return CliRunner().invoke(commands, [str(argument) for argument in arguments], catch_exceptions=False)

    return run


@pytest.fixture(scope="session")
def python():
    """Runs a new interpreter, which must succeed, and returns what it printed."""

    def run(*arguments, cwd=ROOT):
        ended = subprocess.run(
            [sys.executable, *map(str, arguments)], cwd=cwd, capture_output=True, text=True, timeout=300
        )
        assert ended.returncode == 0, ended.stderr
        return ended.stdout

    return run

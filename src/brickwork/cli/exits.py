"""Exit statuses, and the one line that a failure or a warning prints."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

import click

from brickwork.model.errors import InputError

WRONG_SOLUTION = 1
BAD_INPUT = 2
INTERRUPTED = 130
# What a shell reports for a command whose reader went away, as after `| head`.
CLOSED_PIPE = 141


@contextmanager
def failures_reported() -> Iterator[None]:
    """Turn what a user can cause into a message and an exit status. Commands run within this."""
    try:
        yield
    except InputError as error:
        _fail(f"Error: {error}", BAD_INPUT)
    except MemoryError:
        _fail("Error: there is not enough memory for this input", BAD_INPUT)
    except KeyboardInterrupt:
        _fail("Interrupted.", INTERRUPTED)
    except BrokenPipeError:
        _silence_output()
        raise click.exceptions.Exit(CLOSED_PIPE) from None


@contextmanager
def warnings_reported() -> Iterator[None]:
    """One line each, without the place in the source, which means nothing to the user of a command."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: click.echo(f"Warning: {message}", err=True)
        yield


def echo(text: str) -> None:
    try:
        click.echo(text)
    except BrokenPipeError:
        raise
    except OSError as error:
        _silence_output()
        raise InputError(f"standard output cannot be written: {error.strerror}") from None


def _silence_output() -> None:
    """The interpreter flushes once more as it exits, and would complain again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def exit_after(status: str) -> None:
    """End a solving command, once its result is written and reported."""
    if status == "interrupted":
        raise click.exceptions.Exit(INTERRUPTED)


def leave(ending: SystemExit) -> NoReturn:
    """Exit without waiting for stopped work that is still inside a long call."""
    supervision = sys.modules.get("brickwork.search.supervision")
    if supervision and supervision.work_left_behind() and isinstance(ending.code, int):
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(ending.code)
    raise ending


def _fail(message: str, status: int) -> NoReturn:
    click.echo(message, err=True)
    raise click.exceptions.Exit(status)

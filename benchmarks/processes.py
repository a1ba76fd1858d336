"""Runs one piece of work in a fresh process, which is killed if it overruns."""

import multiprocessing
import os
import resource
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks.cases import Answer, Solver, Trial

# What a solver gets beyond its time limit to hand in its answer.
GRACE_SECONDS = 5.0
# What generating, reading and modelling may take.
PREPARATION_SECONDS = 900.0

_CLOCK_STARTED = "clock started"


@dataclass(frozen=True)
class Measurement:
    answer: Answer
    mebibytes: float | None = None


class Failed(Exception):
    """The work raised an error, or its process died."""


def measure(solver: Solver, trial: Trial) -> Measurement:
    try:
        return _in_child(_run_solver, (solver, trial), trial.time_limit + GRACE_SECONDS)
    except TimeoutError:
        return Measurement(Answer(status="killed", seconds=trial.time_limit))
    except Failed as failure:
        print(f"{solver.name} failed on {trial.path.name}: {failure}", file=sys.stderr)
        return Measurement(Answer(status="failed", seconds=trial.time_limit))


def prepare(source, folder: Path, data: Path, seed: int) -> Path:
    """Make an input elsewhere, so that its memory counts against no solver."""
    return _in_child(_run_source, (source, folder, data, seed), PREPARATION_SECONDS)


def _in_child(work: Callable, arguments: tuple, seconds: float):
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_serve, args=(sender, work, arguments))
    child.start()
    sender.close()
    try:
        message = _receive(receiver, PREPARATION_SECONDS)
        if message == _CLOCK_STARTED:
            message = _receive(receiver, seconds)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)  # with the processes that it started
        child.kill()
        child.join()
        receiver.close()
    if isinstance(message, Failed):
        raise message
    return message


def _receive(receiver: Connection, seconds: float):
    if not receiver.poll(seconds):
        raise TimeoutError
    try:
        return receiver.recv()
    except EOFError:
        raise Failed("its process died") from None


def _serve(sender: Connection, work: Callable, arguments: tuple) -> None:
    os.setpgid(0, 0)
    try:
        sender.send(work(sender, *arguments))
    except Exception as error:
        sender.send(Failed(f"{type(error).__name__}: {error}"))


def _run_source(sender: Connection, source, *arguments) -> Path:
    return source.prepare(*arguments)


def _run_solver(sender: Connection, solver: Solver, trial: Trial) -> Measurement:
    answer = solver.run(replace(trial, start_clock=lambda: sender.send(_CLOCK_STARTED)))
    # Adding the peak of the largest process that it started errs on the high side.
    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return Measurement(answer, peak / (2**20 if sys.platform == "darwin" else 2**10))

"""A call of HiGHS in a child process, which can be paused and ended whatever HiGHS is doing."""

import os
import pickle
import subprocess
import sys
import warnings
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from threading import Thread
from time import perf_counter
from typing import IO, Any

from brickwork._kernels import Workers
from brickwork.highs.call import READY, Listener, Outcome, Reply, Request, call_here
from brickwork.model.arrays import Floats

# How long a stop or a pause can go unnoticed. Messages are handled as they arrive.
POLL_SECONDS = 0.005
# An interpreter is up within seconds even on a slow disk. A program that embeds one may never answer.
START_SECONDS = 20.0

_Message = Reply | Floats | float | Exception | str | None


class _NoChild(Exception):
    """The process did not start, or is not a Python that can load this package."""


def call_in_child(request: Request, listener: Listener, workers: Workers) -> Reply:
    """Run HiGHS in a new process, or here if none can be started. It rests while `workers` are paused."""
    try:
        with ExitStack() as cleanup:
            return _Child(cleanup).follow(request, listener, workers)
    except _NoChild as failure:
        message = f"HiGHS runs in this process, where it may overrun the time limit, because {failure}"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
    return call_here(request, listener)


class _Child:
    """Writing and reading block, so each has a thread of its own."""

    def __init__(self, cleanup: ExitStack) -> None:
        self.inbox: SimpleQueue[_Message] = SimpleQueue()
        self.outbox: SimpleQueue[Request | Floats | None] = SimpleQueue()
        reading, writing = os.pipe()
        replies = cleanup.enter_context(os.fdopen(reading, "rb"))
        try:
            self.process = _started(writing)
        finally:
            os.close(writing)
        couriers = [
            Thread(target=self._write, args=(self.process.stdin,), name="brickwork-highs", daemon=True),
            Thread(target=self._read, args=(replies,), name="brickwork-highs", daemon=True),
        ]
        cleanup.callback(self._end, couriers)
        for courier in couriers:
            courier.start()

    def follow(self, request: Request, listener: Listener, workers: Workers) -> Reply:
        self.outbox.put(request)
        ready, patience = False, perf_counter() + START_SECONDS
        while True:
            if workers.paused:
                patience += self._rest(workers)
            if listener.wants_stop():
                return Reply(Outcome.LIMIT)
            if (start := listener.new_start()) is not None:
                self.outbox.put(start)
            try:
                message = self.inbox.get(timeout=POLL_SECONDS)
            except Empty:
                if ready or perf_counter() < patience:
                    continue
                message = None
            if message is None and not ready:
                raise _NoChild(f"{sys.executable} does not answer")
            if message is None or isinstance(message, Reply):
                return message or Reply(Outcome.FAILED)
            if isinstance(message, Exception):
                raise message
            if isinstance(message, str):
                ready = message == READY
            elif isinstance(message, float):
                listener.hear_bound(message)
            else:
                listener.hear_solution(message)

    def _rest(self, workers: Workers) -> float:
        import psutil

        began = perf_counter()
        with suppress(psutil.Error):
            process = psutil.Process(self.process.pid)
            process.suspend()
            workers.rest()
            process.resume()
        return perf_counter() - began

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while (message := self.outbox.get()) is not None:
                pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        try:
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    self.inbox.put(pickle.load(pipe))
        finally:
            self.inbox.put(None)

    def _end(self, couriers: list[Thread]) -> None:
        self.process.kill()
        self.process.wait()
        self.outbox.put(None)
        for courier in couriers:
            if courier.ident is not None:
                courier.join()


def _started(pipe: int) -> "subprocess.Popen[bytes]":
    """Replies have `pipe` to themselves, since anything may print to standard output."""
    if not sys.executable or getattr(sys, "frozen", False):
        raise _NoChild("there is no Python to start")
    passing: dict[str, Any] = {"pass_fds": [pipe], "process_group": 0}  # Ctrl-C is for the parent
    if sys.platform == "win32":
        import msvcrt

        os.set_handle_inheritable(pipe := msvcrt.get_osfhandle(pipe), True)
        handles = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [pipe]})
        passing = {"startupinfo": handles, "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    paths = os.pathsep.join(str(entry) for entry in sys.path)
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "brickwork.highs.child", str(os.getpid()), str(pipe)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
            **passing,
        )
    except OSError as error:
        raise _NoChild(f"{sys.executable} cannot be started: {error.strerror}") from None

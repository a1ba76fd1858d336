"""The child process: reads a request and then solutions; writes solutions, bounds and at last the reply.

Its arguments are the parent's process number and the pipe to write to. All messages are pickled.
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
import time
from threading import Thread
from typing import TYPE_CHECKING, BinaryIO

from brickwork.highs.call import READY, call_here

if TYPE_CHECKING:
    from brickwork.model.arrays import Floats

# How long an orphan can live on.
WATCH_SECONDS = 0.2
PR_SET_PDEATHSIG = 1


class _Sender:
    def __init__(self, pipe: BinaryIO) -> None:
        self.pipe = pipe
        self.starts: list[Floats] = []

    def send(self, message: object) -> None:
        try:
            pickle.dump(message, self.pipe, pickle.HIGHEST_PROTOCOL)
            self.pipe.flush()
        except OSError:
            os._exit(1)

    def hear_solution(self, x: Floats) -> None:
        self.send(x)

    def hear_bound(self, bound: float) -> None:
        self.send(bound)

    def wants_stop(self) -> bool:
        return False

    def pause(self) -> None:
        """The parent suspends the whole process."""

    def new_start(self) -> Floats | None:
        return self.starts.pop() if self.starts else None

    def receive_starts(self) -> None:
        try:
            while True:
                self.starts = [pickle.load(sys.stdin.buffer)]
        finally:
            os._exit(1)


def _exit_when_orphaned(parent: int) -> None:
    """A fork of the parent inherits the pipe, and would keep it open after the parent has died."""
    while os.getppid() == parent:
        time.sleep(WATCH_SECONDS)
    os._exit(1)


def main() -> None:
    parent, pipe = map(int, sys.argv[1:])
    if sys.platform == "win32":
        import msvcrt

        pipe = msvcrt.open_osfhandle(pipe, os.O_WRONLY)
    else:
        Thread(target=_exit_when_orphaned, args=(parent,), daemon=True).start()
    if sys.platform == "linux":  # a suspended process watches nothing
        import ctypes

        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL))
    sender = _Sender(os.fdopen(pipe, "wb"))
    sender.send(READY)
    try:
        request = pickle.load(sys.stdin.buffer)
        Thread(target=sender.receive_starts, daemon=True).start()
        sender.send(call_here(request, sender))
    except Exception as failure:
        sender.send(failure)
    os._exit(0)


if __name__ == "__main__":
    main()

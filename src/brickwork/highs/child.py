"""The child process: reads a request, and writes solutions, bounds and at last the reply, all pickled."""

from __future__ import annotations

import os
import pickle
import sys
import time
from threading import Thread
from typing import TYPE_CHECKING, BinaryIO

from brickwork.highs.call import call_here

if TYPE_CHECKING:
    from brickwork.model.arrays import Floats

# How long an orphan can live on.
WATCH_SECONDS = 0.2


class _Sender:
    def __init__(self, pipe: BinaryIO) -> None:
        self.pipe = pipe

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


def _exit_when_input_closes() -> None:
    os.read(0, 1)
    os._exit(1)


def _exit_when_orphaned(parent: int) -> None:
    """A fork of the parent inherits the pipe, and would keep it open after the parent has died."""
    while os.getppid() == parent:
        time.sleep(WATCH_SECONDS)
    os._exit(1)


def main() -> None:
    sender = _Sender(os.fdopen(os.dup(1), "wb"))
    # Whatever HiGHS prints must stay out of the messages.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if os.name == "posix":
        Thread(target=_exit_when_orphaned, args=(int(sys.argv[1]),), daemon=True).start()
    try:
        request = pickle.load(sys.stdin.buffer)
        Thread(target=_exit_when_input_closes, daemon=True).start()
        sender.send(call_here(request, sender))
    except Exception as failure:
        sender.send(failure)
    os._exit(0)


if __name__ == "__main__":
    main()

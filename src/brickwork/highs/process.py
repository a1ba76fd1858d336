"""A call of HiGHS in a child process, which can be ended whatever HiGHS is doing."""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread

from brickwork.highs.call import Listener, Outcome, Reply, Request, call_here
from brickwork.model.arrays import Floats

# How long a stop can go unnoticed. Messages are handled as they arrive.
POLL_SECONDS = 0.05

_Message = Reply | Floats | float | Exception


def call_in_child(request: Request, listener: Listener) -> Reply:
    """Run HiGHS in a new process, or here if none can be started."""
    child = _start_child()
    if child is None:
        return call_here(request, listener)
    messages: SimpleQueue[_Message] = SimpleQueue()
    courier = Thread(target=_exchange, args=(child, request, messages), name="brickwork-highs", daemon=True)
    with suppress(BrokenPipeError), child:
        try:
            courier.start()
            reply = _follow(messages, listener)
        finally:
            child.kill()
            courier.join()
    return reply


def _start_child() -> "subprocess.Popen[bytes] | None":
    if not sys.executable or getattr(sys, "frozen", False):
        return None
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "brickwork.highs.child", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(str(entry) for entry in sys.path)},
            start_new_session=True,  # Ctrl-C is for the parent alone
        )
    except OSError:
        return None


def _exchange(child: "subprocess.Popen[bytes]", request: Request, messages: SimpleQueue[_Message]) -> None:
    """Send the request, then pass on messages. Both block, so they have a thread of their own."""
    assert child.stdin
    assert child.stdout
    try:
        pickle.dump(request, child.stdin, pickle.HIGHEST_PROTOCOL)
        child.stdin.flush()
        while True:
            messages.put(pickle.load(child.stdout))
    except (EOFError, OSError, pickle.UnpicklingError):
        pass
    finally:
        messages.put(Reply(Outcome.FAILED))  # read only if the child died before it replied


def _follow(messages: SimpleQueue[_Message], listener: Listener) -> Reply:
    while not listener.wants_stop():
        try:
            message = messages.get(timeout=POLL_SECONDS)
        except Empty:
            continue
        if isinstance(message, Reply):
            return message
        if isinstance(message, Exception):
            raise message
        if isinstance(message, float):
            listener.hear_bound(message)
        else:
            listener.hear_solution(message)
    return Reply(Outcome.LIMIT)

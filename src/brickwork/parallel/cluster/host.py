"""Shards on the workers of a Dask cluster. The shard of a worker that is lost is built again on another."""

import pickle
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import perf_counter, sleep
from typing import Any, Generic, Self

from distributed import Actor

import brickwork
from brickwork.model.errors import InputError
from brickwork.model.warning import warn
from brickwork.parallel.cluster.resident import Resident, pickled
from brickwork.parallel.cluster.supply import workers_may_come
from brickwork.parallel.shards import Answer, Recipe, Shard, Shards
from brickwork.search.settings import MOST_THREADS

# How long a stop can go unnoticed, and how often a silent worker is looked for. Answers are noticed at once.
POLL_SECONDS = 0.1
ROLL_CALL_SECONDS = 1.0
# A worker confirms a stop within milliseconds, unless it is lost.
STOP_SECONDS = 0.5
# A worker that was restarted is back well within this time. A longer wait is told to the user.
WORKER_SECONDS = 20.0
# A question that has outlived this many workers is what ends them. Dask allows a task as many.
MOST_LOSSES = 3
# An actor starts in a moment, so it need not queue behind other people's tasks.
PRIORITY = 1000


class Cluster:
    """A `Host` for one solve. Leaving it ends the shards' work and frees their memory.

    `check` is called while waiting, and ends the wait by raising.
    """

    remote = True

    def __init__(self, client: Any, threads: int | None, check: Callable[[], None] = lambda: None) -> None:
        self.client, self.threads, self.check = client, threads, check
        self._seats: list[_Seat] = []
        # An ordinary task. While it waits an adaptive cluster grows, and while it is held one worker stays.
        self._demand: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for seat in self._seats:
            seat.vacate()
        self._seats, self._demand = [], None

    @property
    def places(self) -> int:
        return len(self.await_workers())

    def open(self, recipes: Sequence[Recipe[Shard]]) -> Shards[Shard]:
        seats = [_Seat(self, recipe) for recipe in recipes]
        self._seats += seats
        return RemoteShards(seats)

    def workers(self) -> dict[str, int]:
        """The number of threads at each address."""
        return dict(self._scheduler_says(self.client.nthreads))

    def running_workers(self) -> dict[str, int]:
        """Not those that are closing, or paused for lack of memory: they start no actor."""
        known = self._scheduler_says(lambda: self.client.scheduler_info(n_workers=-1)["workers"])
        running = {address for address, worker in known.items() if worker["status"] == "running"}
        return {address: count for address, count in self.workers().items() if address in running}

    def _scheduler_says(self, question: Callable[[], Answer]) -> Answer:
        if self.client.status == "running":
            with suppress(OSError, RuntimeError):
                return question()
        raise InputError("the connection to the Dask scheduler was lost")

    def await_workers(self) -> dict[str, int]:
        """Those with a free thread, which an actor needs to start. If there are none, all that run."""
        workers = self.running_workers() or self._await_any()
        tasks = self._scheduler_says(self.client.processing)
        free = {address: count for address, count in workers.items() if len(tasks.get(address, ())) < count}
        return free or workers

    def _await_any(self) -> dict[str, int]:
        self._demand = self._scheduler_says(lambda: self.client.submit(int, pure=False))
        patience, warned = perf_counter() + WORKER_SECONDS, False
        while not (workers := self.running_workers()):
            self.check()
            if perf_counter() > patience:
                if not self.workers() and not self._scheduler_says(lambda: workers_may_come(self.client)):
                    raise InputError(f"the Dask cluster has had no workers for {WORKER_SECONDS:g} s")
                if not warned:
                    warn(f"no Dask worker has been running for {WORKER_SECONDS:g} s; waiting for one")
                patience, warned = perf_counter() + WORKER_SECONDS, True
            sleep(POLL_SECONDS)
        return workers

    def vacancy(self) -> tuple[str, int]:
        """The worker with the fewest of this solve's shards, and the threads that a shard may use there."""
        workers, taken = self.await_workers(), Counter(seat.address for seat in self._seats)
        address = min(workers, key=lambda address: (taken[address], address))
        return address, min(workers[address], self.threads or MOST_THREADS)


class _Lost(Exception):
    """The worker is gone, and what it held."""


class _Paused(Exception):
    """The worker has stopped starting tasks."""


class _Seat:
    """One shard's place in the cluster, and the question that it is working on."""

    def __init__(self, cluster: Cluster, recipe: Recipe[object]) -> None:
        self.cluster, self.recipe = cluster, recipe
        self.address: str | None = None
        self._future: Any = None
        self._actor: Any = None
        self._reply: Any = None
        self._question = b""

    def send(self, question: bytes) -> None:
        self._question, self._reply = question, None
        with suppress(_Lost):
            recipe = None if self._actor else self._move_in()
            with suppress(RuntimeError):  # how an actor says that its worker is known to be lost
                self._reply = self._actor.answer(question, recipe)

    def receive(self) -> bytes:
        losses = 0
        while True:
            with suppress(_Lost):
                return self._await_reply()
            lost = self.address
            self.vacate()
            losses += 1
            if losses > MOST_LOSSES:
                raise InputError(
                    f"{losses} Dask workers in turn were lost with the same part of the program, "
                    f"the last at {lost}; it may need more memory than they have"
                )
            # The scheduler may hear of the loss a moment later than the client.
            patience = perf_counter() + ROLL_CALL_SECONDS
            while lost in self.cluster.workers() and perf_counter() < patience:
                sleep(POLL_SECONDS)
            self.send(self._question)

    def vacate(self) -> None:
        if self._future is not None and self.cluster.client.status == "running":
            if self._reply is not None:
                with suppress(OSError, KeyError, RuntimeError):  # a worker that is lost has stopped
                    self._actor.stop().result(STOP_SECONDS)
            with suppress(OSError):
                self._future.cancel()  # releasing is not enough: the actor holds a future of its own
        self.address = self._future = self._actor = self._reply = None

    def _move_in(self) -> bytes:
        """Start an actor, and return the recipe that it needs."""
        while True:
            with suppress(_Paused):
                self._start_actor()
                return pickled(self.recipe)
            self.vacate()

    def _start_actor(self) -> None:
        client = self.cluster.client
        self.cluster.check()
        self.address, threads = self.cluster.vacancy()
        try:
            self._future = client.submit(
                Resident,
                threads,
                brickwork.__version__,
                actor=True,
                pure=False,
                workers=[self.address],
                priority=PRIORITY,
            )
            failure = self._wait(self._future.exception)
        except (OSError, RuntimeError):
            raise _Lost from None
        if failure is not None and self.address not in self.cluster.workers():
            raise _Lost
        if failure is not None:
            raise InputError(f"the Dask worker at {self.address} cannot run brickwork: {failure}")
        with client.as_current():  # an actor binds to the current client, which need not be the default one
            self._actor = Actor(Resident, self.address, self._future.key)

    def _await_reply(self) -> bytes:
        if self._reply is None:
            raise _Lost
        try:
            reply: bytes = self._wait(self._reply.result)
        except (OSError, KeyError, RuntimeError):  # no connection, or a new worker at the old address
            raise _Lost from None
        self._reply = None
        return reply

    def _wait(self, outcome: Callable[[float], Any]) -> Any:
        roll_call = perf_counter() + ROLL_CALL_SECONDS
        while True:
            with suppress(TimeoutError):
                return outcome(POLL_SECONDS)
            self.cluster.check()
            if perf_counter() > roll_call:
                if self.address not in self.cluster.workers():
                    raise _Lost
                # An actor that has started answers on a paused worker too.
                if self._actor is None and self.address not in self.cluster.running_workers():
                    raise _Paused
                roll_call = perf_counter() + ROLL_CALL_SECONDS


class RemoteShards(Generic[Shard]):
    def __init__(self, seats: list[_Seat]) -> None:
        self._seats = seats

    def ask(self, question: Callable[[Shard], Answer]) -> list[Answer]:
        return _unpickled(self.exchange([pickled(question)] * len(self._seats)))

    def ask_each(self, questions: Sequence[Callable[[Shard], Answer]]) -> list[Answer]:
        return _unpickled(self.exchange([pickled(question) for question in questions]))

    def exchange(self, questions: list[bytes]) -> list[bytes]:
        """One round, in which all shards work at once."""
        for seat, question in zip(self._seats, questions, strict=True):
            seat.send(question)
        return [seat.receive() for seat in self._seats]


def _unpickled(replies: list[bytes]) -> list[Any]:
    outcomes = [pickle.loads(reply) for reply in replies]
    for _, failure in outcomes:
        if failure is not None:
            raise failure
    return [answer for answer, _ in outcomes]

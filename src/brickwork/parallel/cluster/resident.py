"""A shard's home on a Dask worker. It is an actor, which Dask neither moves nor writes to disk."""

import pickle
from typing import Any

import brickwork
from brickwork._kernels import Stopped, Workers
from brickwork.model.errors import InputError


class Resident:
    """Messages are pickled here and not by Dask, so that their size is known and failures keep their type."""

    def __init__(self, threads: int, version: str) -> None:
        if version != brickwork.__version__:
            raise InputError(f"it has brickwork {brickwork.__version__}, and the client has {version}")
        self._workers = Workers(threads)
        self._shard: Any = None

    def answer(self, question: bytes, recipe: bytes | None) -> bytes:
        """An answer and an exception, one of them None. The recipe comes with the first question."""
        try:
            if recipe is not None:
                self._shard = pickle.loads(recipe)(self._workers)
            return pickled((pickle.loads(question)(self._shard), None))
        except Stopped:
            return b""  # nobody is waiting
        except Exception as failure:
            return pickled((None, failure))

    async def stop(self) -> None:
        """As a coroutine, it does not queue behind the question that it is to end."""
        self._workers.stop()


def pickled(message: object) -> bytes:
    return pickle.dumps(message, pickle.HIGHEST_PROTOCOL)

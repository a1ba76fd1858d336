"""Keeps NumPy's linear algebra to one thread during a solve, so that `threads` limits the busy cores."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import Any

import scipy.linalg  # noqa: F401  # it brings a library of its own, which must be loaded to be found
from threadpoolctl import ThreadpoolController

_LIBRARIES = ThreadpoolController().select(user_api="blas")
_lock = Lock()
_limits: list[Any] = []  # the setting is the process's, so the first solve makes it and the last undoes it


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    with _lock:
        _limits.append(_limits[0] if _limits else _LIBRARIES.limit(limits=1))
    try:
        yield
    finally:
        with _lock:
            limit = _limits.pop()
            if not _limits:
                limit.restore_original_limits()

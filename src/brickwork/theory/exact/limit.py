"""The time limit of the running algorithm, which long steps heed even when they compare nothing."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from time import perf_counter

from brickwork._kernels import Stopped
from brickwork.search.settings import Settings
from brickwork.theory.exact.results import OutOfReach

_CHECK: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)


def heed_limit() -> None:
    """Raise `Stopped` if the run has to end."""
    _CHECK.get()()


@contextmanager
def stopped_by(check: Callable[[], None]) -> Iterator[None]:
    token = _CHECK.set(check)
    try:
        yield
    finally:
        _CHECK.reset(token)


def stopped_after(time_limit: float | None) -> AbstractContextManager[None]:
    deadline = perf_counter() + Settings(time_limit=time_limit).seconds

    def check() -> None:
        if perf_counter() >= deadline:
            raise Stopped

    return stopped_by(check)


@contextmanager
def refused_after(time_limit: float | None, wanted: str) -> Iterator[None]:
    """For functions whose answer has no status, and so must be whole or not be given."""
    try:
        with stopped_after(time_limit):
            yield
    except Stopped:
        raise OutOfReach(
            f"{wanted} is out of reach within {time_limit:g} seconds; give a longer time_limit"
        ) from None

"""The steps of a run, for those who want to watch it."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeAlias

from gmpy2 import mpq

from brickwork.model.errors import InputError
from brickwork.theory.exact.rationals import fraction

# A result keeps this many steps of each name: more than anyone reads, in about a megabyte.
MOST_KEPT = 1_000


@dataclass(frozen=True)
class Step:
    """One step of a published algorithm. It prints as a line.

    Attributes
    ----------
    name
        The kind of step, such as `"prices"`, `"tables"` or `"grid"`. docs/theory.md lists them.
    values
        What the step found, by name: integers, fractions, and tuples of them.

    Examples
    --------
    >>> print(Step("tables", {"radius": 3, "sizes": (12, 7, 1)}))
    tables: radius = 3, sizes = [12, 7, 1]
    """

    name: str
    values: dict[str, Any]

    def __str__(self) -> str:
        return f"{self.name}: {', '.join(f'{key} = {_text(value)}' for key, value in self.values.items())}"


Listener: TypeAlias = Callable[[Step], object]

_RECORD: ContextVar[Callable[[str, dict[str, Any]], object] | None] = ContextVar("record", default=None)


def record(name: str, **values: Any) -> None:
    if (recorder := _RECORD.get()) is not None:
        recorder(name, values)


def watched() -> bool:
    """Whether anyone listens, for steps whose values take work to state."""
    return _RECORD.get() is not None


@contextmanager
def told_to(listener: Listener | None) -> Iterator[None]:
    """Pass each step on as it happens."""
    if not (listener is None or callable(listener)):
        raise InputError(f"trace must be a function that takes a step, such as print, not {listener!r}")
    token = _RECORD.set(None if listener is None else lambda name, values: listener(_step(name, values)))
    try:
        yield
    finally:
        _RECORD.reset(token)


@contextmanager
def kept_in(steps: list[Step]) -> Iterator[None]:
    """Append the first steps of each name, and at the end one that counts the others."""
    counts = Counter[str]()

    def keep(name: str, values: dict[str, Any]) -> None:
        counts[name] += 1
        if counts[name] <= MOST_KEPT:
            steps.append(_step(name, values))

    token = _RECORD.set(keep)
    try:
        yield
    finally:
        _RECORD.reset(token)
        if omitted := {name: count - MOST_KEPT for name, count in counts.items() if count > MOST_KEPT}:
            steps.append(Step("omitted", omitted))


def _step(name: str, values: dict[str, Any]) -> Step:
    return Step(name, {key: _plain(value) for key, value in values.items()})


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return tuple(map(_plain, value))
    if isinstance(value, mpq):
        return int(value) if value.denominator == 1 else fraction(value)
    return value


def _text(value: Any) -> str:
    return f"[{', '.join(map(_text, value))}]" if isinstance(value, tuple) else str(value)

"""A result in a few lines of text."""

from collections.abc import Iterable, Sequence
from typing import Protocol


class Outcome(Protocol):
    """What the results of all solvers have."""

    @property
    def status(self) -> str: ...
    @property
    def objective(self) -> float | None: ...
    @property
    def bound(self) -> float | None: ...
    @property
    def gap(self) -> float | None: ...
    @property
    def seconds(self) -> float: ...
    @property
    def method(self) -> str: ...


def outcome_lines(outcome: Outcome) -> list[tuple[str, str]]:
    """A label and a text for each value that exists."""
    lines = [
        ("status", str(outcome.status)),
        ("objective", number(outcome.objective)),
        ("bound", number(outcome.bound)),
        ("gap", "" if outcome.gap is None else f"{100 * outcome.gap:.3g}%"),
        ("seconds", f"{outcome.seconds:.3f}"),
        ("method", outcome.method),
    ]
    return [(label, text) for label, text in lines if text]


def aligned(lines: Iterable[tuple[str, str]]) -> str:
    lines = list(lines)
    width = max((len(label) for label, _ in lines), default=0)
    return "\n".join(f"{label:{width}}  {text}" for label, text in lines)


def number(value: float | None) -> str:
    """Integers in full, and other numbers to twelve digits, which hides rounding errors."""
    if value is None:
        return ""
    return f"{value + 0.0:.{16 if float(value).is_integer() else 12}g}"


def some_of(names: Sequence[str], most: int = 10) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"

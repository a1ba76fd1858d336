"""The story of one solve, for the logger `brickwork` and for any streams that the caller names."""

import logging
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from threading import RLock
from time import perf_counter
from typing import TextIO

from brickwork.model.program import Program
from brickwork.model.result import relative_gap
from brickwork.model.summary import Outcome, counted, outcome_lines

LOGGER = logging.getLogger("brickwork")
LOGGER.addHandler(logging.NullHandler())

# Better solutions and bounds are gathered for this long, and counts of work for longer.
STANDING_SECONDS = 0.4
COUNTS_SECONDS = 2.0
# A solution or bound that is this much older than its line states its own time.
LATE_SECONDS = 0.05


@dataclass(frozen=True)
class Claim:
    """The value of a solution or a bound, who gave it, and when."""

    value: float
    method: str = ""
    time: float = -math.inf


class Log:
    """Values are shown times `scale`. `watched` gives the best solution and the best bound."""

    def __init__(
        self, streams: Sequence[TextIO] | None = None, began: float = 0.0, scale: float = 1.0
    ) -> None:
        """Lines go to the logger and to `streams`. If that is None, they go nowhere."""
        self.wanted = streams is not None and (bool(streams) or LOGGER.isEnabledFor(logging.INFO))
        self.streams, self.began, self.scale = streams or (), began, scale
        self.watched: Callable[[], tuple[Claim, Claim]] | None = None
        self._shown: dict[str, str] = {}
        self._standing_due = self._last_time = -math.inf
        self._counts_due = began + COUNTS_SECONDS
        self._phases: set[str] = set()
        self._lock = RLock()

    def note(self, text: str) -> None:
        """Something that happens once."""
        if self.wanted:
            with self._lock:
                if self._last_time > -math.inf:  # the model's size comes first
                    self.tick()
                self._write(text, perf_counter())

    def phase(self, text: str) -> None:
        """Engines return to their phases many times, and only the first is news."""
        if self.wanted and text not in self._phases:
            self._phases.add(text)
            self.note(text)

    def counts(self, text: Callable[[], str]) -> None:
        if self.wanted and perf_counter() >= self._counts_due:
            self._counts_due = perf_counter() + COUNTS_SECONDS
            self.note(text())

    def model(self, program: Program) -> None:
        if self.wanted:
            rows, columns = len(program.row_lower), len(program.cost)
            self.note(
                f"model: {'maximize' if program.maximize else 'minimize'}, {counted(rows, 'row')}, "
                f"{counted(columns, 'column')} ({program.integer.sum():,} integer), "
                f"{counted(program.matrix.nnz, 'nonzero')}"
            )

    def outcome(self, outcome: Outcome) -> None:
        """The last line. Work that is still winding down writes no more."""
        if self.wanted:
            self.flush()
            self.note(
                ", ".join(f"{name} {text}" for name, text in outcome_lines(outcome) if name != "seconds")
            )
            self.wanted = False

    def flush(self) -> None:
        """Show what has improved, at once."""
        self._standing_due = -math.inf
        self.tick()

    def tick(self) -> None:
        """Show what has improved, unless that was done a moment ago."""
        if not (self.wanted and self.watched) or perf_counter() < self._standing_due:
            return
        with self._lock:
            solution, bound = self.watched()
            bound = replace(bound, value=min(bound.value, solution.value))
            news = {
                noun: claim
                for noun, claim in (("solution", solution), ("bound", bound))
                if math.isfinite(claim.value) and self._digits(claim) != self._shown.get(noun)
            }
            if not news:
                return
            self._shown |= {noun: self._digits(claim) for noun, claim in news.items()}
            self._standing_due = perf_counter() + STANDING_SECONDS
            time = max(self._last_time, *(claim.time for claim in news.values()))
            parts = [
                f"{noun} {self._digits(claim)} {self._origin(claim, time)}" for noun, claim in news.items()
            ]
            if math.isfinite(solution.value - bound.value):
                parts.append(f"gap {100 * relative_gap(solution.value, bound.value):.3g}%")
            self._write(", ".join(parts), time)

    def _digits(self, claim: Claim) -> str:
        return f"{self.scale * claim.value + 0.0:.10g}"

    def _origin(self, claim: Claim, line_time: float) -> str:
        late = self.began <= claim.time <= line_time - LATE_SECONDS
        return f"by {claim.method or 'the start'}" + f" at {claim.time - self.began:.2f} s" * late

    def _write(self, text: str, time: float) -> None:
        self._last_time = max(self._last_time, time, self.began)
        line = f"{self._last_time - self.began:7.2f} s  {text}"
        LOGGER.info(line)
        for stream in self.streams:
            with suppress(OSError, ValueError):  # a closed stream must not end the solve
                print(line, file=stream, flush=True)

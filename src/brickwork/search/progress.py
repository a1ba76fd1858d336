"""One line on standard error with the best value, the bound and the gap."""

import math
from time import perf_counter
from typing import TYPE_CHECKING, Self

from brickwork.model.result import relative_gap
from brickwork.search.log import Log

if TYPE_CHECKING:
    from rich.live import Live

# Where the line cannot be redrawn, as in a log file, a new one is written at most this often.
LOG_SECONDS = 1.0


class Progress:
    """Draws only if `wanted`, and only from the first tick on: a quick solve never loads Rich."""

    def __init__(self, log: Log, wanted: bool) -> None:
        self.log = log
        self.wanted = wanted
        self.began = perf_counter()
        self.logged = -math.inf
        self.live: Live | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self.live and self.live.is_started:
            self.live.stop()

    def tick(self) -> None:
        if not self.wanted:
            return
        self.live = self.live or _open_display()
        seconds = perf_counter() - self.began
        if self.live.is_started:
            self.live.update(self.line(seconds), refresh=True)
        elif seconds >= self.logged + LOG_SECONDS:
            self.logged = seconds
            self.live.console.print(self.line(seconds), soft_wrap=True)

    def line(self, seconds: float) -> str:
        assert self.log.watched
        solution, proof = self.log.watched()
        best, bound = solution.value, min(proof.value, solution.value)
        gap = f"{100 * relative_gap(best, bound):.3g}%" if math.isfinite(best - bound) else "-"
        values = (
            f"{self.log.scale * value + 0.0:.10g}" if math.isfinite(value) else "-" for value in (best, bound)
        )
        return "{:.1f} s  best {}  bound {}  gap {}  {}".format(seconds, *values, gap, proof.method)


def _open_display() -> "Live":
    from rich.console import Console
    from rich.live import Live

    console = Console(stderr=True, markup=False, highlight=False)
    live = Live(
        console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
    )
    if console.is_interactive:
        live.start()
    return live

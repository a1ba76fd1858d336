"""The best solution and the best bound so far, which the engines raise and the user watches."""

import math
from collections.abc import Callable
from copy import copy
from threading import Lock
from time import perf_counter
from typing import Self

from brickwork._kernels import Stopped, Workers
from brickwork.model.arrays import Floats
from brickwork.model.granularity import granularity
from brickwork.model.program import Program
from brickwork.model.tolerances import DEFAULT_GAP, ROUNDING, SMALLEST_GAP, ZERO_DISTANCE
from brickwork.search.log import Claim, Log

# What a start's completion, the duals or an explanation get when the time limit leaves less.
LEAST_ASIDE_SECONDS = 0.5


class Stalled(Exception):
    """An engine can do no more for this program. The message says why."""


class Search:
    """The state of one solve of a program that minimises. Values include the objective's constant.

    `bound` is `inf` once the program is proved infeasible, and `best` is `-inf` once it is proved unbounded.
    In a race, another thread may offer a better solution at any time.
    """

    def __init__(
        self,
        program: Program,
        gap: float | None = None,
        deadline: float = math.inf,
        workers: Workers | None = None,
        seed: int = 0,
        log: Log | None = None,
    ) -> None:
        self.program = program
        self.deadline = deadline  # on the clock of `perf_counter`
        self.workers = workers or Workers(1)
        self.seed = seed
        self.log = log or Log()
        self.method = ""
        self.racing = False  # whether another solver works beside this search, and may pause or end it
        self.prices: dict[int, float] = {}  # by row of the program
        self.bound = -math.inf
        self._incumbent: tuple[float, Callable[[], Floats] | None] = (math.inf, None)
        self._finder, self._found_at, self._proved_at = "", -math.inf, -math.inf
        self._offers = Lock()
        self.origin = program.offset  # the objective takes only the values origin + k * step
        self.step = objective_step(program)  # 0 when it can take any value
        whole = self.step > 0 and self.step.is_integer()
        asked = gap if gap is not None else 0.0 if whole else DEFAULT_GAP
        self.gap = asked if whole else max(asked, SMALLEST_GAP)
        self.absolute_gap = ZERO_DISTANCE

    def beside(self, program: Program) -> "Search":
        """A search of another program, which stops when this one does."""
        return Search(program, None, self.deadline, self.workers, self.seed)

    def aside(self, seconds: float) -> "Search":
        """A search of the same program for a task before or after this one, of up to `seconds`."""
        deadline = perf_counter() + max(min(seconds, self.seconds_left), LEAST_ASIDE_SECONDS)
        return Search(self.program, None, deadline, Workers(self.workers.threads), self.seed)

    def fresh(self) -> Self:
        """A search of the same program that knows nothing yet, and has threads of its own."""
        other = copy(self)
        other.workers, other.prices, other._offers = Workers(self.workers.threads), {}, Lock()
        other.forget()
        return other

    def phase(self, name: str) -> None:
        self.log.phase(f"{self.method}: {name}")

    def claims(self) -> tuple[Claim, Claim]:
        return Claim(self.best, self._finder, self._found_at), Claim(self.bound, self.method, self._proved_at)

    @property
    def best(self) -> float:
        return self._incumbent[0]

    def incumbent(self) -> tuple[float, Floats | None]:
        value, build = self._incumbent
        return value, build() if build else None

    def solution(self) -> Floats | None:
        return self.incumbent()[1]

    def offer(self, value: float, build: Callable[[], Floats], finder: str | None = None) -> None:
        """Keep a feasible solution if it is the best. It is built only when someone asks for it."""
        with self._offers:
            if value < self.best:
                self._finder, self._found_at = self.method if finder is None else finder, perf_counter()
                self._incumbent = (value, build)

    def forget(self) -> None:
        """Drop the incumbent and the bound, after a solution failed its check."""
        self._incumbent, self.bound = (math.inf, None), -math.inf

    def declare_unbounded(self) -> None:
        self._incumbent, self.bound = (-math.inf, None), -math.inf

    def raise_bound(self, bound: float) -> None:
        """Record that no solution costs less than `bound`, unless the incumbent does."""
        if (bound := min(self.attainable(bound), self.best)) > self.bound:
            self.bound, self._proved_at = float(bound), perf_counter()

    def attainable(self, bound: float) -> float:
        """The least value from `bound` on that the objective can take."""
        if not self.step or math.isinf(bound):
            return bound
        noise = ROUNDING * (abs(bound) + abs(self.origin)) + ZERO_DISTANCE * self.step
        return self.origin + self.step * math.ceil((bound - self.origin - noise) / self.step)

    def tolerance(self, value: float) -> float:
        """How far below a solution of this value the bound may stay."""
        return max(self.gap * abs(value), self.absolute_gap)

    @property
    def target(self) -> float:
        """A bound this high ends the search, so only solutions that cost less are worth finding."""
        if math.isinf(self.best):
            return self.best
        # Aiming a little inside the tolerance keeps rounding from leaving the gap just open.
        enough = self.best - 0.99 * self.tolerance(self.best)
        return min(enough, self.attainable(enough) - self.step * (1 - 1e-3)) if self.step else enough

    @property
    def done(self) -> bool:
        return self.closes(self.best, self.bound)

    def closes(self, best: float, bound: float) -> bool:
        if math.isinf(best):
            return best < 0 or bound == math.inf
        return best - bound <= max(self.tolerance(best), self.step / 2)

    @property
    def seconds_left(self) -> float:
        return self.deadline - perf_counter()

    @property
    def stopped(self) -> bool:
        return self.workers.stopped or self.seconds_left <= 0

    def check(self) -> None:
        """Raise `Stopped` after the time limit or Ctrl-C, and wait out a pause, as the kernels do."""
        if self.workers.paused:
            self.workers.rest()
        if self.stopped:
            raise Stopped


def objective_step(program: Program) -> float:
    """The distance between values that the objective can take, or 0 if they can be arbitrarily close."""
    if not program.integer.all() and program.cost[~program.integer].any():
        return 0.0
    return granularity(program.cost) or float(not program.cost.any())

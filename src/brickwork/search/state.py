"""The best solution and the best bound so far, which the engines raise and the user watches."""

import math
from collections.abc import Callable
from time import perf_counter

from brickwork._kernels import Stopped, Workers
from brickwork.model.arrays import Floats
from brickwork.model.granularity import granularity
from brickwork.model.program import Program
from brickwork.model.tolerances import DEFAULT_GAP, ROUNDING, SMALLEST_GAP, ZERO_DISTANCE


class Stalled(Exception):
    """An engine can do no more for this program, and HiGHS takes over. The message says why."""


class Search:
    """The state of one solve of a program that minimises. Values include the objective's constant.

    `bound` is `inf` once the program is proved infeasible, and `best` is `-inf` once it is proved unbounded.
    """

    def __init__(
        self,
        program: Program,
        gap: float | None = None,
        deadline: float = math.inf,
        workers: Workers | None = None,
        seed: int = 0,
    ) -> None:
        self.program = program
        self.deadline = deadline  # on the clock of `perf_counter`
        self.workers = workers or Workers(1)
        self.seed = seed
        self.method = ""
        self.prices: dict[int, float] = {}  # by row of the program
        self.bound = -math.inf
        self._incumbent: tuple[float, Callable[[], Floats] | None] = (math.inf, None)
        self.origin = program.offset  # the objective takes only the values origin + k * step
        self.step = objective_step(program)  # 0 when it can take any value
        whole = self.step > 0 and self.step.is_integer()
        asked = gap if gap is not None else 0.0 if whole else DEFAULT_GAP
        self.gap = asked if whole else max(asked, SMALLEST_GAP)

    def beside(self, program: Program) -> "Search":
        """A search of another program, which stops when this one does."""
        return Search(program, None, self.deadline, self.workers, self.seed)

    @property
    def best(self) -> float:
        return self._incumbent[0]

    def solution(self) -> Floats | None:
        build = self._incumbent[1]
        return build() if build else None

    def offer(self, value: float, build: Callable[[], Floats]) -> None:
        """Keep a feasible solution if it is the best. It is built only when someone asks for it."""
        if value < self.best:
            self._incumbent = (value, build)

    def forget(self) -> None:
        """Drop the incumbent and the bound, after a solution failed its check."""
        self._incumbent, self.bound = (math.inf, None), -math.inf

    def declare_unbounded(self) -> None:
        self._incumbent, self.bound = (-math.inf, None), -math.inf

    def raise_bound(self, bound: float) -> None:
        """Record that no solution costs less than `bound`, unless the incumbent does."""
        self.bound = float(max(self.bound, min(self.attainable(bound), self.best)))

    def attainable(self, bound: float) -> float:
        """The least value from `bound` on that the objective can take."""
        if not self.step or math.isinf(bound):
            return bound
        noise = ROUNDING * (abs(bound) + abs(self.origin)) + ZERO_DISTANCE * self.step
        return self.origin + self.step * math.ceil((bound - self.origin - noise) / self.step)

    def tolerance(self, value: float) -> float:
        """How far below a solution of this value the bound may stay."""
        return max(self.gap * abs(value), ZERO_DISTANCE)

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
        if math.isinf(self.best):
            return self.best < 0 or self.bound == math.inf
        return self.best - self.bound <= max(self.tolerance(self.best), self.step / 2)

    @property
    def seconds_left(self) -> float:
        return self.deadline - perf_counter()

    @property
    def stopped(self) -> bool:
        return self.workers.stopped or self.seconds_left <= 0

    def check(self) -> None:
        """Raise `Stopped` after the time limit or Ctrl-C, as the kernels do."""
        if self.stopped:
            raise Stopped


def objective_step(program: Program) -> float:
    """The distance between values that the objective can take, or 0 if they can be arbitrarily close."""
    if not program.integer.all() and program.cost[~program.integer].any():
        return 0.0
    return granularity(program.cost) or float(not program.cost.any())

"""An engine and a general solver on one program: they share solutions, and the first proof ends both."""

import math
from collections.abc import Callable
from threading import Event, Lock
from time import perf_counter

from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.search.audit import Audit, Checked
from brickwork.search.log import Claim
from brickwork.search.pacing import Pacing, memory_is_short
from brickwork.search.state import Search, Stalled
from brickwork.search.supervision import Worker

# How often the sides are compared. The end of either is noticed at once.
POLL_SECONDS = 0.01
MEMORY_SECONDS = 0.3
# Checking solutions to pass them on takes at most this share of the time.
EXCHANGE_SHARE = 0.05
# A solution may undercut a true bound by leaning on the rows' tolerance, but not by this share.
CONTRADICTION = 1e-3


class Side:
    """One solver, with a search of its own, so that all its claims can be dropped together.

    It may search a `relaxation` with wider bounds. Its solutions are still checked against the whole program.
    """

    def __init__(
        self, name: str, work: Callable[[Search], None], whole: Audit, relaxation: Program | None = None
    ) -> None:
        self.name, self.work, self.relaxed = name, work, relaxation is not None
        self.search = whole.search.fresh()
        if relaxation is not None:
            self.search.program = relaxation
        self.audit = Audit(whole.program, self.search)
        self.audit.adopt(whole.checked)
        self.worker: Worker | None = None
        self.trusted = True
        self.retired = False

    @property
    def running(self) -> bool:
        return self.worker is not None and not (self.retired or self.worker.ended.is_set())

    def start(self, threads: int, news: Event) -> None:
        self.search.workers.threads = threads
        self.worker = Worker(lambda: self.work(self.search), news)
        self.worker.start()

    def retire(self, reason: str = "") -> None:
        if reason and not self.retired:
            self.search.log.note(f"{self.name} stops: {reason}")
        self.retired = True
        self.search.workers.stop()

    def distrust(self, reason: str) -> None:
        if self.trusted:
            self.search.log.note(f"{self.name} is dropped with its bound: {reason}")
        self.trusted = False
        self.retire()


class Race:
    """`whole` audits the search that the caller supervises. `conclude` gives it all that stands.

    The engine starts alone. Its rival joins after `head_start`, or as soon as the engine ends undone.
    """

    def __init__(self, whole: Audit) -> None:
        self.whole, self.search = whole, whole.search
        self.sides: list[Side] = []
        self._news = Event()
        self._exchange_due = -math.inf
        self._memory_due = perf_counter() + MEMORY_SECONDS
        self._judging = Lock()

    def run(self, engine: Side | None, rival: Side | None, head_start: float = 0.0) -> None:
        self.sides = [side for side in (engine, rival) if side]
        threads, joins = self.search.workers.threads, perf_counter() + head_start
        pacing = Pacing(engine.search, rival.search, threads) if engine and rival else None
        try:
            self.sides[0].start(threads, self._news)
            while self._goes_on():
                if rival and not rival.worker and not (engine and engine.running and perf_counter() < joins):
                    self._enter(rival, engine)
                    continue
                if pacing and engine and rival and rival.worker:
                    self._pace(pacing, engine, rival)
                self._news.wait(POLL_SECONDS)
                self._news.clear()
        finally:
            for side in self.sides:
                side.retire()
            for side in self.sides:
                if side.worker:
                    side.worker.join()
        self._raise_if_all_failed()

    def claims(self) -> tuple[Claim, Claim]:
        """The best solution and the best bound. Of equal ones, the engine's."""
        claims = [side.search.claims() for side in self.sides if side.trusted] or [self.search.claims()]
        solutions, bounds = zip(*claims, strict=True)
        return min(solutions, key=lambda claim: claim.value), max(bounds, key=lambda claim: claim.value)

    def conclude(self) -> None:
        # Read before the solutions are checked, the bounds hold even while a side goes on.
        bounds = [(side, side.search.bound) for side in self.sides if side.worker]
        self._exchange()
        standing = [(side, bound) for side, bound in bounds if side.trusted]
        self.whole.adopt(self._best_checked())
        if not standing:
            return
        side, bound = max(standing, key=lambda entry: entry[1])
        if bound == -math.inf:
            side = min(reversed(standing), key=lambda entry: entry[0].search.best)[0]
        self.search.method = side.search.method
        self.search.prices = next(
            (dict(each.search.prices) for each, _ in standing if each.search.prices), {}
        )
        if side.search.best == -math.inf and not side.relaxed:
            self.search.declare_unbounded()
        else:
            self.search.raise_bound(bound)

    def _goes_on(self) -> bool:
        ended = [side for side in self.sides if side.worker and not side.retired and not side.running]
        for side in ended:
            self._review(side)
        racing = sum(side.running for side in self.sides) > 1
        if ended or self._closed or (racing and perf_counter() >= self._exchange_due):
            closed = self._closed
            self._exchange()
            if closed and self._closed:
                return False
        return not self.search.stopped and any(not side.retired for side in self.sides)

    @property
    def _closed(self) -> bool:
        return self.search.closes(*(claim.value for claim in self.claims()))

    def _review(self, side: Side) -> None:
        failure = side.worker.failure if side.worker else None
        if isinstance(failure, InputError):
            raise failure
        if isinstance(failure, Stalled):
            side.retire(str(failure))
        elif isinstance(failure, MemoryError):
            side.retire("memory is short")
        elif failure:
            side.distrust(f"it failed with {failure!r}")
        else:
            side.retire("" if side.search.done or side.search.stopped else "it cannot narrow the gap further")

    def _enter(self, rival: Side, engine: Side | None) -> None:
        beside = engine is not None and engine.running
        self.search.log.note(f"{rival.name} {'joins the race' if beside else 'takes over'}")
        rival.search.racing = beside
        rival.search.workers.paused = beside and self.search.workers.threads == 1  # until its turn
        rival.start(1 if beside else self.search.workers.threads, self._news)

    def _pace(self, pacing: Pacing, engine: Side, rival: Side) -> None:
        if engine.running and rival.running and perf_counter() >= self._memory_due:
            self._memory_due = perf_counter() + MEMORY_SECONDS
            if memory_is_short():
                rival.retire("memory is short")
        pacing.share(engine.running, rival.running)

    def _exchange(self) -> None:
        """Check each side's incumbent, and give the best to all."""
        with self._judging:
            began = perf_counter()
            for side in self.sides:
                if side.trusted and not side.audit.passes():
                    side.distrust("its solution fails the check")
                elif side.relaxed and side.search.best == -math.inf:
                    side.distrust("its relaxation is unbounded")
            if best := self._best_checked():
                for side in self.sides:
                    if side.search.bound > best.value + CONTRADICTION * (1 + abs(best.value)):
                        side.distrust("a solution refutes its bound")
                    side.audit.adopt(best)
            self._exchange_due = began + (perf_counter() - began) / EXCHANGE_SHARE

    def _best_checked(self) -> Checked | None:
        checked = filter(None, (side.audit.checked for side in self.sides))
        return min(checked, key=lambda solution: solution.value, default=None)

    def _raise_if_all_failed(self) -> None:
        failures = [side.worker.failure if side.worker else None for side in self.sides]
        if all(failure and not isinstance(failure, Stalled) for failure in failures):
            raise next(filter(None, failures))

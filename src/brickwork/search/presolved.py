"""A search of a simpler program with the same optimum."""

from collections.abc import Callable
from typing import Protocol

from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.search.state import Search


class Presolved(Protocol):
    @property
    def program(self) -> Program: ...

    def restored(self, x: Floats) -> Floats:
        """A solution of `program` as one of the original, at the same cost."""

    def restricted(self, x: Floats) -> Floats | None:
        """A solution of the original as one of `program` that costs no more, if that is easy."""


class PresolvedSearch(Search):
    """Passes all that it learns on to `outer`, and takes its better solutions."""

    def __init__(self, presolved: Presolved, outer: Search) -> None:
        super().__init__(presolved.program, outer.gap, outer.deadline, outer.workers, outer.seed, outer.log)
        self._presolved, self._outer, self._seen = presolved, outer, self.best
        self.gap, self.absolute_gap, self.method = outer.gap, outer.absolute_gap, outer.method
        self._follow_outer()

    def check(self) -> None:
        super().check()
        self._follow_outer()

    def _follow_outer(self) -> None:
        if self._outer.best < min(self.best, self._seen):
            self._seen, x = self._outer.incumbent()
            if x is not None and (own := self._presolved.restricted(x)) is not None:
                self.offer(float(self.program.cost @ own) + self.program.offset, lambda: own)

    def offer(self, value: float, build: Callable[[], Floats], finder: str | None = None) -> None:
        super().offer(value, build, finder)
        self._outer.offer(value, lambda: self._presolved.restored(build()), finder)

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        self._outer.raise_bound(self.best if self.best - self.bound <= self.step / 2 else self.bound)

    def declare_unbounded(self) -> None:
        super().declare_unbounded()
        self._outer.declare_unbounded()

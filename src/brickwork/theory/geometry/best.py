"""The heaviest solution so far, which prunes the guesses of chapter 4."""

from collections import Counter
from collections.abc import Callable, Iterable

from brickwork.theory.geometry.reach import Reach
from brickwork.theory.geometry.shape import Shape


class Best:
    """Keeps the heaviest of the offered independent sets, and counts the steps that were run.

    `check` raises when the run must stop, and `announce` is told the rows of each better set.
    """

    def __init__(
        self,
        shapes: Iterable[Shape],
        check: Callable[[], None] = lambda: None,
        announce: Callable[[list[int]], None] = lambda rows: None,
    ) -> None:
        self.reach = Reach()
        self.weight = 0
        self.bar = 0  # a guess that cannot weigh more than this is not needed for the guarantee
        self.rows: list[int] = []
        self.steps: Counter[str] = Counter()
        self._check, self._announce = check, announce
        self._given = {shape.row: shape.weight for shape in shapes}

    def check(self) -> None:
        self._check()
        self.reach.check()

    def offer(self, shapes: Iterable[Shape]) -> None:
        """Keep the shapes if they are heavier by their given weights, which rounding only lowers."""
        rows = sorted(shape.row for shape in shapes)
        weight = sum(self._given[row] for row in rows)
        if weight > self.weight:
            self.weight, self.rows = weight, rows
            self.bar = max(self.bar, weight)
            self._announce(rows)

"""The heaviest solution so far, which prunes the guesses of chapter 4."""

from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from brickwork.model.shapes import Shapes
from brickwork.theory.exact.trace import record, watched
from brickwork.theory.geometry.grid import Grid
from brickwork.theory.geometry.reach import Reach
from brickwork.theory.geometry.shape import Shape


class Best:
    """Keeps the heaviest of the offered independent sets, and counts the steps that were run.

    `check` raises when the run must stop, and `announce` is told the rows of each better set. The trace
    takes its coordinates from `source`.
    """

    def __init__(
        self,
        shapes: Iterable[Shape],
        check: Callable[[], None] = lambda: None,
        announce: Callable[[list[int]], None] = lambda rows: None,
        source: Shapes | None = None,
    ) -> None:
        self.reach = Reach()
        self.weight = 0
        self.bar = 0  # a guess that cannot weigh more than this is not needed for the guarantee
        self.rows: list[int] = []
        self.steps: Counter[str] = Counter()
        self.checks = 0
        self.on_check: Callable[[], None] | None = None  # may end the present guess
        self._check, self._announce, self._source = check, announce, source
        self._given = {shape.row: shape.weight for shape in shapes}

    def check(self) -> None:
        self._check()
        self.checks += 1
        if self.on_check:
            self.on_check()
        self.reach.check()

    def record_grid(self, grid: Grid) -> None:
        if watched() and self._source is not None:
            sides = [np.unique(self._source.boxes[:, axis::2]).tolist() for axis in (0, 1)]
            # The ranks are spread out by a factor of 2.
            record("grid", xs=[sides[0][x // 2] for x in grid.xs], ys=[sides[1][y // 2] for y in grid.ys])

    def offer(self, shapes: Iterable[Shape]) -> None:
        """Keep the shapes if they are heavier by their given weights, which rounding only lowers."""
        rows = sorted(shape.row for shape in shapes)
        weight = sum(self._given[row] for row in rows)
        if weight > self.weight:
            self.weight, self.rows = weight, rows
            self.bar = max(self.bar, weight)
            self._announce(rows)
            record("solution", rows=rows)

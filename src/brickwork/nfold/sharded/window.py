"""The most undecided bricks of all shards as one small program, with all others at their cheapest points."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from brickwork.highs.whole import solve_with_highs
from brickwork.model.arrays import Floats
from brickwork.model.checker import check
from brickwork.model.program import Program
from brickwork.model.tolerances import ROUNDING
from brickwork.nfold.engine import solve_nfold
from brickwork.nfold.sharded.outline import Outline
from brickwork.nfold.sharded.shard import Pane
from brickwork.search.state import Search, Stalled
from brickwork.structure.detection import LINKING, Decomposition, detect


@dataclass(frozen=True, eq=False)
class Window:
    """Its first rows are the linking rows, and its objective is that of the whole program."""

    panes: Sequence[Pane]
    program: Program
    linking: int
    noise: float  # in the objective's constant

    @classmethod
    def of(cls, panes: Sequence[Pane], outline: Outline) -> Self:
        linking, parts = outline.linking, [pane.program for pane in panes]
        top = len(linking)
        totals = np.array([math.fsum(terms) for terms in zip(*(pane.totals for pane in panes), strict=True)])
        noise = ROUNDING * np.sum([pane.sizes for pane in panes], axis=0)

        def left(limits: Floats, outwards: int) -> Floats:
            """Rounding must not cut off a solution that meets a limit exactly."""
            rest, step = limits - totals[1:], np.where(linking.whole, linking.granularity, 1.0)
            exact = linking.whole & (noise[1:] < step / 4)
            return np.asarray(np.where(exact, step * np.rint(rest / step), rest + outwards * noise[1:]))

        shared = sparse.hstack([part.matrix[:top] for part in parts], format="csr")
        own = sparse.block_diag([part.matrix[top:] for part in parts], format="csr")
        program = Program(
            np.concatenate([part.cost for part in parts]),
            sparse.vstack([shared, own], format="csr"),
            np.concatenate([left(linking.lower, -1), *(part.row_lower[top:] for part in parts)]),
            np.concatenate([left(linking.upper, 1), *(part.row_upper[top:] for part in parts)]),
            np.concatenate([part.lower for part in parts]),
            np.concatenate([part.upper for part in parts]),
            np.concatenate([part.integer for part in parts]),
            offset=totals[0] + outline.miniature.offset,
        )
        return cls(panes, program, top, float(noise[0]))

    @property
    def margin(self) -> float:
        """A solution outside the window costs at least this much more than the Lagrangian bound."""
        return min(pane.margin for pane in self.panes)

    def by_shard(self, x: Floats) -> list[Floats]:
        return np.split(x, np.cumsum([len(pane.columns) for pane in self.panes])[:-1])

    def blocks(self, regroup: bool) -> Decomposition:
        """With `regroup`, linking rows that tie only a few bricks make one block of them."""
        if regroup and (found := detect(self.program)).kind != "none":
            return found
        rows = np.arange(len(self.program.row_lower))
        return detect(self.program, np.where(rows < self.linking, LINKING, 0))

    def solve(
        self, bricks: Decomposition, outer: Search, on_solution: Callable[[float, Floats], None]
    ) -> Search:
        search = _Reporting(self.program, outer, on_solution)
        if bricks.kind != "none":
            with suppress(Stalled):
                solve_nfold(bricks, search)
        if search.misled:
            search.forget()
            search.misled = False
        if not search.done:
            search.check()
            solve_with_highs(search)
        if search.misled:
            raise Stalled("the window's solution fails its check")
        return search


class _Reporting(Search):
    """Checks each better solution and passes it on at once, so that a time limit loses none."""

    def __init__(self, program: Program, outer: Search, report: Callable[[float, Floats], None]) -> None:
        super().__init__(program, outer.gap, outer.deadline, outer.workers, outer.seed)
        self.report, self.absolute_gap = report, outer.absolute_gap
        self.misled = False  # whether the incumbent has failed its check

    def offer(self, value: float, build: Callable[[], Floats], finder: str | None = None) -> None:
        if value < self.best:
            x = build()
            verdict = check(self.program, x, value)
            self.misled = not verdict.accepted
            super().offer(value, lambda: x)
            if verdict.accepted:
                self.report(verdict.objective, x)

"""Solves a few bricks again in their own columns, with all others fixed."""

import math

import numpy as np

from brickwork.highs.run import HighsAnswer, run_highs
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.program import Program
from brickwork.model.segments import owners
from brickwork.model.tolerances import FEASIBILITY, INTEGRALITY
from brickwork.nfold.colgen.choice import Choice
from brickwork.nfold.colgen.generation import ColumnGeneration
from brickwork.nfold.colgen.solution import columns_of

# HiGHS takes some hundredths of a second on a linear program of this many columns.
LINEAR_COLUMNS = 6_000
# ... and some tenths on an integer program of this many, within these nodes.
INTEGER_COLUMNS, NODES = 400, 100
FREE_INTEGERS = 200
# A search ends within a twentieth of the gap, which counts as this share of the bound before any solution.
FIRST_GAP = 0.05
GROWTH = 4


class Neighbourhoods:
    """Bricks are freed first if their point is costly at the prices, or if another is nearly as cheap."""

    def __init__(self, generation: ColumnGeneration) -> None:
        self.generation, self.pool = generation, generation.pool
        self.search, self.program = self.pool.search, self.pool.search.program
        bricks = self.pool.formulation.bricks
        self.widths = np.diff(bricks.starts)
        self.brick_of = np.empty(len(bricks.order), np.int32)
        self.brick_of[bricks.order] = owners(bricks.starts)
        self._columns, self._integers = float(INTEGER_COLUMNS), float(FREE_INTEGERS)
        self._random = np.random.default_rng(self.search.seed)

    def complete(self) -> None:
        """Round the integers, and let continuous columns meet the linking rows."""
        self._solve_linear(self._spelled(self.generation.rounded()))
        if self.search.best == math.inf:
            x, direction = self._spelled(self.generation.mixture()), harmless_directions(self.program)
            rounded = np.where(direction == 0, np.rint(x), direction * np.ceil(direction * x - INTEGRALITY))
            if (np.abs(rounded - x) <= INTEGRALITY)[self.program.integer & (direction == 0)].all():
                self._solve(np.where(self.program.integer, rounded, x), ~self.program.integer)

    def polish(self) -> None:
        if (x := self.search.solution()) is not None:
            self._solve_linear(x)

    def near_mixture(self) -> None:
        """Free some integers in which the relaxation differs from the incumbent, or from its own rounding."""
        integer, known = self.program.integer, self.search.solution()
        x = self._spelled(self.generation.rounded()) if known is None else known
        differs = integer & (np.abs(x - self._spelled(self.generation.mixture())) > INTEGRALITY)
        flexible = self._first(self._ranked(x, shuffle=False), LINEAR_COLUMNS)
        # Whole bricks are taken in turn, since an integer seldom moves without others of its brick.
        order = self._random.permutation(len(self.widths))
        counts, most = np.bincount(self.brick_of, differs, len(order))[order], self._integers
        while differs.any():
            taken = np.zeros(len(order), bool)
            taken[order[(np.cumsum(counts) - counts < most) & (counts > 0)]] = True
            inside = taken[self.brick_of]
            limited = self._solve(x, np.where(integer, inside & differs, inside | flexible)).limited
            if limited or self.search.best < math.inf or most >= counts.sum():
                self._integers *= 1 / 1.5 if limited else 1.5
                return
            most *= GROWTH

    def few_bricks(self) -> None:
        known, x = self.search.best, self.search.solution()
        x = self._spelled(self.generation.rounded()) if x is None else x
        ranked, size = self._ranked(x, shuffle=True), min(self._columns, 0.6 * len(x))
        free = self._first(ranked, size) | (self._first(ranked, 3 * size) & ~self.program.integer)
        limited = self._solve(x, free).limited
        self._columns = size * (1 / 1.5 if limited else 1 if self.search.best < known else 1.5)

    def _spelled(self, choice: Choice) -> Floats:
        formulation = self.pool.formulation
        return columns_of(choice, formulation.bricks, formulation.identical, whole=False)

    def _solve_linear(self, x: Floats) -> None:
        """More columns are freed if the first cannot meet the rows, or have given the best solution."""
        continuous, ranked = ~self.program.integer, self._ranked(x, shuffle=False)
        for size in (LINEAR_COLUMNS, GROWTH * LINEAR_COLUMNS):
            value = self._solve(x, self._first(ranked, size) & continuous).objective
            if self.search.done or size >= len(x) or self.search.best < value < math.inf:
                return

    def _ranked(self, x: Floats, shuffle: bool) -> Ints:
        dual = self.generation.dual
        table, bricks, identical = dual.table, self.pool.formulation.bricks, self.pool.formulation.identical
        others = dual.reduced.copy()
        others[dual.best] = np.inf
        margin, least = np.full(len(bricks), np.inf), np.zeros(len(bricks))
        np.minimum.at(margin, table.owner, np.minimum.reduceat(others, table.starts[:-1]))
        own = ~table.additive
        least[table.owner[own]] = (table.cost[dual.best] - table.usage[dual.best] @ dual.prices)[own]
        model = identical.model_of
        priced = np.add.reduceat(
            (bricks.cost - bricks.linking @ dual.prices) * x[bricks.order], bricks.starts[:-1]
        )
        waste, margin = np.maximum(priced - least[model], 0), margin[model]
        typical = float(np.median(margin[np.isfinite(margin)])) if np.isfinite(margin).any() else 1.0
        appeal = (waste + typical / 100 + 1e-300) / (
            np.minimum(margin, 10 * typical) + waste + typical / 100 + 1e-300
        )
        appeal *= self._random.random(len(appeal)) ** 2 if shuffle else 1
        appeal[table.owner[table.additive]] += self.widths[table.owner[table.additive]] == 1
        return np.argsort(-appeal, kind="stable")

    def _first(self, ranked: Ints, columns: float) -> Flags:
        """The columns of the first bricks, of which at least two have several columns."""
        widths = self.widths[ranked]
        count = max(
            np.searchsorted(np.cumsum(widths), columns), np.searchsorted(np.cumsum(widths > 1), 2) + 1
        )
        free = np.zeros(len(ranked), bool)
        free[ranked[: count if widths.max() > 1 else int(columns)]] = True
        return np.asarray(free[self.brick_of])

    def _solve(self, x: Floats, free: Flags) -> HighsAnswer:
        program, search = self.program, self.search
        fixed, columns = np.where(free, 0.0, np.where(program.integer, np.rint(x), x)), np.flatnonzero(free)
        used, matrix = program.matrix @ fixed, program.matrix[:, columns]
        rows = np.diff(matrix.indptr) > 0
        if (np.maximum(program.row_lower - used, used - program.row_upper)[~rows] > FEASIBILITY).any():
            return HighsAnswer()
        part = Program(
            *(
                program.cost[columns],
                matrix[rows],
                (program.row_lower - used)[rows],
                (program.row_upper - used)[rows],
            ),
            *(program.lower[columns], program.upper[columns], program.integer[columns]),
            offset=program.offset + float(program.cost @ fixed),
        )

        def found(value: float, values: Floats) -> None:
            whole = fixed.copy()
            whole[columns] = values
            search.offer(value, lambda: whole)

        scale = abs(search.best if search.best < math.inf else search.bound)
        open_gap = search.best - search.bound if search.best < math.inf else FIRST_GAP * scale
        answer = run_highs(
            part,
            search,
            absolute_gap=max(search.tolerance(scale) / 4, open_gap / 20) if scale < math.inf else 0.0,
            start=x[columns],
            node_limit=NODES,
            once=True,
            options={"threads": 1, "mip_allow_restart": False},
            on_solution=found,
            until=lambda: search.done,
        )
        search.check()
        return answer


def harmless_directions(program: Program) -> Floats:
    """1 for a column that can rise without harm to any row, -1 for one that can fall, and otherwise 0."""
    matrix, row = program.matrix, owners(program.matrix.indptr)
    limited = np.isfinite([program.row_lower, program.row_upper])
    rising, falling = (
        np.bincount(matrix.indices, limited[(sign * matrix.data > 0).astype(int), row], len(program.cost))
        for sign in (1, -1)
    )
    return np.where(rising == 0, 1.0, np.where(falling == 0, -1.0, 0.0))

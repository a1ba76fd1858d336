"""Some of a program's constraints, and the test of whether they can hold together."""

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

import numpy as np
from scipy import sparse

from brickwork._kernels import Stopped
from brickwork.model.arrays import Ints
from brickwork.model.checker import check
from brickwork.model.conflict import Conflict
from brickwork.model.derived import is_plain
from brickwork.model.indicators import Indicators
from brickwork.model.program import Program
from brickwork.search.state import Search
from brickwork.simplex.batch import solve_small

# The native solver settles most tests up to this size within this many nodes, for less than a race costs.
SMALL_NONZEROS = 3_000
SMALL_NODES = 200


class Subsystems:
    """Constraints are numbered through the rows, then the ordered sets, and then the columns' bounds.

    Integrality always holds, and an indicator's switch stays binary.
    """

    def __init__(self, search: Search, solve: Callable[[Search], None], seconds_each: float) -> None:
        self.search, self.solve, self.seconds_each = search, solve, seconds_each
        self.program = search.program
        self.first_set = len(self.program.row_lower)
        self.first_bound = self.first_set + len(self.program.sos)
        self.all = np.arange(self.first_bound + len(self.program.cost))
        self.undecided = 0  # the tests that ended without an answer

    def expired(self) -> bool:
        return self.search.stopped

    def parts(self, chosen: Ints) -> tuple[Ints, Ints, Ints]:
        """The rows, sets and columns among `chosen`."""
        rows, sets, bounds = (
            chosen[(chosen >= low) & (chosen < high)] - low
            for low, high in (
                (0, self.first_set),
                (self.first_set, self.first_bound),
                (self.first_bound, len(self.all)),
            )
        )
        return rows, sets, bounds

    def named(self, chosen: Ints, irreducible: bool, reason: str) -> Conflict:
        program, (rows, sets, columns) = self.program, self.parts(chosen)
        return Conflict(
            rows=[program.row_names[row] for row in rows.tolist()],
            columns=[program.column_names[column] for column in columns.tolist()],
            sets=[program.sos.names[number] for number in sets.tolist()],
            irreducible=irreducible,
            reason=reason,
        )

    def trimmed(self, chosen: Ints) -> Ints:
        """Without the bounds that are infinite, or on columns which no chosen row or set holds."""
        program, (rows, sets, bounds) = self.program, self.parts(chosen)
        held = np.zeros(len(program.cost), bool)
        held[self._columns(rows, sets)] = True
        held &= (program.lower > -np.inf) | (program.upper < np.inf)
        return np.concatenate([rows, self.first_set + sets, self.first_bound + bounds[held[bounds]]])

    def program_of(self, chosen: Ints) -> tuple[Program, Ints]:
        """These constraints without an objective, and the columns that they hold."""
        program, (rows, sets, bounds) = self.program, self.parts(chosen)
        columns, matrix = self._columns(rows, sets), program.matrix[rows]
        place = np.zeros(len(program.cost), np.int32)
        place[columns] = np.arange(len(columns))
        bounded = np.isin(columns, bounds, kind="table")
        lower = np.where(bounded, program.lower[columns], -np.inf)
        upper = np.where(bounded, program.upper[columns], np.inf)
        own = self._indicators(rows)
        switches, order = place[own.switches], np.argsort(rows)
        lower[switches], upper[switches] = np.maximum(lower[switches], 0), np.minimum(upper[switches], 1)
        part = Program(
            np.zeros(len(columns)),
            sparse.csr_array((matrix.data, place[matrix.indices], matrix.indptr), (len(rows), len(columns))),
            program.row_lower[rows],
            program.row_upper[rows],
            lower,
            upper,
            program.integer[columns],
            semicontinuous=program.semicontinuous[columns] & bounded,
            sos=replace(program.sos[sets], columns=place[program.sos[sets].columns]),
            indicators=Indicators(order[np.searchsorted(rows, own.rows, sorter=order)], switches, own.values),
        )
        return part, columns

    def conflict(self, *chosen: Ints) -> bool:
        """Whether these constraints together are proved infeasible."""
        if self.search.stopped:
            self.undecided += 1
            return False
        part = self.program_of(np.concatenate(chosen))[0]
        if check(part, np.clip(0.0, part.lower, part.upper)).accepted:
            return False
        if 0 < part.matrix.nnz <= SMALL_NONZEROS and is_plain(part):
            try:
                bound, x = solve_small(part, self.search.workers, SMALL_NODES)
            except Stopped:  # the conflict so far must still be returned
                self.undecided += 1
                return False
            if bound == np.inf or (x is not None and check(part, x).accepted):
                return x is None
        inner = self.search.beside(part)
        inner.deadline = min(inner.deadline, perf_counter() + self.seconds_each)
        self.solve(inner)
        self.undecided += inner.best == np.inf and inner.bound < np.inf
        return inner.bound == np.inf

    def _indicators(self, rows: Ints) -> Indicators:
        indicators = self.program.indicators
        return indicators[np.isin(indicators.rows, rows)]

    def _columns(self, rows: Ints, sets: Ints) -> Ints:
        program, held = self.program, np.zeros(len(self.program.cost), bool)
        for columns in (
            program.matrix[rows].indices,
            program.sos[sets].columns,
            self._indicators(rows).switches,
        ):
            held[columns] = True
        return np.flatnonzero(held)

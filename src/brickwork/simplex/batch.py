"""Many small programs, each solved again and again from its last basis, on all threads."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from brickwork._kernels import ProgramBatch, Workers
from brickwork.model import tolerances
from brickwork.model.arrays import Flags, Floats, Ints, Matrix
from brickwork.model.program import Program

TOLERANCES = np.array(
    [
        tolerances.SIMPLEX_PRIMAL,
        tolerances.SIMPLEX_DUAL,
        tolerances.SIMPLEX_ROW,
        tolerances.SIMPLEX_INTEGRALITY,
        tolerances.ROUNDING,
    ]
)
_NOWHERE = np.zeros(0)


@dataclass(frozen=True, eq=False)
class Relaxations:
    """`bound` holds for each program. The other fields give a cut `constant + slope @ x` for each run.

    At every `x`, the cut of a `refuted` run is at most 0 if all its programs are feasible, and that of any
    other run is at most their cost.
    """

    bound: Floats
    refuted: Flags
    constant: Floats
    slope: Matrix


@dataclass(frozen=True, eq=False)
class Optima:
    """For each program: a bound on `min(optimum, cutoff)`, and the cost of a solution or `inf`."""

    bound: Floats
    value: Floats
    rays: Matrix  # of the relaxations that are unbounded


class Batch:
    """The programs' own columns are numbered from 0, in turn. Their rows may also hold `shared` columns."""

    def __init__(self, shared: int, workers: Workers) -> None:
        self.kernel = ProgramBatch(shared, TOLERANCES)
        self.shared, self.workers = shared, workers
        self.starts: Ints = np.zeros(1, np.int64)

    @classmethod
    def of(cls, program: Program, columns: Ints, rows: Ints, workers: Workers) -> Self:
        """Program `b` has the columns from `columns[b]` and the rows from `rows[b]` on.

        Earlier columns are shared.
        """
        batch = cls(int(columns[0]), workers)
        batch.add(program.matrix, columns, rows)
        batch.set_data(program, slice(columns[0], columns[-1]), slice(rows[0], rows[-1]))
        return batch

    def __len__(self) -> int:
        return len(self.starts) - 1

    def add(self, matrix: Matrix, columns: Ints, rows: Ints) -> None:
        self.kernel.add(
            matrix.indptr, matrix.indices, matrix.data, columns.astype(np.int64), rows.astype(np.int64)
        )
        self.starts = np.append(self.starts, columns[1:] - columns[0] + self.starts[-1])

    def set_data(self, program: Program, columns: slice = slice(None), rows: slice = slice(None)) -> None:
        """Take all but the matrix from these parts of `program`."""
        self.kernel.set_data(
            *(program.cost[columns], program.lower[columns], program.upper[columns]),
            *(program.row_lower[rows], program.row_upper[rows], program.integer[columns]),
        )

    def relax(
        self, chosen: Ints, edges: Ints, point: Floats = _NOWHERE, *, follow: bool = False, keep: bool = False
    ) -> Relaxations:
        """Solve without integrality. Run `k` is `chosen[edges[k] : edges[k + 1]]`.

        With `follow`, a program starts from its predecessor's basis. With `keep`, `solution` gets the optima,
        or NaN where the simplex method failed.
        """
        bound, refuted, value, parts = self.kernel.relax(chosen, edges, point, follow, keep, self.workers)
        slope: Matrix = sparse.csr_array(parts, shape=(len(value), self.shared))
        owner = np.repeat(np.arange(len(value)), np.diff(parts[2]))
        terms = parts[0] * point[parts[1]]
        shift = np.bincount(owner, terms + tolerances.ROUNDING * np.abs(terms), len(value))
        return Relaxations(bound, refuted.view(bool), value - shift, slope)

    def solve(
        self,
        chosen: Ints,
        nodes: int,
        point: Floats = _NOWHERE,
        *,
        cutoff: ArrayLike = np.inf,
        gap: ArrayLike = 0.0,
        from_last: bool = False,
    ) -> Optima:
        """Branch-and-bound to an absolute `gap`. With `from_last`, the last solution is the one to beat."""
        cutoff, gap = (
            np.ascontiguousarray(np.broadcast_to(each, len(chosen)), float) for each in (cutoff, gap)
        )
        bound, value, rays = self.kernel.solve(chosen, point, cutoff, gap, nodes, from_last, self.workers)
        return Optima(bound, value, sparse.csr_array(rays, shape=(len(chosen), int(self.starts[-1]))))

    def solution(self) -> Floats:
        return self.kernel.solution()


def solve_small(
    program: Program, workers: Workers, nodes: int, cutoff: float = np.inf, gap: float = 0.0
) -> tuple[float, Floats | None]:
    """A bound on `min(optimum, cutoff)`, and the best solution found below the cutoff."""
    rows, columns = program.matrix.shape
    batch = Batch.of(program, np.array([0, columns]), np.array([0, rows]), workers)
    found = batch.solve(np.zeros(1, np.int64), nodes, cutoff=cutoff - program.offset, gap=gap)
    return float(found.bound[0]) + program.offset, batch.solution() if found.value[0] < np.inf else None

"""A linear program over the linking rows whose prices must stay in a box, which keeps them from jumping."""

import numpy as np
from scipy import sparse

from brickwork.highs.linear import Ending, LinearProgram
from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.tolerances import LP_TOLERANCE
from brickwork.nfold.formulation.linking import LinkingRows

# In scaled units, a price this small is the simplex method's noise.
PRICE_NOISE = 1e-13


class BoxStep:
    """Columns are changes to a reference that uses `usage` of the linking rows.

    A row may be missed at the price of the box's edge, so the program is always feasible. Radii are in units
    of a typical cost for each typical entry. All amounts are divided by `size`, to bring them near 1.
    """

    def __init__(self, linking: LinkingRows, usage: Floats, cost_scale: float, size: float = 1.0) -> None:
        self._linking = linking
        self._row_scale, self._cost_scale = linking.scale * size, cost_scale * size
        self._price_unit = cost_scale / linking.scale
        self._first = 2 * len(linking)
        lower, upper = ((side - usage) / self._row_scale for side in (linking.lower, linking.upper))
        self._program = LinearProgram(lower, upper)
        rows, signs = np.repeat(np.arange(len(linking)), 2), np.tile([1.0, -1.0], len(linking))
        self._program.add_columns(
            0 * signs, np.full(self._first, np.inf), np.arange(self._first), rows, signs
        )

    def place(self, centre: Floats, radius: float) -> None:
        scaled = centre / self._price_unit
        self._program.set_costs(
            np.arange(self._first), np.column_stack([scaled + radius, radius - scaled]).ravel()
        )

    def distance(self, prices: Floats, others: Floats) -> float:
        return float(np.abs((prices - others) / self._price_unit).max(initial=0))

    def add_columns(self, cost: Floats, usage: Matrix, upper: Floats, sums: Ints) -> None:
        """`sums` names for each column the sum that it counts in, or is -1."""
        counted = sums >= 0
        ends = usage.indptr[1:][counted]
        rows = np.insert(usage.indices, ends, len(self._linking) + sums[counted])
        values = np.insert(usage.data / self._row_scale[usage.indices], ends, 1.0)
        starts = usage.indptr[:-1] + np.cumsum(counted) - counted
        self._program.add_columns(cost / self._cost_scale, upper, starts, rows, values)

    def add_column(self, cost: float, usage: Floats, counted_in: int) -> None:
        """One that may be taken up to once."""
        rows = np.append(np.flatnonzero(usage), len(usage) + counted_in)
        values = np.append(usage / self._row_scale, 1.0)[np.minimum(rows, len(usage))]
        self._program.add_columns(
            np.array([cost / self._cost_scale]), np.ones(1), np.zeros(1, int), rows, values
        )

    def add_sums(self, limits: Floats, starts: Ints, columns: Ints) -> Ints:
        """Limit the sum of each slice of `columns`. Returns the new sums' numbers."""
        first = self._program.rows - len(self._linking)
        entries: Matrix = sparse.csr_array(
            (np.ones(len(columns)), columns + self._first, starts), shape=(len(limits), self._program.columns)
        )
        self._program.add_rows(np.full(len(limits), -np.inf), limits, entries)
        return first + np.arange(len(limits))

    def solve(self) -> Floats | None:
        """The prices, or None if every price in the box leaves a ray that pays."""
        if self._program.solve() is not Ending.OPTIMAL:
            return None
        values = self._program.values
        self.amounts = values[self._first :]
        self.pressed = bool(values[: self._first].max(initial=0) > LP_TOLERANCE)
        self.objective = self._program.objective * self._cost_scale
        scaled = self._program.prices[: len(self._linking)]
        noise = PRICE_NOISE * max(np.abs(scaled).max(initial=0), 1)
        return self._linking.signed(np.where(np.abs(scaled) > noise, scaled, 0) * self._price_unit)

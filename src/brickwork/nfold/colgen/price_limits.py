"""A ray in one linking row, such as overtime, only limits that row's price.

Softened like other points, it would be a wall too steep for Newton's method.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.tolerances import ROUNDING
from brickwork.nfold.formulation.linking import LinkingRows
from brickwork.nfold.pricing.points import PointTable


@dataclass(frozen=True, eq=False)
class PriceLimits:
    """The ray `kinds[k]` adds `entries[k]` to `rows[k]`, and pays beyond the price `limits[k]`."""

    kinds: Ints
    rows: Ints
    entries: Floats
    limits: Floats
    least: Floats  # of each row's price
    most: Floats

    @classmethod
    def of(cls, table: PointTable, linking: LinkingRows) -> Self:
        steps, usage = table.starts[table.rays] + 1, table.usage
        single = usage.indptr[steps + 1] - usage.indptr[steps] == 1
        kinds, steps = table.rays[single], steps[single]
        rows, entries = usage.indices[usage.indptr[steps]], usage.data[usage.indptr[steps]]
        cost = table.cost[steps]
        limits = (cost - 4 * ROUNDING * np.abs(cost)) / entries
        least, most = np.where(linking.favoured > 0, 0, -np.inf), np.where(linking.favoured < 0, 0, np.inf)
        np.maximum.at(least, rows[entries < 0], limits[entries < 0])
        np.minimum.at(most, rows[entries > 0], limits[entries > 0])
        # Where no price is left, the rays must show that the program is unbounded or infeasible.
        crossed = least > most
        least[crossed], most[crossed], kept = -np.inf, np.inf, ~crossed[rows]
        return cls(kinds[kept], rows[kept], entries[kept], limits[kept], least, most)

    def amounts(self, missing: Floats) -> Floats:
        """How far each ray goes to add what each row is `missing`."""
        binding = self.limits == np.where(self.entries > 0, self.most[self.rows], self.least[self.rows])
        steps = np.maximum(missing[self.rows] / self.entries, 0) * binding
        return np.asarray(steps / np.maximum(np.bincount(self.rows, steps > 0, len(missing)), 1)[self.rows])

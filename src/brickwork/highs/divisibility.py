"""An exact proof that equations have no integer solution, which branching on unbounded columns never ends."""

import numpy as np

from brickwork.model.granularity import decimal_scale
from brickwork.model.lattice import in_lattice
from brickwork.model.program import Program

# The elimination is cubic and in Python: a table of this many cells takes a fraction of a second.
MOST_CELLS = 10_000


def indivisible(program: Program) -> bool:
    """Whether the equations over integer columns alone are proved to have no integer solution."""
    equations = np.flatnonzero((program.row_lower == program.row_upper) & np.isfinite(program.row_lower))
    rows = program.matrix[equations]
    whole = abs(rows) @ (~program.integer).astype(float) == 0
    rows, targets = rows[np.flatnonzero(whole)], program.row_lower[equations[whole]]
    used = np.unique(rows.indices)
    if not 0 < len(targets) * len(used) <= MOST_CELLS:
        return False
    table = np.column_stack([rows[:, used].toarray(), targets])
    exact = [[round(value) for value in row * scale] for row in table if (scale := decimal_scale(row))]
    if not exact:
        return False
    *columns, target = (list(column) for column in zip(*exact, strict=True))
    return not in_lattice(columns, target)

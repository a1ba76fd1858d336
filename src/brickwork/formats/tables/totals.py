"""Drops the row of totals that a spreadsheet often has at its foot."""

import math
import re
from collections.abc import Collection

import numpy as np

from brickwork.formats.tables.numbers import is_text
from brickwork.formats.tables.table import Table
from brickwork.model.errors import InputError

TITLE = re.compile(r"\s*((grand )?total[es]?|sum|summe|somme|suma|gesamt\w*|totaal)\s*:?\s*", re.IGNORECASE)
# Sheets save totals rounded as they are shown.
SHOWN_DIGITS = 1e-3


def without_totals(table: Table, wanted: Collection[str]) -> Table:
    """A last row is dropped only if it says that it is a total, and each of its wanted numbers is one."""
    count = len(table) - 1
    if count < 2:
        return table
    cells = (column[count].as_py() or "" for column in table.cells.columns if is_text(column.type))
    if not any(TITLE.fullmatch(cell) for cell in cells):
        return table
    sums = []
    for name in wanted:
        try:
            values = table.numbers(name)
        except InputError:
            continue
        sums.append(math.isclose(values[:-1].sum(), values[-1], rel_tol=SHOWN_DIGITS))
    return table.take(np.arange(count)) if sums and all(sums) else table

"""The duals that a result holds, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

from brickwork.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Duals:
    """In the program's own sense: `of_columns = cost - of_rows @ matrix`."""

    of_rows: Floats
    of_columns: Floats
    row_names: Sequence[str]

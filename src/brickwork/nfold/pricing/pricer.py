"""What column generation asks of the bricks whose points are too many to list."""

from dataclasses import dataclass
from typing import Protocol

from brickwork.model.arrays import Floats, Ints
from brickwork.nfold.pricing.points import PointTable


@dataclass(frozen=True, eq=False)
class Priced:
    """`table` has a kind for each brick of the pricer. That of an infeasible brick has no points."""

    table: PointTable
    shortfall: float = 0.0  # how much the bricks' cheapest points may undercut these, in all
    rays: PointTable | None = None  # directions without end that were not reported before


class Pricer(Protocol):
    """Solves the pricing problems `min (cost - prices @ linking) @ x` over the points `x` of some bricks."""

    @property
    def bricks(self) -> Ints: ...

    def cheapest(self, prices: Floats, most: int) -> Priced:
        """Each brick's cheapest point, among up to `most` cheap ones."""

    def within(self, prices: Floats, allowance: float, most: int) -> tuple[PointTable, Floats]:
        """Up to `most` points of each brick, and the reduced cost below which none is missing."""

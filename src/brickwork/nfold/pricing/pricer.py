"""What column generation asks of the bricks whose points are too many to list."""

from dataclasses import dataclass
from typing import Protocol

from brickwork.model.arrays import Floats, Ints
from brickwork.nfold.formulation.formulation import Formulation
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

    @property
    def lists_near_points(self) -> bool:
        """Whether `within` finds more than the cheapest point."""

    def cheapest(self, prices: Floats, most: int, gap: float) -> Priced:
        """Up to `most` points of each brick. The best is within `gap` of the cheapest, effort allowing."""

    def deepen(self) -> bool:
        """Allow more effort, and tell whether the last answer was cut short."""

    def of_bricks(self, formulation: Formulation, bricks: Ints) -> "Pricer":
        """For some of its bricks, whose bounds in `formulation` may be narrower."""

    def within(self, prices: Floats, allowance: float, most: int) -> tuple[PointTable, Floats]:
        """Up to `most` points of each brick, and the reduced cost below which none is missing."""

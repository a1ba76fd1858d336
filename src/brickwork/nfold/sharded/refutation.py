"""Prices that prove the linking rows out of reach, from sums over the bricks alone."""

from collections.abc import Callable

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.nfold.colgen.box_step import BoxStep
from brickwork.nfold.formulation.linking import LinkingRows

ROUNDS_PER_ROW = 25
# At this many times the typical price, costs are lost in the rounding.
DWARFING = 2.0**52


def refuting_prices(
    usage_at: Callable[[Floats], Floats], linking: LinkingRows, cost_scale: float, columns: int
) -> Floats | None:
    """Prices that dwarf all costs, and at which no mixture of the bricks' points meets the limits."""
    origin = np.zeros(len(linking))
    first_usage = usage_at(origin)
    box = BoxStep(linking, first_usage, cost_scale, size=np.sqrt(columns))
    (mixture,) = box.add_sums(np.ones(1), np.zeros(2, int), np.zeros(0, int))
    box.place(origin, 1.0)
    for _ in range(ROUNDS_PER_ROW * (len(linking) + 1)):
        prices = box.solve()
        if prices is None or not box.pressed:
            break
        usage = usage_at(DWARFING * prices)
        if prices @ (linking.priced_limits(prices) - usage) > box.objective / 2:
            return DWARFING * prices
        box.add_column(0.0, usage - first_usage, mixture)
    return None

"""Prices near the best ones, by cutting planes in as many dimensions as there are linking rows."""

from collections.abc import Callable

import numpy as np

from brickwork.model.arrays import Floats
from brickwork.nfold.colgen.box_step import BoxStep
from brickwork.nfold.formulation.linking import LinkingRows

# The total cost and usage of all bricks' cheapest points at given prices.
Sums = Callable[[Floats], tuple[float, Floats]]

# The master needs about this many moves to finish from the estimate. With k bricks on the wrong point, each
# wrong by k/n of a cost, the estimate's bound is k * k / n costs too low.
MOVES_LEFT = 60
ROUNDS_PER_ROW = 25
# Prices this many times the typical one suggest that no solution exists.
HUGE_RADIUS = 1e4
# At this many times, costs are lost in the rounding.
DWARFING = 2.0**52


def estimate_prices(
    sums: Sums,
    linking: LinkingRows,
    cost_scale: float,
    columns: int,
    start: tuple[Floats, float] | None = None,
    stride: int = 1,
) -> tuple[Floats, float]:
    """Prices, and the radius around them that probably holds the best ones; `start` is a guess at both.

    Sums over a sample of one brick in `stride` are not worth following as closely.
    """

    def evaluate(prices: Floats) -> tuple[float, Floats, float]:
        cost, usage = sums(prices)
        return cost, usage, cost + float(prices @ (linking.priced_limits(prices) - usage))

    (centre, radius), step = start or (np.zeros(len(linking)), 1.0), 1.0
    first_cost, first_usage, best = evaluate(centre)
    box = BoxStep(linking, first_usage, cost_scale, size=np.sqrt(columns))
    (mixture,) = box.add_sums(np.ones(1), np.zeros(2, int), np.zeros(0, int))
    for _ in range(ROUNDS_PER_ROW * (len(linking) + 1)):
        box.place(centre, radius)
        prices = box.solve()
        if prices is None or radius > HUGE_RADIUS:
            break
        step, promised = box.distance(prices, centre), first_cost + box.objective - best
        if promised <= (stride * MOVES_LEFT) ** 2 * cost_scale / columns and not box.pressed:
            break
        cost, usage, value = evaluate(prices)
        box.add_column(cost - first_cost, usage - first_usage, mixture)
        if box.pressed and value - best >= promised / 2:
            radius *= 2
        elif best - value > promised:
            radius = step / 2 or radius
        if value > best:
            centre, best = prices, value
    return centre, max(step, MOVES_LEFT / columns)


def refuting_prices(sums: Sums, linking: LinkingRows, cost_scale: float, columns: int) -> Floats | None:
    """Prices that dwarf all costs, and at which no mixture of the bricks' points meets the limits."""
    origin = np.zeros(len(linking))
    first_usage = sums(origin)[1]
    box = BoxStep(linking, first_usage, cost_scale, size=np.sqrt(columns))
    (mixture,) = box.add_sums(np.ones(1), np.zeros(2, int), np.zeros(0, int))
    box.place(origin, 1.0)
    for _ in range(ROUNDS_PER_ROW * (len(linking) + 1)):
        prices = box.solve()
        if prices is None or not box.pressed:
            break
        usage = sums(DWARFING * prices)[1]
        if prices @ (linking.priced_limits(prices) - usage) > box.objective / 2:
            return DWARFING * prices
        box.add_column(0.0, usage - first_usage, mixture)
    return None

"""A bound for linking rows that each tie only some bricks, as the limits of regions do.

The groups' gaps add up, so one margin for the whole window would have to grow with their number. But with
the other rows priced, a solution's excess over the Lagrangian bound is a sum over the groups. Each adds at
least its optimum in the window, or else moves a closed brick of its own and adds at least that one's margin.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork._kernels import reduced_costs
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.tolerances import ROUNDING
from brickwork.nfold.colgen.choice import Choice, Reference
from brickwork.nfold.colgen.pool import ColumnPool
from brickwork.nfold.colgen.solution import columns_of
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.nfold.pricing.assignment import assign_pricers
from brickwork.nfold.sharded.window import Window
from brickwork.search.state import Search
from brickwork.structure.detection import Decomposition


@dataclass(frozen=True, eq=False)
class Groups:
    """Group 0 has the linking rows that tie the others, and the bricks that are in no other rows."""

    of_rows: Ints
    excess: Floats  # the least that each adds to the Lagrangian bound while its closed bricks stay
    doubt: float  # what those may be too high by, in all

    @classmethod
    def of(cls, window: Window, blocks: Decomposition, prices: Floats, search: Search) -> Self | None:
        """None unless the window's `blocks` hold linking rows, and each has a least cost."""
        program, top, tying = window.program, window.linking, blocks.linking_rows
        inside = blocks.row_blocks[:top] >= 0
        bounded = np.isfinite([program.lower, program.upper]).all()
        if blocks.kind == "none" or not inside.any() or (tying >= top).any() or not bounded:
            return None
        slack = search.tolerance(search.best) / 4
        if (found := _cheapest(blocks, prices[tying], search.beside(program), slack)) is None:
            return None
        x, shortfall = found
        numbers = np.zeros(blocks.blocks, np.int64)
        held = np.unique(blocks.row_blocks[:top][inside])
        numbers[held] = 1 + np.arange(len(held))
        of_rows = np.where(inside, numbers[blocks.row_blocks[:top].clip(0)], 0)

        shared, cheapest = program.matrix[:top], np.concatenate([pane.cheapest for pane in window.panes])
        limits = np.where(
            prices > 0, program.row_lower[:top], np.where(prices < 0, program.row_upper[:top], 0)
        )
        of_columns = (program.cost - prices @ shared) * (x - cheapest)
        excess = np.bincount(numbers[blocks.column_blocks], of_columns, len(held) + 1)
        excess += np.bincount(of_rows, prices * (shared @ x - limits), len(held) + 1)
        excess[0] = 0.0
        sizes = (np.abs(program.cost) + np.abs(prices) @ abs(shared)) @ (np.abs(x) + np.abs(cheapest))
        closed = np.abs(prices) @ np.sum([pane.sizes[1:] for pane in window.panes], axis=0)
        return cls(of_rows, excess.clip(0), shortfall + 2 * ROUNDING * float(sizes + closed))

    def outside(self, margins: Floats) -> float:
        """What a solution outside the window adds at least. It moves a closed brick of some group."""
        least = np.minimum(self.excess, margins)
        return float(least.sum() + (margins - self.excess).min().clip(0)) - self.doubt

    def narrow(self, margins: Floats, needed: float) -> Flags:
        """The groups whose margins keep `outside` from reaching what is `needed`."""
        return margins < self.excess + max(needed + self.doubt - float(self.excess.sum()), 0.0)


def _cheapest(
    blocks: Decomposition, prices: Floats, search: Search, slack: float
) -> tuple[Floats, float] | None:
    """Each block's cheapest point at the prices, and what they may be too costly by in all."""
    formulation = Formulation.of(search.program, blocks, search.workers)
    pool = ColumnPool.of(assign_pricers(formulation, search), search, prices)
    if pool.lacks_a_point:
        return None
    pool.refresh(prices)
    while pool.shortfall > slack and pool.deepen():
        pool.refresh(prices)
    best = reduced_costs(pool.table, prices, pool.workers)[1]
    choice = Choice(Reference.of(pool.table, best), np.zeros(0, int), np.zeros(0))
    return columns_of(choice, formulation.bricks, formulation.identical), pool.shortfall

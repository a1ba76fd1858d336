"""The story of a packing: find the conflicts, reduce them, and prove or improve what is left."""

import numpy as np
from numpy.typing import NDArray

from brickwork.model.arrays import Ints
from brickwork.model.shapes import Shapes
from brickwork.packing.capped import solve_capped
from brickwork.packing.conflicts import Layout
from brickwork.packing.crowds import layout_standings
from brickwork.packing.scoreboard import Scoreboard
from brickwork.search.state import Search

# The bits of a tile's place on each axis. Sixteen in all are what NumPy sorts in linear time.
TILE_BITS = 8


def solve_packing(shapes: Shapes, search: Search) -> None:
    """Raise the search's incumbent and bound until they meet, or until it is stopped."""
    rows = np.flatnonzero(search.program.cost < 0)
    if not len(rows) or shapes.max_count == 0:
        search.raise_bound(0)
        return
    ranks = shapes.ranks()
    rows = rows[_tile_order(ranks[rows])]
    board = Scoreboard(search, rows)
    layout = Layout.of(ranks[rows], shapes.group[rows], board.weight)
    if shapes.max_count is not None and shapes.max_count < len(layout):
        solve_capped(layout, shapes.max_count, board)
        return
    for standing in layout_standings(layout, search):
        board.offer(standing.chosen)
        board.prove(standing.bound)
        if board.done:
            return


def _tile_order(ranks: NDArray[np.int32]) -> Ints:
    """Tile by tile, so that neighbours lie close in memory."""
    tile = (ranks[:, :2].astype(np.int64) << TILE_BITS) // (ranks[:, :2].max(axis=0) + 1)
    return np.argsort((tile[:, 0] << TILE_BITS | tile[:, 1]).astype(np.uint16), kind="stable")

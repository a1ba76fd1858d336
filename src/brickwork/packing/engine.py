"""The story of a packing: find the conflicts, reduce them, and prove or improve what is left."""

import numpy as np

from brickwork._kernels import sweep_choice
from brickwork.model.arrays import Floats, Ints
from brickwork.model.shapes import Shapes
from brickwork.packing.capped import solve_capped
from brickwork.packing.conflicts import RankedShapes
from brickwork.packing.crowds import layout_standings
from brickwork.packing.scoreboard import Scoreboard
from brickwork.search.state import Search

# Tiles along each axis, so that a tile's number has the 16 bits that NumPy sorts in linear time.
TILES = 256
# The first choice lets a shape replace this many, which keeps its sweep linear.
MOST_REPLACED = 8


def solve_packing(shapes: Shapes, search: Search) -> None:
    """Raise the search's incumbent and bound until they meet, or until it is stopped."""
    rows = np.flatnonzero(search.program.cost < 0)
    if not len(rows) or shapes.max_count == 0:
        search.raise_bound(0)
        return
    search.phase("a first choice, by a sweep")
    rows = rows[_tile_order(shapes.boxes[rows])]
    board = Scoreboard(search, rows)
    worthwhile = Shapes(shapes.boxes[rows], shapes.weight[rows], shapes.group[rows], None, shapes.touching)
    group = RankedShapes.shared_groups(worthwhile.group)
    # Even a short time limit on a large input gets a fair choice and a bound.
    first = sweep_choice(worthwhile.boxes, group, board.weight, MOST_REPLACED, search.workers)
    board.offer(first[np.argsort(-board.weight[first], kind="stable")[: shapes.max_count]])
    layout = RankedShapes(worthwhile.ranks(), group, board.weight)
    board.prove(layout.group_bound())
    if shapes.max_count is not None and shapes.max_count < len(layout):
        search.phase("pricing the limit on the count")
        solve_capped(layout, shapes.max_count, board)
        return
    for standing in layout_standings(layout, search):
        board.offer(standing.chosen)
        board.prove(standing.bound)
        if board.done:
            return


def _tile_order(boxes: Floats) -> Ints:
    """Tile by tile, so that neighbours lie close in memory. The tiles' edges come from a sample."""
    sample = np.sort(boxes[:: len(boxes) // TILES + 1, :2], axis=0)[1:]
    column, row = (np.searchsorted(sample[:, axis], boxes[:, axis]) for axis in (0, 1))
    return np.argsort((TILES * column + row).astype(np.uint16), kind="stable")

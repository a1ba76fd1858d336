"""Deals the bricks of a program in memory out to shards, and puts their solutions together again."""

from functools import partial
from itertools import pairwise

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.derived import part_of
from brickwork.nfold.sharded.engine import ShardedEngine, Solution
from brickwork.nfold.sharded.outline import Outline
from brickwork.nfold.sharded.shard import BrickShard
from brickwork.parallel.shards import Host
from brickwork.search.state import Search
from brickwork.structure.detection import IDLE, Decomposition


def solve_in_shards(bricks: Decomposition, search: Search, host: Host, first: int | None = None) -> None:
    """As `solve_nfold`, with a shard in each of the host's places. The first window has `first` bricks."""
    program, linking = search.program, bricks.linking_rows
    empty = (bricks.row_blocks == IDLE) & (np.diff(program.matrix.indptr) == 0)
    recipes, columns = [], []
    for begin, end in pairwise(_cuts(bricks, host.places).tolist()):
        search.check()
        own = np.flatnonzero((begin <= bricks.column_blocks) & (bricks.column_blocks < end))
        held = ((begin <= bricks.row_blocks) & (bricks.row_blocks < end)) | (empty & (begin == 0))
        part = part_of(program, np.append(linking, np.flatnonzero(held)), own)
        recipes.append(partial(BrickShard, part, len(linking), bricks.column_blocks[own] - begin))
        columns.append(own)
    shards = host.open(recipes)
    limits = program.row_lower[linking], program.row_upper[linking]
    outline = Outline.of(shards.ask(BrickShard.sketch), *limits, program.offset, linking)

    def offer(solution: Solution) -> None:
        search.offer(solution.value, partial(_joined, solution, columns))

    search.method = bricks.kind
    ShardedEngine(shards, outline, search, offer).run(first)


def _cuts(bricks: Decomposition, parts: int) -> Ints:
    """Ranges of bricks with about equally many columns."""
    ends = np.cumsum(np.bincount(bricks.column_blocks))
    inner = np.searchsorted(ends, np.arange(1, parts) * ends[-1] / parts) + 1
    return np.unique(np.concatenate([[0], inner, [bricks.blocks]]))


def _joined(solution: Solution, columns: list[Ints]) -> Floats:
    x = np.empty(sum(map(len, columns)))
    for own, values in zip(columns, solution.by_shard(), strict=True):
        x[own] = values
    return x

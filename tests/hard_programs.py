"""Programs for tests of limits and interruptions."""

import numpy as np
from scipy import sparse

from brickwork import Program


def market_split(padding=0):
    """Easy to satisfy and out of reach to prove. `padding` adds that many entries in rows that never bind."""
    rng = np.random.default_rng(0)
    rows, items = 8, 70
    weights = rng.integers(0, 100, (rows, items))
    half = weights.sum(axis=1) // 2
    slack_rows = padding // items
    matrix = sparse.block_array(
        [
            [sparse.csr_array(weights), sparse.eye_array(rows), -sparse.eye_array(rows)],
            [sparse.csr_array(rng.integers(1, 9, (slack_rows, items))), None, None],
        ]
    )
    is_item = np.arange(items + 2 * rows) < items
    sides = (np.concatenate([half, np.full(slack_rows, side)]) for side in (-np.inf, 1e4))
    return Program(~is_item, matrix, *sides, 0, np.where(is_item, 1, np.inf), is_item)

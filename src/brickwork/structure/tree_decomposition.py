"""Tree decompositions from the minimum-degree elimination order."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from brickwork._kernels import eliminate_by_degree
from brickwork.model.arrays import Ints


@dataclass(frozen=True, eq=False)
class TreeDecomposition:
    """A forest with one node for each vertex. Children come before their parents.

    The bag of node `i` is the vertex `order[i]` and `separator(i)`. The separator is what the bag
    shares with that of `parent[i]`, which is -1 for a root.
    """

    order: NDArray[np.int32]
    starts: NDArray[np.int64]
    separators: NDArray[np.int32]
    parent: NDArray[np.int32]

    def separator(self, node: int) -> Ints:
        return self.separators[self.starts[node] : self.starts[node + 1]]

    @property
    def width(self) -> int:
        return int(np.diff(self.starts).max(initial=0))


def tree_decomposition(
    starts: Ints, neighbours: Ints, most_width: int | None = None
) -> TreeDecomposition | None:
    """Decompose a graph, or give up at a width above `most_width`. The width need not be the least possible.

    The neighbours of `v` are `neighbours[starts[v]:starts[v + 1]]`, as in a symmetric sparse matrix
    with an empty diagonal.
    """
    size = len(starts) - 1
    order, (offsets, separators) = eliminate_by_degree(
        np.ascontiguousarray(starts, np.int64),
        np.ascontiguousarray(neighbours, np.int32),
        size if most_width is None else most_width,
    )
    if len(order) < size:
        return None
    node, parent = np.empty(size, np.int32), np.full(size, -1, np.int32)
    node[order] = np.arange(size)
    inner = np.diff(offsets) > 0
    parent[inner] = np.minimum.reduceat(node[separators], offsets[:-1][inner])
    return TreeDecomposition(order, offsets, separators, parent)

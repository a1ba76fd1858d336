"""The conflict graph, with integer weights, and the reductions that shrink it."""

from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from brickwork import _kernels
from brickwork._kernels import Workers
from brickwork.model.arrays import Flags, Floats, Ints

Vertices: TypeAlias = NDArray[np.int32]
Weights: TypeAlias = NDArray[np.int64]
NOTHING: Vertices = np.zeros(0, np.int32)

# A fold may leave this many times the edges that it removes. More makes all later work dearer.
EDGE_GROWTH = 3.0


def vertices(numbers: Ints) -> Vertices:
    return numbers.astype(np.int32, copy=False)


def where(flags: Flags) -> Vertices:
    return flags.nonzero()[0].astype(np.int32)


@dataclass(frozen=True, eq=False)
class Graph:
    """The neighbours of `v` are `neighbours[starts[v]:starts[v + 1]]`. A choice is an array of vertices."""

    starts: NDArray[np.int64]
    neighbours: Vertices
    weight: Weights

    def __len__(self) -> int:
        return len(self.weight)

    @property
    def arrays(self) -> tuple[NDArray[np.int64], Vertices, Weights]:
        return self.starts, self.neighbours, self.weight

    def value(self, chosen: Vertices) -> int:
        return int(self.weight[chosen].sum())

    def flags(self, chosen: Vertices) -> Flags:
        flags = np.zeros(len(self), bool)
        flags[chosen] = True
        return flags

    def blocked(self, chosen: Vertices) -> Flags:
        """The chosen vertices and their neighbours."""
        flags = self.flags(chosen)
        flags[self.neighbours[np.repeat(flags, np.diff(self.starts))]] = True
        return flags

    def independent(self, chosen: Vertices) -> bool:
        return len(_kernels.first_fit(self.starts, self.neighbours, chosen)) == len(chosen)

    def induced(self, kept: Vertices) -> Self:
        return type(self)(*_kernels.induced_lists(self.starts, self.neighbours, kept), self.weight[kept])

    def components(self) -> list[tuple[Vertices, Self]]:
        """Each component's vertices, and the graph on them. The smallest comes first."""
        ends, order = _kernels.component_lists(self.starts, self.neighbours)
        if len(ends) == 2:
            return [(np.arange(len(self), dtype=np.int32), self)]
        starts, neighbours, weight = self.induced(order).arrays
        parts = []
        for component in np.argsort(np.diff(ends), kind="stable").tolist():
            first, end = int(ends[component]), int(ends[component + 1])
            lists = starts[first : end + 1] - starts[first], neighbours[starts[first] : starts[end]] - first
            parts.append((order[first:end], type(self)(*lists, weight[first:end])))
        return parts

    def greedy(self, appeal: Floats | None = None) -> Vertices:
        """Take vertices by falling appeal, which by default is their weight for each one that they block."""
        appeal = self.weight / (np.diff(self.starts) + 1) if appeal is None else appeal
        return _kernels.first_fit(self.starts, self.neighbours, vertices(np.argsort(-appeal)))

    def merged(self, first: Vertices, second: Vertices) -> Vertices:
        """The better of two choices, decided apart for each region where they differ."""
        return _kernels.merge_choices(*self.arrays, first, second)


class Reduction:
    """A smaller `graph`, whose optimum is `gained` less than that of the given one."""

    def __init__(self, graph: Graph, workers: Workers) -> None:
        self._size = len(graph)
        lists, weight, self.gained, self._left, self._folds = _kernels.reduce_graph(
            *graph.arrays, EDGE_GROWTH, len(graph), workers
        )
        self.graph = Graph(*lists, weight)

    def project(self, chosen: Vertices) -> Vertices:
        """The part of a choice in the given graph that is still there."""
        return where(np.isin(self._left, chosen))

    def lift(self, chosen: Vertices) -> Vertices:
        """The choice in the given graph that weighs `gained` more."""
        centres, made_counts, parts = self._folds
        return _kernels.unfold(self._size, self._left[chosen], centres, made_counts, *parts)

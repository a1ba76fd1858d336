"""The nodes of a branch-and-cut tree."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from brickwork._kernels import Workers
from brickwork.model.arrays import Flags
from brickwork.packing.graph import NOTHING, Graph, Vertices, where
from brickwork.packing.relaxation import Relaxation


@dataclass(eq=False)
class Branch:
    """The choices that hold `taken`, which weighs `gained`, and otherwise only `free` vertices."""

    free: Vertices
    taken: Vertices
    gained: int
    bound: int

    def opened(self, whole: Graph, workers: Workers) -> "Node":
        """With a relaxation that starts from a clique through every vertex."""
        graph = whole.induced(self.free)
        relaxation = Relaxation.without_rows(graph.weight)
        relaxation.add_cliques(graph, workers)
        relaxation.x = np.zeros(len(graph))
        return Node(self.free, self.taken, self.gained, self.bound, graph, relaxation)


@dataclass(eq=False)
class Node(Branch):
    """A branch with the graph and the relaxation on its free vertices."""

    graph: Graph
    relaxation: Relaxation

    @property
    def entries(self) -> int:
        return len(self.graph.neighbours) + len(self.relaxation.rows.members)

    def bare(self) -> Branch:
        return Branch(self.free, self.taken, self.gained, self.bound)

    def narrowed(self, taken: Vertices, barred: Flags) -> Self:
        graph = self.graph
        kept = where(~(barred | graph.blocked(taken)))
        return type(self)(
            self.free[kept],
            np.concatenate([self.taken, self.free[taken]]),
            self.gained + graph.value(taken),
            self.bound,
            graph.induced(kept),
            self.relaxation.restricted(kept, graph.flags(taken)),
        )

    def children(self) -> tuple[Self, Self]:
        """Leave out, or take, the undecided vertex with the most undecided weight around it."""
        graph, x = self.graph, self.relaxation.x
        doubt = np.minimum(x, 1 - x) + 1e-6
        running = np.concatenate([[0], np.cumsum((doubt * graph.weight)[graph.neighbours])])
        vertex = np.array([np.argmax(doubt * np.diff(running[graph.starts]))], np.int32)
        return self.narrowed(NOTHING, graph.flags(vertex)), self.narrowed(vertex, graph.flags(vertex))

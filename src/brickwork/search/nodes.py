"""The open nodes of a branch-and-bound tree, and the bound that they prove together."""

import heapq
import math
from itertools import count
from typing import Generic, Protocol, TypeVar


class Bounded(Protocol):
    @property
    def bound(self) -> float:
        """No solution in the node costs less."""


Node = TypeVar("Node", bound=Bounded)


class NodeQueue(Generic[Node]):
    """Least bound first, then least rank, then the newest. The nodes of a dive go before all others."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, int, Node]] = []
        self._dive: list[Node] = []
        self._numbers = count()
        self._closed = math.inf

    def __len__(self) -> int:
        return len(self._heap) + len(self._dive)

    @property
    def bound(self) -> float:
        """On all solutions outside the nodes that were taken and are still being worked on."""
        least = min(self._closed, self._heap[0][0]) if self._heap else self._closed
        return min([least, *(node.bound for node in self._dive)])

    def push(self, node: Node, dive: bool = False, rank: int = 0) -> None:
        if dive:
            self._dive.append(node)
        else:
            heapq.heappush(self._heap, (node.bound, rank, -next(self._numbers), node))

    def pop(self) -> Node:
        return self._dive.pop() if self._dive else heapq.heappop(self._heap)[3]

    def close(self, bound: float) -> None:
        """Record the bound of solutions that get no more work."""
        self._closed = min(self._closed, bound)
